"""The .fjs format. Per job: its operation count, and per operation its `machine duration` pairs."""

from bisect import bisect_right
from itertools import accumulate

from imfea.base import limits
from imfea.base.errors import InputError, quoted
from imfea.formats import numeric
from imfea.formats.numeric import NumericFile, RawOperation, whole_number
from imfea.formats.text import format_number
from imfea.problems.shop.instance import Instance


class _Cursor:
    """Walks the numbers after the header. A job may wrap, but must end where a line ends."""

    def __init__(self, file: NumericFile) -> None:
        self.lines = file.body
        self.words: list[str] = []
        for line in file.body:
            self.words += line.words
        self.line_ends = list(accumulate(len(line.words) for line in file.body))
        self.at = 0

    def line_index(self, position: int) -> int:
        return bisect_right(self.line_ends, position)

    def line(self, position: int) -> int:
        return self.lines[min(self.line_index(position), len(self.lines) - 1)].number

    def job(self, job: int, operations_before: int) -> list[tuple[int, int, int]]:
        """The line, first word and end of each operation's pairs."""
        first_line = self.line(self.at)
        count = whole_number(self.words[self.at], f"job {job}'s operation count", first_line)
        if not count:
            raise InputError(f"line {first_line}: job {job} has no operations")
        limits.require_within(
            operations_before + count, limits.OPERATIONS, f"operations by line {first_line}"
        )
        self.at += 1
        spans = []
        for step in range(1, count + 1):
            line = self.line(self.at)
            word = self.words[self.at] if self.at < len(self.words) else "1"
            options = whole_number(word, "an operation's machine count", line)
            if not options:
                raise InputError(f"line {line}: job {job}, operation {step} has no machine")
            end = self.at + 1 + 2 * options
            if end > len(self.words):
                raise InputError(f"line {first_line}: job {job} is cut short in operation {step}")
            spans.append((line, self.at + 1, end))
            self.at = end
        self._require_line_end(job, first_line)
        return spans

    def _require_line_end(self, job: int, first_line: int) -> None:
        all_on_one_line = len(self.lines) == 1
        line = self.line(self.at - 1)
        if all_on_one_line or self.at == self.line_ends[self.line_index(self.at - 1)]:
            return
        if line == first_line:
            stray = quoted(self.words[self.at])
            raise InputError(f"line {line}: {stray} is left over after the end of job {job}")
        raise InputError(
            f"line {first_line}: job {job} is cut short or has a stray number, "
            f"as its counts lead to the middle of line {line}"
        )


def operations_of(file: NumericFile) -> list[list[RawOperation]]:
    """By the counts alone."""
    cursor = _Cursor(file)
    jobs = []
    operations = 0
    for job in range(1, file.jobs + 1):
        if cursor.at == len(cursor.words):
            raise numeric.missing_job(file, job)
        jobs.append(cursor.job(job, operations))
        operations += len(jobs[-1])
    if cursor.at < len(cursor.words):
        rest = [numeric.Line(cursor.line(cursor.at), cursor.words[cursor.at :])]
        several = len(file.body) > 1
        raise numeric.leftovers(
            file, file.body[cursor.line_index(cursor.at) :] if several else rest
        )
    options = (cursor.at - file.jobs - operations) // 2
    limits.require_within(options, limits.OPTIONS, "machine options")
    return [[RawOperation(line, cursor.words[a:b]) for line, a, b in spans] for spans in jobs]


def parse(file: NumericFile) -> Instance:
    return numeric.build(file, operations_of(file))


def write(instance: Instance) -> bytes:
    lines = [f"{instance.jobs} {instance.machines} {instance.flexibility:.3g}"]
    for job in instance.to_jobs():
        operations = (
            " ".join([str(len(pairs)), *(f"{m + 1} {format_number(d)}" for m, d in pairs.items())])
            for pairs in job
        )
        lines.append("  ".join([str(len(job)), *operations]))
    return ("\n".join(lines) + "\n").encode()
