"""Why a file of numbers fits no format. The first error of one format is often not the cause."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from imfea.base.errors import InputError, quoted
from imfea.formats import fjs, jobshop, numeric, taillard
from imfea.formats.numeric import Line, NumericFile

_MOST_EXTRA = 6  # numbers on a job's line
_SAMPLE = 50  # lines
_NOT_MODELLED = "release times, due dates and weights are not modelled"


def _reads(read: Callable[[NumericFile], object], file: NumericFile) -> bool:
    try:
        read(file)
    except InputError:
        return False
    return True


def _is_flexible_job(file: NumericFile, words: list[str]) -> bool:
    return _reads(fjs.operations_of, replace(file, jobs=1, body=[Line(0, words)]))


def _is_classic_job(file: NumericFile, words: list[str]) -> bool:
    return jobshop.visits_each_machine_once(words, file.machines)


def _is_counted_pairs(file: NumericFile, words: list[str]) -> bool:
    return len(words) > 1 and len(words) % 2 == 1 and words[0] == str(len(words) // 2)


def _margins() -> Iterator[tuple[str, slice, slice]]:
    """Where extra numbers may stand on a line, and the rest of that line."""
    for count in range(1, _MOST_EXTRA + 1):
        yield "begins", slice(count), slice(count, None)
        yield "ends", slice(-count, None), slice(-count)


def extra_numbers(file: NumericFile, *, classic_only: bool = False) -> str:
    """Says so if every job's line would be a job without its first or last numbers."""
    lines = file.body[: min(file.jobs, _SAMPLE)]
    kinds = [_is_classic_job] if classic_only else [_is_flexible_job, _is_classic_job]
    kinds += [] if classic_only else [_is_counted_pairs]
    for side, extra, rest in _margins() if len(lines) > 1 else ():
        for is_a_job in kinds:
            if all(line.words[rest] and is_a_job(file, line.words[rest]) for line in lines):
                return (
                    f"line {lines[0].number}: each job's line {side} with numbers that seem to be "
                    f"no operations ({quoted(' '.join(lines[0].words[extra]))}); {_NOT_MODELLED}"
                )
    return ""


def refuse_leftovers(file: NumericFile) -> None:
    """If a whole shop is followed by something else, such as its solution."""
    if len(file.header.words) == 3:
        return  # only .fjs has such a header, and it finds its own end
    rows = taillard.rows_of(file)
    for count in (2 * file.jobs, file.jobs, file.machines):
        end = file.body.index(rows[count - 1]) + 1 if count <= len(rows) else len(file.body)
        shop, extra = replace(file, body=file.body[:end]), file.body[end:]
        if extra and (taillard.fits(shop) or _reads(jobshop.parse, shop)):
            refusal = numeric.leftovers(file, extra)
            if count == file.jobs and taillard.fits(shop) and taillard.may_be_routes(file, extra):
                raise InputError(
                    f"{refusal}; for a job shop, {file.jobs} rows must each name every machine once"
                )
            raise refusal


def explained(file: NumericFile, as_flexible: InputError) -> InputError:
    """The likeliest cause, for a file that fails as .fjs and as everything else."""
    if _reads(fjs.operations_of, file):
        return as_flexible
    lines = [line.words for line in file.body[: min(file.jobs, _SAMPLE)]]
    flexible = sum(_is_flexible_job(file, words) for words in lines)
    if len(lines) < 2 or flexible == len(lines):
        return as_flexible
    refuse_leftovers(file)
    if cause := extra_numbers(file):
        return InputError(f"{cause}, and no layout has them, so remove them")
    if flexible:
        return as_flexible
    return InputError(
        f"the numbers fit no layout that imfea reads ({_NOT_MODELLED}): line "
        f"{file.body[0].number} has {len(lines[0])}, where a flow shop has {file.machines} and a "
        f"job shop {2 * file.machines}; as .fjs, {as_flexible}"
    )
