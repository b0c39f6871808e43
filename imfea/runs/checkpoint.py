"""Saves a run as it goes, so that one that is killed can be resumed."""

import os
import warnings
from numbers import Real
from pathlib import Path

from imfea.errors import InputError, InputWarning, quoted
from imfea.formats.reader import is_saved_run
from imfea.paths import require_writable
from imfea.runs.saved_run import save_run
from imfea.search.record.run import Run
from imfea.search.wiring import Live

CHECKPOINT_SECONDS = 10.0


def _holds_something_else(path: Path) -> bool:
    if not path.is_file() or not path.stat().st_size:
        return False
    with path.open("rb") as file:
        return not is_saved_run(file.read(1024))


class Checkpoint:
    """Call it after each generation. It saves the first, and then one in every interval."""

    def __init__(self, path: str | os.PathLike[str], every: float) -> None:
        if not isinstance(every, Real) or not float(every) >= 0:
            raise InputError(f"checkpoint_every must be seconds from 0, not {quoted(every)}")
        self.path: Path = Path(path)
        self.every: float = every
        self.due: float = 0.0
        require_writable(self.path)
        if _holds_something_else(self.path):
            raise InputError(f"the checkpoint would overwrite {path}, which is not a saved run")

    def __call__(self, live: Live) -> None:
        if live.seconds >= self.due:
            self.save(live.snapshot())
            self.due = live.seconds + self.every

    def save(self, run: Run) -> None:
        """A full disk must not cost the run too."""
        try:
            save_run(run, self.path)
        except InputError as error:
            warnings.warn(f"the checkpoint is out of date: {error}", InputWarning, stacklevel=2)
