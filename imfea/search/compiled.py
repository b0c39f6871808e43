"""The decorators that compile code, and a disk cache that cannot go stale.

numba checks only the file that defines a cached function, not those it calls into. So the cache
folder is named after a digest of every file that holds compiled code or its data layout.
"""

import hashlib
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from imfea.paths import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they can go without numba's reference counting. Inlining
# spares a call from pushing every field of every named tuple onto the stack.
_OPTIONS = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "forceinline": True,
}


def source_digest(folder: Path) -> str:
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(folder.rglob("*.py")):
        source = path.read_bytes()
        if b"imfea.search.compiled" in source or path.name in ("layout.py", "compiled.py"):
            digest.update(source)
    return digest.hexdigest()[:16]


@cache
def _cache_directory() -> str | None:
    """None where nothing can be written: kernels then compile once per process."""
    base = Path(numba.config.CACHE_DIR or cache_folder())
    directory = base / f"kernels-{source_digest(Path(__file__).parent)}"
    try:
        directory.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=directory).close()
    except OSError:
        return None
    return str(directory)


class Kernel:
    """Calls compiled code directly, with the types of its first call from Python.

    numba's own dispatch spends ten microseconds on the types in our named tuples, which is more
    than most phases take. So always pass a kernel the same types, and contiguous arrays.
    """

    def __init__(self, dispatcher: Any) -> None:
        self.dispatcher = dispatcher
        self._numba_type_ = numba.typeof(dispatcher)  # lets other kernels call this one
        self._entry: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self._entry is None:
            self._entry = self.dispatcher.compile(tuple(map(numba.typeof, arguments)))
        return self._entry(*arguments)


def kernel(function: Function) -> Function:
    """Compiled code that Python calls. It releases the GIL."""
    directory = _cache_directory()
    # numba reads this global while decorating; other libraries must not inherit our folder.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, directory or ""
    try:
        dispatcher = numba.njit(cache=directory is not None, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous
    return cast(Function, dispatcher if numba.config.DISABLE_JIT else Kernel(dispatcher))


def helper(function: Function) -> Function:
    """Compiled code that is inlined into kernels. Only compiled code may call it."""
    options = {"no_cpython_wrapper": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


def view(function: Function) -> Function:
    """A helper that returns part of an array, which numba allows only once inlined as source."""
    return cast(Function, numba.njit(inline="always")(function))
