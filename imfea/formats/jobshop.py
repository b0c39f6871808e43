"""The classic OR-Library job-shop format: a line of `machine duration` pairs per job."""

from imfea.base import limits
from imfea.base.errors import InputError
from imfea.formats import numeric
from imfea.formats.numeric import Line, NumericFile, RawOperation
from imfea.formats.text import format_number
from imfea.problems.shop.instance import Instance

_END = ["-1", "-1"]


def visits_each_machine_once(words: list[str], machines: int) -> bool:
    """The mark of a classic job. Without it, a damaged .fjs line could pass for one."""
    return len(words) == 2 * machines and any(
        set(words[::2]) == {str(machine + base) for machine in range(machines)} for base in (0, 1)
    )


def is_terminated(file: NumericFile) -> bool:
    return any(line.words[-2:] == _END for line in file.body[:1])


def parse(file: NumericFile, *, classic_only: bool = False) -> Instance:
    lines = file.body[: file.jobs]
    if is_terminated(file):
        for job, line in enumerate(lines, 1):
            if line.words[-2:] != _END:
                raise InputError(f"line {line.number}: job {job} is cut short, as it lacks -1 -1")
        lines = [Line(line.number, line.words[:-2]) for line in lines]
    operations = sum(len(line.words) for line in lines) // 2
    limits.require_within(operations, limits.OPERATIONS, "operations")
    for job, line in enumerate(lines, 1):
        if len(line.words) % 2:
            raise InputError(f"line {line.number}: job {job} is cut short or has a stray number")
        if classic_only and not visits_each_machine_once(line.words, file.machines):
            raise InputError(
                f"line {line.number}: job {job} does not visit each of the {file.machines} "
                "machines once; if that is meant, choose the format 'jobshop'"
            )
    if len(lines) < file.jobs:
        raise numeric.missing_job(file, len(lines) + 1)
    if len(file.body) > file.jobs:
        raise numeric.leftovers(file, file.body[file.jobs :])
    jobs = [
        [RawOperation(line.number, line.words[at : at + 2]) for at in range(0, len(line.words), 2)]
        for line in lines
    ]
    return numeric.build(file, jobs)


def write(instance: Instance) -> bytes:
    if instance.options > instance.operations:
        raise InputError("the job-shop format cannot hold operations with a choice of machines")
    lines = [f"{instance.jobs} {instance.machines}"]
    base = int(instance.option_machine.min() > 0)  # a reader counts from 0 only if it meets a 0
    for job in instance.to_jobs():
        pairs = (f"{m + base} {format_number(d)}" for step in job for m, d in step.items())
        lines.append("  ".join(pairs))
    return ("\n".join(lines) + "\n").encode()
