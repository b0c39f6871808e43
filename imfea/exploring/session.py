"""What one visitor is doing. Only a gesture changes it, and only in the one thing touched.

The app and the notebook draw it, and pass on gestures. A timer, a poll or a redraw calls none of
these methods. An impossible gesture raises `InputError`, and changes nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from imfea.base.errors import InputError
from imfea.exploring import budgets
from imfea.exploring.challenge import Challenge
from imfea.exploring.controls import as_change
from imfea.exploring.running import COUNTING, REPEATING, Ran, repeatable
from imfea.exploring.scenes import SCENES
from imfea.exploring.setup import Setup, is_tracking
from imfea.formats import library
from imfea.search.settings.changes import per_island_of
from imfea.search.settings.declared import MODEL, Settings

PINNED = "pin."  # before the names of a pinned run, in an address
CHALLENGE = "challenge"  # the name of one that is set, in an address
MORE = "more"  # in place of an algorithm, it asks for the whole list
_SHORTEST_FUTURE = 50  # generations
_OF_THE_WHOLE_RUN = ("instance", "algorithm", budgets.BUDGET)


class Loan(NamedTuple):
    """A change in mid-run or an improvement may need another budget than the visitor chose.

    The visitor's own comes back when that is taken back.
    """

    original: Setup
    lent: Setup


@dataclass
class Session:
    setup: Setup = field(default_factory=Setup)
    previous: Setup | None = None  # what the run is compared with, if none is pinned
    pinned: Setup | None = None
    changing_from: int | None = None  # the generation after which the controls act
    loans: tuple[Loan, ...] = ()
    given: Mapping[str, Any] = field(default_factory=dict)  # settings for every algorithm
    challenge: Challenge | None = None  # the one on offer, even after it was left
    is_set: bool = False  # whether it was opened on purpose, and so holds its other settings fixed
    lists_every_algorithm: bool = False
    scenes_seen: int = 0
    _was_set: bool = False
    _answer: Setup | None = None  # the last that was within the challenge
    _future: Mapping[str, Any] = field(default_factory=dict)  # the budget for `changing_from`

    @property
    def in_force(self) -> Settings:
        """What the controls show."""
        settings = self.setup.settings()
        return settings if self.changing_from is None else settings.after(self.changing_from)

    @property
    def portable(self) -> Setup:
        """For another instance, algorithm or page: without what was fixed for this run only."""
        setup, loans = _given_back(replace(self.setup, improve=0), self.loans)
        return setup.with_choices_of(loans[0].original, ["tabu_depth", "paced"]) if loans else setup

    @property
    def originals(self) -> list[Setup]:
        return [loan.original for loan in self.loans]

    @property
    def beside(self) -> Setup | None:
        """What must be run as well: the pinned setup, or this one without its latest change."""
        if self.pinned or self.previous is None or self.setup.improve:
            return self.pinned
        return self.previous if self.setup.adds_changes_to(self.previous) else None

    def challenge_for(self, setup: Setup) -> Challenge | None:
        """The one on offer, if this setup is within it."""
        return self.challenge if self.challenge and not self.challenge.breaches(setup) else None

    def fixes(self, name: str) -> bool:
        free = (*self.challenge.free, "seed", "census") if self.challenge else ()
        return self.is_set and name not in free

    @property
    def how_to_change(self) -> str:
        """What a visitor can do from `changing_from`, and what that does to the budget."""
        how = "Move a slider, click a link to cut or restore it, or click an island to restart it."
        if not self._future:
            return how
        length = f"A changed run lasts {self._future['generations']:,} generations"
        why = ", as a timed one cannot be repeated" if "time_limit" in self._future else ""
        return f"{how} {length}{why}."

    def choose(self, name: str, value: Any) -> None:
        """Move a control. A value of None goes back to the default."""
        name, value = as_change(name, value, self.in_force)
        if name == "census":
            self.setup = self.setup.with_change(name, value)
        elif (name, value) == ("algorithm", MORE):
            self.lists_every_algorithm = True
        elif (generation := self.changing_from) is None or name in _OF_THE_WHOLE_RUN:
            self.choose_for_whole_run(name, value)
        elif name == "per_island":
            self._change_future(generation, lambda setup: _with_lists(setup, generation, value))
        else:
            self._change_future(generation, lambda one: one.with_change_at(generation, name, value))

    def choose_for_whole_run(self, name: str, value: Any) -> None:
        setup, loans = self.setup, self.loans
        if name in (*_OF_THE_WHOLE_RUN, *REPEATING):
            setup = self.portable.with_change("paced", None)
        pinned, spent = self.pinned, budgets.in_force(setup.settings())
        if name == budgets.BUDGET:
            setup = budgets.with_budget(
                setup, {value: spent.get(value, budgets.KINDS[value].usual)}
            )
        else:
            setup = setup.with_change(name, value)
        is_shared = (
            name in budgets.KINDS and pinned and budgets.in_force(pinned.settings()) == spent
        )
        if pinned and (is_shared or name == budgets.BUDGET):  # both runs get the same
            with suppress(InputError):  # unless that kind cannot limit the pinned one
                pinned = budgets.with_budget(pinned, budgets.in_force(setup.settings()))
        if name == "algorithm":
            setup = setup.with_changes(self.given)
        if name in (*REPEATING, budgets.BUDGET):  # the budget is now the visitor's own
            loans = ()
        self._move_to(setup, loans)
        self.pinned = pinned
        self._align_pinned([name] if name in MODEL else [])
        self.changing_from = None

    def go_to(self, setup: Setup) -> None:
        """Several changes as one gesture."""
        self._move_to(setup, ())
        self.changing_from = None

    def reset(self) -> None:
        if self.challenge and self.challenge_for(self.setup):
            return self.go_to(self.challenge.start)
        plain = replace(self.setup, changes={}, aside={}, census=False, improve=0)
        self._move_to(plain.with_changes(self.given), ())
        self._align_pinned(MODEL)
        self.changing_from = None
        return None

    def _align_pinned(self, names: Sequence[str]) -> None:
        """Two runs are compared on the same cores."""
        self.pinned = self.pinned and self.pinned.with_choices_of(self.setup, names)

    def open(self, setup: Setup, pinned: Setup | None = None) -> None:
        """Start afresh, as from a link, a scene or another page."""
        self._note_answer()
        self.is_set &= self.challenge_for(setup) is not None
        last = max(setup.at, default=None)
        self.previous = None if last is None else setup.without_changes_at(last)
        self.setup, self.pinned, self.changing_from, self.loans = setup, pinned, None, ()

    def show_scene(self, title: str) -> None:
        self.open(SCENES[title].setup, SCENES[title].pinned)
        self.scenes_seen += 1

    def take_on(self, challenge: Challenge) -> None:
        """Until it is left, only its free settings can move."""
        self.open(challenge.start)
        self.challenge, self._answer = challenge, None
        self.is_set = self._was_set = True

    def leave_challenge(self) -> None:
        self.is_set = False

    def return_to_challenge(self) -> None:
        """To where the visitor left it."""
        if self.challenge:
            self.open(self._answer or self.challenge.start)
            self.is_set = self._was_set

    def _note_answer(self) -> None:
        if self.challenge_for(self.setup):
            self._answer = self.setup

    def pin(self) -> None:
        self.pinned = self.setup

    def unpin(self) -> None:
        if self.pinned not in (None, self.setup):
            self.previous = self.pinned
        self.pinned = None

    def improve(self, shown: Ran) -> None:
        """The address must say where the first run ended."""
        setup, loans = self.setup, self.loans
        budget = repeatable(shown) if shown.setup == setup and not setup.improve else {}
        if budget:
            loans = (*loans, Loan(setup, setup.with_changes(budget)))
        self._move_to(replace(setup.with_changes(budget), improve=setup.improve + 1), loans)
        self.changing_from = None

    def change_from(self, generation: int, shown: Ran) -> None:
        """Until something is changed, the run stays as it is."""
        is_current = shown.setup.searches_like(self.setup) and shown.run.stop_reason != "running"
        length = None if is_current else self.setup.settings().generations
        length = shown.run.generations if length is None else length
        generation, budget = min(generation, length), {}
        if generation == length or repeatable(shown) or self.setup.settings().time_limit:
            # Both futures must share their past, so the clock cannot end them.
            more = max(generation, _SHORTEST_FUTURE) if generation == length else 0
            budget = self.setup.counted(length + more, shown.run.settings.tabu_depth, length)
        self.changing_from, self._future = generation, budget

    def finish_changing(self) -> None:
        self.changing_from = None

    def toggle(self, islands: tuple[int, ...], generation: int, shown: Ran) -> None:
        """Click an island or a link. Once a generation is chosen, every click means that one."""
        if max(islands) > self.setup.settings().island_count:
            raise InputError(f"this run has no island {max(islands)}")
        if self.changing_from is None:
            self.change_from(generation, shown)
        chosen = self.changing_from
        assert chosen is not None
        self._change_future(chosen, lambda setup: setup.with_toggled(chosen, islands))

    def remove_change(self, generation: int, name: str) -> None:
        self._move_to(self.setup.with_change_at(generation, name, None), self.loans)
        self.changing_from = None

    def obey(self, request: Mapping[str, Any], shown: Ran) -> None:
        """A gesture made in the player."""
        kind, generation = request["kind"], int(request["generation"])
        if kind == "remove":
            self.remove_change(generation, request["name"])
        elif kind == "toggle":
            self.toggle(tuple(request["islands"]), generation, shown)
        else:
            self.change_from(generation, shown)
            if kind == "remedy":
                self.choose("ranking", "makespan")

    def _change_future(self, generation: int, change: Callable[[Setup], Setup]) -> None:
        longer = self.setup.with_changes(self._future)
        loans = self.loans
        if longer != self.setup:
            loans = (*loans, Loan(self.setup, longer))
        self._move_to(change(longer), loans)
        if generation in self.setup.at:
            self.previous = self.setup.without_changes_at(generation)

    def _move_to(self, setup: Setup, loans: tuple[Loan, ...]) -> None:
        setup, remaining = _given_back(setup, loans)
        if self.is_set and self.challenge and (breaches := self.challenge.breaches(setup)):
            raise InputError(f"in this challenge, {breaches[0]}")
        self._note_answer()
        if setup != self.setup:  # a run with a borrowed budget is no fair comparison
            self.previous = self.setup if remaining == loans else None
        self.setup, self.loans = setup, remaining

    def to_query(self) -> dict[str, str]:
        beside = self.pinned.to_query() if self.pinned else {}
        named = {CHALLENGE: self.challenge.name} if self.challenge and self.is_set else {}
        return named | self.setup.to_query() | {PINNED + k: text for k, text in beside.items()}

    def open_query(
        self,
        query: Mapping[str, str],
        check_name: Callable[[str], None] = library.check_name,
        challenge_named: Callable[[str], Challenge] | None = None,
    ) -> list[InputError]:
        """Returns what had to be ignored. A pinned run that names no instance is on the same."""
        query = {name: text for name, text in query.items() if not is_tracking(name)}
        named, unknown = query.pop(CHALLENGE, None), []
        self.is_set = False
        if named is not None and challenge_named:
            try:
                self.take_on(challenge_named(named))
                query = query if "algorithm" in query else self.setup.to_query() | query
            except InputError as error:
                unknown.append(error)
        own = {name: text for name, text in query.items() if not name.startswith(PINNED)}
        beside = {name.removeprefix(PINNED): query[name] for name in query if name not in own}
        setup, problems = Setup.read_query(own, check_name)
        pinned, more = Setup.read_query({"instance": setup.instance, **beside}, check_name)
        self.open(setup, pinned if beside else None)
        return unknown + problems + more


def _given_back(setup: Setup, loans: tuple[Loan, ...]) -> tuple[Setup, tuple[Loan, ...]]:
    """With the visitor's own budget again, as far as nothing needs another."""
    while loans and not setup.improve and not setup.has_changes_beyond(loans[-1].original):
        setup, loans = setup.with_choices_of(loans[-1].original, REPEATING), loans[:-1]
    if loans and not setup.improve:  # a change that is set aside needs no budget meanwhile
        in_use = replace(setup, aside={})
        needed = [loan.lent for loan in loans if in_use.has_changes_beyond(loan.original)]
        setup = setup.with_choices_of(needed[-1] if needed else loans[0].original, COUNTING)
    return setup, loans


def _with_lists(setup: Setup, generation: int, given: Any) -> Setup:
    """A setting that is no longer spread goes back to its plain value."""
    lists, in_force = per_island_of(given or {}), setup.settings().after(generation)
    for name in in_force.per_island | lists:
        if lists.get(name) != in_force.per_island.get(name):
            value = lists.get(name, getattr(in_force, name))
            setup = setup.with_change_at(generation, name, value)
    return setup
