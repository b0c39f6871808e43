"""Progress on standard error: a bar in a terminal, and an occasional line in a log."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from imfea.runs.progress import someone_is_watching


@contextmanager
def counting(unit: str, log_seconds: float = 30) -> Iterator[Callable[[int, int], None]]:
    interval = 0.2 if someone_is_watching() else log_seconds
    with tqdm(
        unit=f" {unit}", mininterval=interval, maxinterval=60, delay=interval, smoothing=0.02
    ) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show
