"""Tells apart the formats that are only numbers: .fjs, job shops and Taillard's matrices."""

import re
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from imfea.base.errors import InputError
from imfea.formats import fjs, jobshop, misfits, numeric, taillard
from imfea.formats.choices import Notes, option
from imfea.formats.numeric import NumericFile
from imfea.formats.text import narrow
from imfea.problems.shop.instance import Instance

Result = TypeVar("Result")
_SEPARATED_HEADER = re.compile(r"\A\s*[0-9]+([,;])[0-9]+(\1[0-9.]*)*[ \t]*\n")
_JOBS, _MACHINES = (
    re.compile(rf"(?i){word}s?\s*[:=]\s*([0-9]{{1,9}})|([0-9]{{1,9}})\s*{word}s?\b(?!\s*[:=])")
    for word in ("job", "machine")
)


def _attempt(read: Callable[[], Result]) -> Result | InputError:
    try:
        return read()
    except InputError as error:
        return error


def _either(one: str, other: str) -> InputError:
    return InputError(
        f"the file reads both as {one} and as {other}; choose with {option('format', one)} or "
        f"{option('format', other)}"
    )


def _detect(file: NumericFile, notes: Notes) -> tuple[str, Instance]:
    if len(file.header.words) > 3:
        if not taillard.fits(file):
            misfits.refuse_leftovers(file)
            raise InputError(
                f"line {file.header.number}: the header must be 'jobs machines' with an optional "
                f"third number, but it has {len(file.header.words)}"
            )
        return "taillard", taillard.parse(file, notes)
    if jobshop.is_terminated(file):
        return "jobshop", jobshop.parse(file)
    bare = len(file.header.words) == 2
    classic = [jobshop.visits_each_machine_once(line.words, file.machines) for line in file.body]
    flexible = _attempt(partial(fjs.parse, file))
    if isinstance(flexible, Instance):
        if bare and all(classic) and len(classic) == file.jobs:
            raise _either("fjs", "jobshop")
        return "fjs", flexible
    if bare and classic and all(classic[: min(len(classic) - 1, file.jobs) or 1]):
        return "jobshop", jobshop.parse(file, classic_only=True)  # the last job may be cut short
    if all(classic) and len(classic) == file.jobs:
        notes.warn(f"the third number on line {file.header.number} is ignored")
        return "jobshop", jobshop.parse(file)
    uneven = _attempt(partial(jobshop.parse, file)) if bare else flexible
    if bare and taillard.fits(file):
        if isinstance(uneven, Instance):
            raise _either("taillard", "jobshop")
        return "taillard", taillard.parse(file, notes)
    if isinstance(uneven, InputError):
        raise uneven if bare and any(classic[:3]) else misfits.explained(file, flexible)
    if isinstance(_attempt(partial(fjs.operations_of, file)), list):  # a damaged .fjs is likelier
        raise InputError(f"{flexible} (for a job shop, give {option('format', 'jobshop')})")
    notes.warn("read as a job shop whose jobs skip or revisit machines")
    if doubt := misfits.extra_numbers(file, classic_only=True):
        notes.warn(f"{doubt}, so these are read as operations")
    return "jobshop", uneven


def _read(text: str, format: str | None, notes: Notes) -> Instance:
    file = numeric.split(text)
    if format is None:
        notes.reading.format, instance = _detect(file, notes)
        return instance
    notes.reading.format = format
    if format == "taillard":
        return taillard.parse(file, notes)
    return fjs.parse(file) if format == "fjs" else jobshop.parse(file)


def _under_words(text: str, refusal: InputError, format: str | None, notes: Notes) -> Instance:
    """The first line of numbers is no header, so a line of words above it may be."""
    first = numeric.first_numbers(text)
    if first is None or len(first.words) in (2, 3):
        raise refusal
    lines = text.split("\n", first.number - 1)
    counting = [at for at, line in enumerate(lines[:-1]) if re.search(r"\d\D+\d", line)]
    file = _attempt(partial(numeric.split, text))
    if not counting or (isinstance(file, NumericFile) and taillard.fits(file)):
        raise refusal
    at = counting[-1]
    jobs, machines = _JOBS.search(lines[at]), _MACHINES.search(lines[at])
    problem = f"line {at + 1} seems to be the header, in words; write it as 'jobs machines'"
    if jobs and machines:
        lines[at] = f"{jobs[1] or jobs[2]} {machines[1] or machines[2]}"
        if isinstance(shop := _attempt(partial(_read, "\n".join(lines), format, notes)), Instance):
            return shop
        problem = (
            f"line {at + 1} gives the numbers of jobs and machines, but what follows is not a "
            "layout that imfea knows; .fjs and job shops have one line for each job"
        )
    raise InputError(problem)


def parse(text: str, format: str | None, notes: Notes) -> Instance:
    text = narrow(text)
    if several := numeric.instances_in(text):
        skipped, text = list(several.values())[notes.choose_instance(list(several))]
        text = "\n" * skipped + text
    if separated := _SEPARATED_HEADER.match(text):  # saved from a spreadsheet
        text = text.replace(separated[1], " ")
    shop = _attempt(partial(_read, text, format, notes))
    return shop if isinstance(shop, Instance) else _under_words(text, shop, format, notes)
