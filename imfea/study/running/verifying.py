"""Before a study's stored rows are reused: whether the user's code still does what made them."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np

from imfea.problems.kinds import own_function_of
from imfea.problems.landscape.behaviour import FEWEST_CHECKS, difference, witnesses
from imfea.search.engine.compiled.types import Flags
from imfea.study.design import Study
from imfea.study.running.batch import Row, same_rows
from imfea.study.running.store import Store
from imfea.usercode.calling import afresh
from imfea.usercode.functions import name_of

Repeat = Callable[[Flags], Iterator[list[Row]]]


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
    for rows in repeat(chosen) if chosen.any() else ():
        for row in rows:
            if not same_rows(plan, row, store.row(row[0])):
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


def _verify_settings(store: Store, study: Study, repeat: Repeat, done: Flags) -> list[int]:
    """Some runs are repeated for each set of functions, as settings or as measures."""
    plan, unverified = study.plan, []
    numbers = range(plan.combinations if plan.functions else 0)
    each = [plan.functions_of(plan.trial(number).settings) for number in numbers]
    for functions in filter(None, dict.fromkeys(each)):
        has_them = np.resize([one == functions for one in each], len(done))
        what = " or ".join(f"function {name_of(function)}" for _, function in functions)
        trials = np.flatnonzero(done & has_them).tolist()
        unverified += _repeat(store, study, repeat, trials, what, all_of_them=store.rule_in_doubt)
    return unverified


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
    unverified = _verify_settings(store, study, repeat, done)
    for index, instance in enumerate(study.instances):
        if own := own_function_of(instance):
            with afresh([], own.function, own.args):
                unverified += _verify_function(store, study, repeat, done, index)
    store.vouch_for(study, sorted(set(unverified)))
