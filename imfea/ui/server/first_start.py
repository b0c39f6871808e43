"""On the first start ever, a second process compiles most of the solver, and this one the rest.

This module imports nothing slow, so that the notice appears at once.
"""

import gc
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from imfea.base.paths import PACKAGE
from imfea.search.engine.compiled.cache import kernel_folder
from imfea.workers.vega import vega_script

OPENING_ALGORITHM = "im-ring"
_LOAD_REST_AFTER_SECONDS = 2.0
_OPENING_SECONDS = 2.5  # the shipped opening run gets both cores, unless somebody needs the solver
_OBJECTS_WHILE_LOADING = 200_000  # between two collections
_USUAL_THRESHOLDS = gc.get_threshold()
_hurry = threading.Event()


def _compile(can_open: threading.Event, marker: Path) -> None:
    """If this fails, nothing is lost: each run compiles what it finds missing."""
    command = [sys.executable, "-m", "imfea.search.engine.warmup", OPENING_ALGORITHM]
    with suppress(OSError):
        with subprocess.Popen(command, cwd=PACKAGE.parent, stdout=subprocess.PIPE) as process:
            for _ in process.stdout or ():
                can_open.set()
        if process.returncode == 0:
            marker.touch()
    can_open.set()


@cache
def solver_ready() -> threading.Event:
    """The first call starts the work."""
    can_open, folder = threading.Event(), kernel_folder()
    if folder is None or (folder / "complete").exists():
        can_open.set()
    # Loading libraries makes little garbage, and looking for it would take a quarter of the start.
    gc.set_threshold(_OBJECTS_WHILE_LOADING)

    def load() -> None:
        vega_script()  # made once ever, and needed before any kernel
        if folder and not can_open.is_set():
            _hurry.wait(_OPENING_SECONDS)
            _compile(can_open, folder / "complete")
        time.sleep(_LOAD_REST_AFTER_SECONDS)  # the first charts go first
        import scipy.stats  # noqa: F401 (for the first verdict)

        from imfea.search.engine.warmup import warm_presets

        warm_presets()

    def work() -> None:
        try:
            load()
        finally:
            gc.collect()  # as what is frozen is never freed
            gc.freeze()  # or every full collection would stop all visitors to scan these libraries
            gc.set_threshold(*_USUAL_THRESHOLDS)

    threading.Thread(target=work, daemon=True).start()
    return can_open


def finish_compiling() -> None:
    """Returns once the opening algorithm can run."""
    if not solver_ready().is_set():
        _hurry.set()
        from imfea.search.engine.warmup import warm_last_kernels

        warm_last_kernels()
        solver_ready().wait()
