"""Marks the answers to a challenge. An address is only read for its settings, never opened."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple
from urllib.parse import parse_qsl

import pandas as pd

from imfea.base.errors import InputError, quoted
from imfea.base.words import joined, number
from imfea.exploring.challenge import Challenge
from imfea.exploring.luck import SEEDS
from imfea.exploring.session import CHALLENGE, PINNED, Session
from imfea.formats import library
from imfea.formats.text import name_key
from imfea.problems.kinds import AnyInstance
from imfea.search.settings.declared import Settings
from imfea.study.analysis.effort import UNEQUAL
from imfea.study.analysis.statistics import mean_interval
from imfea.study.design import Plan, Study, Variant
from imfea.study.running.runner import Progress, run_study
from imfea.teaching.marking_list import HandedIn

FIRST_SEED = 700_001  # far from the seeds of the students' meter
COLUMNS = ["name", "mean", "low", "high", "goals_met", "note"]
_LONGEST_ADDRESS = 8_000
_MOST_NAMED = 3
_QUERY = r"""[^\s?#<>"'“”‘’«»()\[\]`]+"""  # up to what people put around an address
_START = "the start"


class Mark(NamedTuple):
    figures: dict[str, float]  # by column; none if a run failed
    notes: list[str]


def _query(address: str) -> dict[str, str]:
    if not address:
        raise InputError("no address was handed in")
    if len(address) > _LONGEST_ADDRESS:
        raise InputError(f"the address is longer than {_LONGEST_ADDRESS:,} characters")
    visible = "".join(one for one in address if unicodedata.category(one) != "Cf")
    found = re.findall(rf"[?]({_QUERY})", visible) or re.findall(_QUERY, visible)
    queries = {one.replace("&amp;", "&").rstrip(".,;:!*") for one in found if "=" in one}
    # Reading only the first piece of a broken address would mark another answer.
    rest = re.sub(rf"[?]{_QUERY}", "?", visible)
    if re.search(r"[?]\s+[\w&.%-]*=\w|[?]\s+[\w.%-]*&\w+=", rest):
        raise InputError(f"{quoted(address)} seems to be broken by a space or a new line")
    if len(queries) != 1:
        why = "is more than one address" if queries else "holds no settings"
        raise InputError(f"{quoted(address)} {why}")
    query = dict(parse_qsl(queries.pop(), keep_blank_values=True))
    for wrapper in query.keys() & {"url", "q"}:  # of a mail program or a shared document
        return _query(query[wrapper])
    return {name: text for name, text in query.items() if not name.startswith(PINNED)}


def settings_in(address: str, challenge: Challenge) -> Settings:
    """Those that Explore would show. An `InputError` says why they are no answer."""
    query, session = _query(address), Session()
    if "algorithm" in query:  # the settings decide, so the teacher may rename the file
        query.pop(CHALLENGE, None)
    elif query.get(CHALLENGE, challenge.name) != challenge.name:
        raise InputError(f"the address is for the challenge {quoted(query[CHALLENGE])}")
    if problems := session.open_query(query, challenge_named=lambda _: challenge):
        raise InputError(f"the address cannot be read: {problems[0]}")
    if breaches := challenge.breaches(session.setup):
        raise InputError("; ".join(breaches[:_MOST_NAMED]))
    return replace(session.setup.settings(), seed=0)


def _others(among: Sequence[int], own: int, labels: Sequence[str]) -> str:
    named = [labels[at] for at in among[: _MOST_NAMED + 1] if at != own][:_MOST_NAMED]
    more = len(among) - 1 - len(named)
    return joined(named + [f"{more} more"] * bool(more))


def _variant(label: str, challenge: Challenge, settings: Settings, on: AnyInstance) -> Variant:
    variant = Variant.of(label, challenge.start.algorithm, settings)
    Study([on], Plan([variant]))  # what cannot be run is refused here, for this answer alone
    return variant


def _mark(challenge: Challenge, results: pd.Series, errors: pd.Series, effort: float) -> Mark:
    """`effort` is as a multiple of the start's."""
    if len(errors):
        return Mark({}, [f"a run failed: {errors.iloc[0]}"])
    mean, low, high, _ = mean_interval(results.to_numpy(float))
    figures = {"mean": mean, "low": low, "high": high, "goals_met": challenge.goals_met(mean)}
    near = [goal for goal in challenge.goals if low <= goal < mean]
    notes = [f"it misses {number(goal)} by less than luck can explain" for goal in near[:1]]
    if effort > UNEQUAL:
        notes.append(f"it had {effort:.1f} times the evaluations of {_START}")
    return Mark(figures, notes)


def _marked(
    challenge: Challenge,
    instance: AnyInstance,
    variants: dict[Settings, Variant],
    first_seed: int,
    run: Callable[[Study], pd.DataFrame],
) -> dict[str, Mark]:
    """By label. Where the challenge leaves the effort open, its start is run as a yardstick."""
    start = replace(challenge.start.settings(), seed=0)
    is_effort_open = not (start.evaluations or start.parallel_time)
    if is_effort_open:
        variants = {start: _variant(_START, challenge, start, instance)} | variants
    study = Study([instance], Plan(list(variants.values()), seeds=SEEDS, first_seed=first_seed))
    runs = run(study).groupby("variant", observed=True)
    spent = runs["evaluations"].mean()
    efforts = spent / (spent[variants[start].label] if is_effort_open else spent)
    return {
        str(label): _mark(challenge, own[study.objective], own["error"].dropna(), efforts[label])
        for label, own in runs
    }


def _notes_on_names(answers: Sequence[HandedIn]) -> Iterator[tuple[int, str]]:
    namesakes, places = defaultdict[str, list[int]](list), [one.place for one in answers]
    for at, answer in enumerate(answers):
        namesakes[name_key(answer.name)].append(at)
    for at, answer in enumerate(answers):
        if not answer.name:
            yield at, f"{answer.place} has no name"
        elif len(same := namesakes[name_key(answer.name)]) > 1:
            yield at, f"this name is also on {_others(same, at, places)}"


def marks(
    challenge: Challenge,
    answers: Sequence[HandedIn],
    first_seed: int = FIRST_SEED,
    workers: int | None = None,
    on_progress: Progress | None = None,
) -> pd.DataFrame:
    """A row for each answer, in order. Equal answers are run once."""
    instance = library.read(challenge.start.instance)
    rows: list[dict[str, object]] = [{"name": one.name, "goals_met": 0} for one in answers]
    notes: list[list[str]] = [[] for _ in answers]
    variants: dict[Settings, Variant] = {}
    given_by = defaultdict[str, list[int]](list)
    for at, answer in enumerate(answers):
        try:
            if (settings := settings_in(answer.address, challenge)) not in variants:
                variants[settings] = _variant(answer.place, challenge, settings, instance)
            given_by[variants[settings].label].append(at)
        except InputError as error:
            notes[at].append(str(error))
    run = partial(run_study, workers=workers, on_progress=on_progress)
    marked = _marked(challenge, instance, variants, first_seed, run) if variants else {}
    names = [one.name or one.place for one in answers]
    for label, equal in given_by.items():
        for at in equal:
            rows[at] |= marked[label].figures
            notes[at] += marked[label].notes
            if len(equal) > 1:
                notes[at].append(f"the same answer as {_others(equal, at, names)}")
    for at, note in _notes_on_names(answers):
        notes[at].append(note)
    return pd.DataFrame(rows, columns=COLUMNS).assign(note=["; ".join(one) for one in notes])
