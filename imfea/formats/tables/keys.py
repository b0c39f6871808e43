"""Finds the columns that say which job and which step a row is about."""

from collections import defaultdict
from itertools import pairwise

from imfea.errors import quoted
from imfea.formats.tables.roles import Roles, decides, is_whole
from imfea.formats.tables.vocabulary import names_a_machine, names_a_step, words_of
from imfea.formats.text import parse_number

# Titles with two meanings.
_JOB_OR_STEP_NUMBER = {"order", "orden", "ordem", "ordre"}
_OPERATION_OR_JOB = {"task", "tarea", "tarefa", "tache", "任务"}


def _called(roles: Roles, meaning: str, words: set[str]) -> list[int]:
    return [at for at in roles.open(meaning) if words & set(words_of(roles.table.titles[at]))]


def _first_column_names_jobs(roles: Roles) -> bool:
    """Under an unknown title. Whole numbers need some other sign that they are no machine's."""
    first, *others = roles.table.titles
    if roles.of[0] or roles.titles[0].meaning or names_a_machine(first) or not any(roles.sample[0]):
        return False
    rest_is_known = any(roles.of) or roles.open("operation") or all(map(names_a_machine, others))
    return bool(rest_is_known) or not first or not is_whole(roles.sample[0])


def _find_job(roles: Roles) -> None:
    steps = roles.open("operation", "order")
    numbering_steps = [
        at
        for at in _called(roles, "job", _JOB_OR_STEP_NUMBER)
        if not steps and is_whole(roles.sample[at]) and {"0", "1"} & set(roles.sample[at])
    ]
    roles.give_first("job", sorted(roles.open("job"), key=numbering_steps.__contains__))
    if len(steps) > 1:
        tasks = _called(roles, "operation", _OPERATION_OR_JOB)
        roles.give_first("job", tasks, "is taken as the job")
    if _first_column_names_jobs(roles):
        roles.give_first("job", [0], "is taken as the job")


def _numbers_the_steps(roles: Roles, at: int) -> bool:
    column, named = roles.sample[at], roles.having("operation")
    varies = is_whole(column) and not decides(roles.keys("job"), column)
    if not (varies or at in roles.open("order")):
        return False
    if not named:
        return True
    if is_whole(roles.sample[named[0]]):  # numbered already, so this must not split an operation
        return (
            at not in roles.open("operation")
            and decides(roles.keys("job", "operation"), column)
            and _is_numeric(column)
        )
    return _is_numeric(column)


def _is_numeric(column: list[str]) -> bool:
    return all(parse_number(cell) is not None for cell in column if cell)


def _find_parts_of_jobs(roles: Roles) -> None:
    """The parts of an order are jobs of their own. Those that a job's steps use are not."""
    plainly_a_job = roles.titles[roles.having("job")[0]].rank < 1
    for at in roles.open("job"):
        column = roles.sample[at]
        of_a_step = roles.has_steps and decides(roles.keys("job", "operation", "order"), column)
        if not decides(roles.keys("job"), column) and not (plainly_a_job and of_a_step):
            roles.give(
                "job", [at], "tells jobs apart too, so each of its parts is a job of its own"
            )


def find_jobs_and_steps(roles: Roles) -> None:
    job_was_chosen = bool(roles.having("job"))
    _find_job(roles)
    roles.give_first("operation", roles.open("operation"))
    candidates = (
        roles.open("order") + _called(roles, "job", _JOB_OR_STEP_NUMBER) + roles.open("operation")
    )
    roles.give_first("order", [at for at in candidates if _numbers_the_steps(roles, at)])
    if roles.having("job") and not job_was_chosen:
        _find_parts_of_jobs(roles)


def refuse_unnamed_steps(roles: Roles) -> None:
    """Without a column of operations each row is a step, unless some column could say otherwise."""
    jobs = roles.keys("job")
    if roles.has_steps or not roles.having("job") or len(set(jobs)) == len(jobs):
        return
    for at in roles.having(""):
        column, own = roles.sample[at], defaultdict(list)
        for job, cell in zip(jobs, column, strict=True):
            own[job].append(int(float(cell or 0)) if is_whole([cell]) else 0)
        if roles.titles[at].meaning or (decides(jobs, column) and set(column) != {"1"}):
            continue
        as_rows = all(a < b for steps in own.values() for a, b in pairwise(steps))
        counts = is_whole(column) and len({min(steps) for steps in own.values()}) == 1
        among_keys = at < min(
            roles.having("machine") + roles.having("duration") + roles.having("times") or [0]
        )
        if not as_rows and (counts or among_keys or all(map(names_a_step, column))):
            roles.refuse(
                f"the column {quoted(roles.table.name(at))} may name the operations",
                {at: "operation"},
                {at: "ignore"},
            )
