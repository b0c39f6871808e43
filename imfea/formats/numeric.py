"""What .fjs and the classic job-shop format share: a header, then lines of numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from imfea.base import limits
from imfea.base.errors import InputError, quoted
from imfea.formats.text import parse_duration, parse_number, unclear_numbers
from imfea.problems.shop.instance import Duration, Instance

_MOST_NUMBERS = 2 * (limits.OPTIONS + limits.OPERATIONS)
_COMMENT = re.compile(r"(#|//).*")
_LONGEST_HEADER = 6  # Taillard's
# OR-Library's heading of an instance, or Taillard's.
_INSTANCE = re.compile(r"(?im)^[ \t]*(?:instance[ \t]+(\S+)|(?:nb|number) of jobs.*)[ \t]*$")
_HEADER = re.compile(r"(?m)^[ \t]*[0-9][0-9.]*+[ \t,;]++[0-9][0-9.]*+(?![ \t,]*[^\W\d])")
_CLOSING = re.compile(r"(?im)^[ \t]*(end of data|eof)\b.*")
_RULE = re.compile(r"[+=*_-]{3,}")


@dataclass(frozen=True)
class Line:
    number: int
    words: list[str]


@dataclass(frozen=True)
class NumericFile:
    header: Line
    jobs: int
    machines: int
    body: list[Line]


@dataclass(frozen=True)
class RawOperation:
    line: int
    words: list[str]  # machine, duration, machine, duration, ...


def whole_number(word: str, what: str, line: int) -> int:
    if len(word) < 15 and word.isascii() and word.isdigit():
        return int(word)
    value = parse_number(word)
    if value is None or value < 0 or value != value.to_integral_value():
        raise InputError(f"line {line}: {what} must be a whole number, not {quoted(word)}")
    return int(value)


def _sections(starts: list[re.Match[str]], text: str) -> Iterator[tuple[re.Match[str], int]]:
    """Each heading, with where its section ends."""
    return zip(starts, [*(start.start() for start in starts[1:]), len(text)], strict=False)


def _with_numbers(starts: list[re.Match[str]], text: str) -> list[re.Match[str]]:
    return [
        start for start, end in _sections(starts, text) if _HEADER.search(text, start.end(), end)
    ]


def _headings(candidates: list[re.Match[str]], text: str) -> list[re.Match[str]]:
    """Prose can begin as a heading does, but no numbers follow it, or named instances do.

    Once instances have begun, an empty one stays, so that a file cut short is noticed.
    """
    named = [start for start in candidates if start[1]]
    unnamed = [start for start in _with_numbers(candidates, text) if not start[1]]
    if filled := _with_numbers(named, text):
        begin = filled[0].start()
        if sum(start.start() > begin for start in unnamed) <= len(filled):
            return [start for start in named if start.start() >= begin]
    wordings = {start[0] for start in unnamed}
    return [one for one in candidates if one[0] in wordings and one.start() >= unnamed[0].start()]


def instances_in(text: str) -> dict[str, tuple[int, str]]:
    """Each by name, after how many lines it begins. Empty for an ordinary file."""
    candidates = list(_INSTANCE.finditer(text))
    starts = _headings(candidates, text) if len(candidates) > 1 else []
    if len(starts) == 1 and not starts[0][1]:
        return {}
    found, lines, counted = {}, 0, 0
    for number, (start, end) in enumerate(_sections(starts, text), 1):
        lines, counted = lines + text.count("\n", counted, start.end()), start.end()
        found[start[1] or str(number)] = (lines, _CLOSING.sub("", text[start.end() : end]))
    return found


def _lines(text: str) -> Iterator[Line]:
    return (
        Line(number, words)
        for number, line in enumerate(_without_comments(text).split("\n"), 1)
        if (words := line.split()) and not _RULE.fullmatch(words[0])
    )


def _past_titles(lines: Iterator[Line]) -> Line | None:
    return next((line for line in lines if all(map(_is_number, line.words[:4]))), None)


def first_numbers(text: str) -> Line | None:
    """The line that `split` takes for the header."""
    return _past_titles(_lines(text))


def split(text: str) -> NumericFile:
    """Drop comments and title lines, and read the header."""
    lines = _lines(text)
    header = _past_titles(lines)
    if header is None:
        raise InputError(
            "found no shop: expected a line 'jobs machines', or a table with the columns "
            "job, operation, machine and duration"
        )
    if not 2 <= len(header.words) <= _LONGEST_HEADER:
        raise InputError(
            f"line {header.number}: the header must be 'jobs machines' with an optional third "
            f"number, but it has {len(header.words)}"
        )
    jobs = whole_number(header.words[0], "the number of jobs", header.number)
    machines = whole_number(header.words[1], "the number of machines", header.number)
    limits.require_within(jobs, limits.OPERATIONS, f"jobs on line {header.number}")
    limits.require_within(machines, limits.MACHINES, f"machines on line {header.number}")
    if not jobs or not machines:
        raise InputError(f"line {header.number}: the shop is empty without jobs and machines")
    body, count = [], 0
    for line in lines:
        body.append(line)
        count += len(line.words)
        limits.require_within(count, _MOST_NUMBERS, f"numbers by line {line.number}")
    return NumericFile(header, jobs, machines, body)


def _without_comments(text: str) -> str:
    return _COMMENT.sub("", text) if "#" in text or "//" in text else text


def _is_number(word: str) -> bool:
    return parse_number(word) is not None


def missing_job(file: NumericFile, job: int) -> InputError:
    return InputError(
        f"line {file.header.number} announces {file.jobs} jobs, but the file ends before job {job}"
    )


def leftovers(file: NumericFile, extra: list[Line]) -> InputError:
    width = len(extra[0].words)
    is_matrix = 1 < width <= len(extra) and all(
        len(line.words) == width and _is_number(line.words[0]) for line in extra
    )
    hint = "; if they are setup times, those are not supported" if is_matrix else ""
    return InputError(
        f"line {extra[0].number}: {len(extra)} more line(s) follow the last of the {file.jobs} "
        f"jobs, starting with {quoted(' '.join(extra[0].words[:12]))}{hint}"
    )


def build(file: NumericFile, jobs: list[list[RawOperation]]) -> Instance:
    """Machines count from 0 if any operation names machine 0, and from 1 otherwise."""
    numbers = {word for job in jobs for operation in job for word in operation.words[::2]}
    times = (
        (word, f"line {one.line}")
        for job in jobs
        for one in job
        for word in one.words[1::2]
        if "," in word
    )
    doubts = [
        f"{place}: the duration {text} is read as a decimal, not as thousands"
        for text, place in unclear_numbers(dict(times), ",").items()
    ]
    base = 0 if any(parse_number(word) == 0 for word in numbers) else 1
    names = range(base, base + file.machines)
    shop = Instance.from_jobs(
        [
            [_options(operation, job, step, names) for step, operation in enumerate(operations, 1)]
            for job, operations in enumerate(jobs, 1)
        ],
        list(names),
    )
    return replace(shop, warnings=tuple(doubts[:1]))


def _options(operation: RawOperation, job: int, step: int, names: range) -> dict[int, Duration]:
    options: dict[int, Duration] = {}
    for word, duration_word in zip(operation.words[::2], operation.words[1::2], strict=True):
        machine = whole_number(word, "a machine", operation.line)
        try:
            duration = parse_duration(duration_word)
            if machine not in names:
                raise InputError(f"machine {machine} is not among {names[0]} to {names[-1]}")
            if options.setdefault(machine - names[0], duration) != duration:
                raise InputError(f"machine {machine} is listed twice with different durations")
        except InputError as error:
            place = f"line {operation.line} (job {job}, operation {step})"
            raise InputError(f"{place}: {error}") from None
    return options
