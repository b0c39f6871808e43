"""Rules for the columns that say which job and which step a row is about."""

from itertools import pairwise

from imfea.formats.tables.roles import Roles, by_job, decides, is_grouped, is_whole
from imfea.formats.tables.steps import is_counted, numbers_in
from imfea.formats.tables.vocabulary import names_a_machine, names_a_step, words_of
from imfea.formats.text import parse_number

# Titles with two meanings.
_JOB_OR_STEP_NUMBER = {"order", "orden", "ordem", "ordre"}
_OPERATION_OR_JOB = {"task", "tarea", "tarefa", "tache", "任务"}
_STEP_NUMBER_OR_PLACE = {"position", "pos", "rank", "rang"}


def _is_called(roles: Roles, at: int, words: set[str]) -> bool:
    return not words.isdisjoint(words_of(roles.table.titles[at]))


def _orders(roles: Roles) -> list[int]:
    return [at for at in roles.open("job") if _is_called(roles, at, _JOB_OR_STEP_NUMBER)]


def job_by_title(roles: Roles) -> None:
    steps = roles.open("operation", "order")
    numbering = [at for at in _orders(roles) if not steps and is_whole(roles.sample[at])]
    numbering = [at for at in numbering if {"0", "1"} & set(roles.sample[at])]
    roles.give_first("job", sorted(roles.open("job"), key=numbering.__contains__))
    if len(steps) > 1:
        tasks = [at for at in roles.open("operation") if _is_called(roles, at, _OPERATION_OR_JOB)]
        roles.give_first("job", tasks, "is taken as the job")


def job_in_first_column(roles: Roles) -> None:
    """Under an unknown title. Whole numbers need some other sign that they are no machine's."""
    first, *others = roles.table.titles
    if roles.of[0] or roles.titles[0].meaning or names_a_machine(first) or not any(roles.sample[0]):
        return
    rest_is_known = any(roles.of) or roles.open("operation") or all(map(names_a_machine, others))
    if rest_is_known or (any(others) and not (first and is_whole(roles.sample[0]))):
        roles.give_first("job", [0], "is taken as the job")


def _numbers_the_steps(roles: Roles, at: int) -> bool:
    column, named = roles.sample[at], roles.having("operation")
    varies = is_whole(column) and not decides(roles.keys("job"), column)
    if not (varies or at in roles.open("order")):
        return False
    if named and is_whole(roles.sample[named[0]]):  # numbered already: this must not split a step
        one_a_step = decides(roles.keys("job", "operation"), column)
        if at in roles.open("operation") or not one_a_step:
            return False
    return not named or all(parse_number(cell) is not None for cell in column if cell)


def steps_by_title(roles: Roles) -> None:
    roles.give_first("operation", roles.open("operation"))
    candidates = roles.open("order") + _orders(roles) + roles.open("operation")
    roles.give_first("order", [at for at in candidates if _numbers_the_steps(roles, at)])


def parts_of_jobs(roles: Roles) -> None:
    """The parts of an order are jobs of their own. Those that a job's steps use are not."""
    plainly_a_job = all(roles.titles[at].rank < 1 for at in roles.having("job"))
    for at in [] if roles.was_chosen("job") else roles.open("job"):
        column = roles.sample[at]
        of_a_step = roles.has_steps and decides(roles.keys("job", "operation", "order"), column)
        if not decides(roles.keys("job"), column) and not (plainly_a_job and of_a_step):
            roles.give("job", [at], "tells jobs apart too, so each of its parts is a job")


def refuse_lines_of_orders(roles: Roles) -> None:
    """Steps that begin again wherever another column changes may be those of another job."""
    steps, jobs = roles.keys("job", "operation", "order"), roles.keys("job")
    recur = roles.has_steps and not is_grouped(steps) and not roles.was_chosen("job")
    for at in roles.open("", "order") if recur and roles.having("machine") else ():
        lines = list(zip(jobs, roles.sample[at], strict=True))
        if is_grouped(lines) and len(set(jobs)) < len(set(lines)) < len(lines):
            both = dict.fromkeys([*roles.having("job"), at], "job")
            roles.refuse(f"{roles.called(at)} may tell jobs apart", both, {at: "ignore"})


def refuse_rival_orders(roles: Roles) -> None:
    """Where numbered operations and a column of step numbers disagree, only a title can decide."""
    named, numbered = roles.having("operation"), roles.having("order")
    if not (named and numbered) or roles.table.exact or roles.was_chosen("order"):
        return
    names, at = roles.sample[named[0]], numbered[0]
    pairs = list(zip(map(numbers_in, roles.sample[at]), map(numbers_in, names), strict=True))
    in_order = [[name for _, name in sorted(own)] for own in by_job(roles.keys("job"), pairs)]
    if all(map(is_counted, names)) and any(own != sorted(own) for own in in_order):
        problem = f"puts the steps in another order than {roles.called(named[0])}"
        if _is_called(roles, at, _STEP_NUMBER_OR_PLACE):
            roles.refuse(f"{roles.called(at)} {problem}", {at: "ignore"}, {at: "order"})
        roles.give("order", [at], f"{problem}, and is followed")


def refuse_unnamed_steps(roles: Roles) -> None:
    """Without a column of operations each row is a step, unless some column could say otherwise."""
    jobs, work = roles.keys("job"), roles.having("machine", "duration")
    if roles.has_steps or not roles.having("job") or len(work) < 2 or len(set(jobs)) == len(jobs):
        return
    for at in roles.open(""):
        column = roles.sample[at]
        if decides(jobs, column) and set(column) != {"1"}:
            continue
        own = by_job(jobs, [int(float(cell or 0)) if is_whole([cell]) else 0 for cell in column])
        as_rows = all(a < b for steps in own for a, b in pairwise(steps))
        counts = is_whole(column) and len(set(map(min, own))) == 1
        if not as_rows and (counts or at < work[0] or all(map(names_a_step, column))):
            problem = f"{roles.called(at)} may name the operations"
            roles.refuse(problem, {at: "operation"}, {at: "ignore"})
