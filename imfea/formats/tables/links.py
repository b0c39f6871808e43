"""Finds a column of precedences by what it holds, as its title may be in any language."""

import re
from typing import NamedTuple

from imfea.formats.tables.cells import items, names_no_step
from imfea.formats.tables.roles import Roles, filled_down
from imfea.formats.text import name_key, parse_number


class _Step(NamedTuple):
    job: str
    place: int  # in its job


class _Link(NamedTuple):
    own: _Step
    named: _Step
    row: int


def _key(label: str) -> str:
    """Equal for "A-02", "a.2" and "A 2"."""
    parts = re.findall(r"\d+|[^\W\d_]+", name_key(label))
    return " ".join(part.lstrip("0") for part in parts)


class _Steps:
    """Each row's step, and the steps that a label could mean."""

    def __init__(self, jobs: list[str], labels: list[str]) -> None:
        self.in_job: dict[str, dict[str, _Step]] = {}
        self.anywhere: dict[str, set[_Step]] = {}
        self.of_row: list[_Step] = []
        for job, label in zip(jobs, map(_key, labels), strict=True):
            own = self.in_job.setdefault(job, {})
            step = own.setdefault(label, _Step(job, len(own)))
            self.of_row.append(step)
            for name in (label, f"{_key(job)} {label}"):
                self.anywhere.setdefault(name, set()).add(step)
        for job in self.in_job:
            if parse_number(job) is None:  # a bare number could be anything
                self.anywhere.setdefault(_key(job), {_Step(job, -1)})

    def links(self, column: list[str]) -> list[_Link]:
        """None at all, unless every filled cell names only other steps."""
        found = []
        for row, (own, cell) in enumerate(zip(self.of_row, column, strict=True)):
            for label in map(_key, () if names_no_step(cell) else items(cell)):
                at_home = self.in_job[own.job].get(label)
                meant = {at_home} if at_home else self.anywhere.get(label, set())
                if len(meant) != 1 or meant & {own, _Step(own.job, -1)}:
                    return []
                found.append(_Link(own, next(iter(meant)), row))
        return found


def _are_more_than_chance(links: list[_Link], steps: _Steps) -> bool:
    """Small numbers, such as priorities, may equal step numbers, but they repeat."""
    pairs = {link[:2] for link in links}
    if any(own.job != named.job for own, named in pairs):
        return 3 * len({named for _, named in pairs}) >= 2 * len(pairs)
    later_steps = {step for step in steps.of_row if step.place}
    all_look_back = all(named.place < own.place for own, named in pairs)
    return all_look_back and {own for own, _ in pairs} == later_steps


def refuse_precedences_by_content(roles: Roles) -> None:
    """Links to the step before or after in the same job say nothing new, so they may stay."""
    table = roles.table
    candidates = [
        at
        for at in roles.open("", "operation", "order", "job")
        if any(map(names_no_step, roles.sample[at]))
        and not all(map(names_no_step, table.column(at)))
    ]
    is_matrix = not roles.having("machine", "route")
    worded = [
        at
        for at in candidates
        if not all(_is_a_number(cell, is_matrix) for cell in set(table.column(at)))
    ]
    if not (candidates := worded if is_matrix else candidates) or not roles.having("job"):
        return
    jobs = filled_down(table.column(roles.having("job")[0]))
    for naming in dict.fromkeys([*roles.having("operation", "order"), 0]):
        steps = _Steps(jobs, filled_down(table.column(naming)))
        for at in candidates:
            links = steps.links(table.column(at))
            beyond = [
                row
                for own, named, row in links
                if own.job != named.job or abs(own.place - named.place) != 1
            ]
            if beyond and (at in worded or _are_more_than_chance(links, steps)):
                roles.refuse(
                    f"{roles.called(at)} names other steps, so it seems to hold precedences; "
                    "an assembly is not supported, as each job must be a chain of its own",
                    {at: "ignore"},
                    row=beyond[0],
                )


def _is_a_number(cell: str, among_times: bool) -> bool:
    """Elsewhere than among times, "2,3" is rather a list."""
    return names_no_step(cell) or (
        (among_times or "," not in cell) and parse_number(cell) is not None
    )
