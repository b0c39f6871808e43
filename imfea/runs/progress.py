"""A progress bar on standard error, for runs that last more than a moment."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from tqdm import tqdm

from imfea.base.words import number

if TYPE_CHECKING:  # it brings in numba
    from imfea.search.engine.wiring import Live

APPEARS_AFTER_SECONDS = 1.5
_FORMAT = "{percentage:3.0f}%|{bar}| {desc}"


def someone_is_watching() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def progress_bar(wanted: bool | None) -> Iterator[Callable[..., None] | None]:
    """Yields a function to call after each generation, and between expensive evaluations."""
    if not (someone_is_watching() if wanted is None else wanted):
        yield None
        return
    bar = None
    due = APPEARS_AFTER_SECONDS

    def show(live: "Live", answered: int = 0) -> None:
        nonlocal bar, due
        if live.seconds < due:
            return
        due = live.seconds + 0.2
        if bar is None:
            bar = tqdm(total=1.0, leave=False, bar_format=_FORMAT)
        bar.n = live.fraction
        evaluations = live.evaluations + answered
        text = f"{due:.0f} s, generation {live.generation:,}, {evaluations:,} evaluations"
        has_best = math.isfinite(live.fitness)
        bar.set_description_str(f"{text}, best {number(live.fitness)}" if has_best else text)

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()
