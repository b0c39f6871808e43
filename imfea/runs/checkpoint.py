"""Saves a run as it goes, so that one that is killed can be resumed."""

import os
import warnings
from itertools import count
from numbers import Real
from pathlib import Path

from imfea.base.errors import InputError, InputWarning, quoted
from imfea.base.paths import remove_drafts, require_writable, write_atomically
from imfea.formats.reader import holds_saved_run
from imfea.runs.saved_run import load_run, save_run
from imfea.search.engine.wiring import Live
from imfea.search.record.run import Run

CHECKPOINT_SECONDS = 10.0
_UNFINISHED = ("running", "cancelled", "interrupted")


def _has_content(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _progress(run: Run) -> tuple:
    return run.generations, run.evaluations, run.seconds, run.improvements


def _would_lose_work(path: Path, resuming: Run | None) -> bool:
    if not _has_content(path):
        return False
    try:
        stored = load_run(path)
    except InputError:  # a newer imfea may be able to read it
        return True
    is_continued = resuming is not None and _progress(resuming) == _progress(stored)
    return stored.stop_reason in _UNFINISHED and not is_continued


def _keep_a_copy(path: Path) -> Path:
    """Under the first free name, unless there is a copy already."""
    content = path.read_bytes()
    names = (path.with_name(f"{path.stem}.unfinished-{at}{path.suffix}") for at in count(1))
    copy = next(
        one for one in names if not one.exists() or (one.is_file() and one.read_bytes() == content)
    )
    write_atomically(copy, content)
    return copy


class Checkpoint:
    """Call it after each generation. It saves the first, and then one in every interval."""

    def __init__(
        self, path: str | os.PathLike[str], every: float, resuming: Run | None = None
    ) -> None:
        if not isinstance(every, Real) or not float(every) >= 0:
            raise InputError(f"checkpoint_every must be seconds from 0, not {quoted(every)}")
        self.path: Path = Path(path)
        self.every: float = every
        self.due: float = 0.0
        require_writable(self.path)
        if _has_content(self.path) and not holds_saved_run(self.path):
            raise InputError(f"the checkpoint would overwrite {path}, which is not a saved run")
        remove_drafts(self.path)
        if _would_lose_work(self.path, resuming):
            warnings.warn(
                f"{path} holds an unfinished run, which this one does not continue; it is kept "
                f"as {_keep_a_copy(self.path)}, for --resume or imfea.resume",
                InputWarning,
                stacklevel=4,
            )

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
