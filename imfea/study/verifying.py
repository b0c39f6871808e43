"""Before a study's stored rows are reused: whether the user's code still does what made them."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np

from imfea.kinds import own_function_of
from imfea.landscape.behaviour import FEWEST_CHECKS, alike, difference, witnesses
from imfea.search.compiled.types import Flags
from imfea.search.settings.declared import Settings
from imfea.study.batch import Row, columns
from imfea.study.design import Study
from imfea.study.store import Store

Repeat = Callable[[Flags], Iterator[list[Row]]]


def _has_rule(settings: Settings) -> bool:
    return any(map(callable, settings.values_of("rate_rule")))


def _same(one: object, other: object) -> bool:
    """Another processor may round the user's sums differently."""
    if isinstance(one, float) and isinstance(other, float):
        return alike(one, other)
    return one == other


def _repeat(
    store: Store, study: Study, repeat: Repeat, trials: list[int], what: str, *, all_of_them: bool
) -> list[int]:
    """Runs stored trials again, which must give their rows. Returns those that cannot be."""
    plan, chosen = study.plan, np.zeros(len(study), bool)
    unrepeatable: dict[str, list[int]] = {"timed runs": [], "runs of another search version": []}
    for number in trials:
        if plan.trial(number % len(plan)).settings.is_timed:
            unrepeatable["timed runs"].append(number)
        elif store.by_other_search(number):
            unrepeatable["runs of another search version"].append(number)
        else:
            chosen[number] = True
            if not all_of_them and chosen.sum() == FEWEST_CHECKS:
                break
    names = columns(plan, study.objective)
    repeatable = [at for at, name in enumerate(names) if name not in ("seconds", "curve")]
    for rows in repeat(chosen) if chosen.any() else ():
        for row in rows:
            stored = store.row(row[0])
            if not all(_same(row[at], stored[at]) for at in repeatable):
                raise store.another_study(f"its {what}")
    if not all_of_them:
        return []
    for kind, listed in unrepeatable.items():
        if listed:
            warnings.warn(
                f"{len(listed)} {kind} may be another {what}'s, so they are run again; "
                "the old rows are kept in the table set_aside",
                stacklevel=2,
            )
    return [number for listed in unrepeatable.values() for number in listed]


def _verify_rules(store: Store, study: Study, repeat: Repeat, done: Flags) -> list[int]:
    plan = study.plan
    ruled = [_has_rule(plan.trial(number).settings) for number in range(len(plan.variants))]
    trials = np.flatnonzero(done & np.resize(ruled, len(done))).tolist() if any(ruled) else []
    return _repeat(store, study, repeat, trials, "rate rule", all_of_them=store.rule_in_doubt)


def _verify_function(
    store: Store, study: Study, repeat: Repeat, done: Flags, index: int
) -> list[int]:
    own, first = own_function_of(study.instances[index]), index * len(study.plan)
    assert own is not None
    trials = (first + np.flatnonzero(done[first:][: len(study.plan)])).tolist()
    if trials and (stored := store.witnesses(own.name)):
        if changed := difference(own, stored, float(np.median([one.fitness for one in stored]))):
            raise store.another_study(f"its function: {changed}")
        return []
    # Folders of imfea 0.2.0 hold no points, so only their runs can speak.
    timed = any(one.is_timed for one in study.plan.sample())
    unverified = _repeat(store, study, repeat, trials, "function", all_of_them=timed)
    store.begin_witnesses(own.name, witnesses(own))
    return unverified


def verify(store: Store, study: Study, repeat: Repeat) -> None:
    done = ~store.pending(len(study))
    unverified = _verify_rules(store, study, repeat, done)
    for index, instance in enumerate(study.instances):
        if own_function_of(instance):
            unverified += _verify_function(store, study, repeat, done, index)
    store.vouch_for(study, sorted(set(unverified)))
