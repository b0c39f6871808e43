"""The one place that calls a user's function. It says clearly where that went wrong."""

import pickle
import random
import reprlib
import threading
import traceback
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.base.errors import InputError, KernelsCannot
from imfea.usercode.copies import copies_of
from imfea.usercode.functions import hashable, name_of
from imfea.usercode.identity import is_library_file, is_our_file

# A student's function need not be safe for threads, even when several runs share it.
# Re-entrant, as a function may itself call `solve`.
ONE_AT_A_TIME = threading.RLock()
_steps_under_way: list[str] = []  # of the thread that holds the lock
_MOST_YIELDED = 10**6
_WATCH_EVERY = 23  # calls, after as many in a row; looking takes longer than most functions do


@dataclass
class Calls:
    """Those of one run."""

    copies: dict[object, Callable[..., object]] = field(default_factory=dict)  # by their originals
    arguments: dict[int, tuple] = field(default_factory=dict)  # an objective's, by their id
    counts: Counter[str] = field(default_factory=Counter)  # by setting
    unseeded: str = ""  # a warning, once a function has drawn from a global generator


_calls: ContextVar[Calls | None] = ContextVar("calls", default=None)


@contextmanager
def _making(calls: Calls) -> Iterator[Calls]:
    token = _calls.set(calls)
    try:
        yield calls
    finally:
        _calls.reset(token)


def in_a_run() -> AbstractContextManager[Calls]:
    return _making(_calls.get() or Calls())


def afresh(
    functions: Sequence[Callable[..., object]],
    objective: Callable[..., object] | None = None,
    args: tuple = (),
) -> AbstractContextManager[Calls]:
    """Meanwhile, this thread calls copies. So the functions stay as they were given."""
    if not (functions or objective):
        return _making(Calls())
    with ONE_AT_A_TIME:
        own_args, *copies = copies_of([args, objective], list(functions))
    originals = [objective and hashable(objective), *map(hashable, functions)]
    return _making(Calls(dict(zip(originals, copies, strict=True)), {id(args): own_args}))


def call(function: Callable[..., object], *arguments: object, args: tuple = ()) -> Any:
    calls = _calls.get()
    if calls and calls.copies:
        function = calls.copies.get(hashable(function), function)
        args = calls.arguments.get(id(args), args)
    # A step such as an optimiser may start threads, and wait for them while it holds the lock.
    with nullcontext() if calls is None and _steps_under_way else ONE_AT_A_TIME:
        return function(*arguments, *args)


class GlobalGenerators(NamedTuple):
    """The state of `np.random` and of `random`, which a run's seed does not reach."""

    numpy: bytes
    python: tuple

    @staticmethod
    def now() -> "GlobalGenerators":
        return GlobalGenerators(pickle.dumps(np.random.get_state(legacy=False)), random.getstate())

    def put_back(self) -> None:
        np.random.set_state(pickle.loads(self.numpy))
        random.setstate(self.python)


def unseeded(function: str) -> str:
    return (
        f"{function} draws from np.random or random, so the seed does not decide the run; take "
        "random numbers from rng"
    )


class Unexpected(Exception):
    """What is wrong with a value that a function gave, as a clause."""


def shown(value: object) -> str:
    return " ".join(reprlib.repr(value).split())


def numbers_in(value: object, what: str) -> NDArray:
    """As an array, which may still be the user's own."""
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        raise Unexpected(f"{what} is {shown(value)}, which has no regular shape") from None
    if array.dtype.kind not in "biuf":
        raise Unexpected(f"{what} is {shown(value)}, and not numbers")
    return array


def in_order(value: object) -> Sequence[Any]:
    """The items of a list, a tuple or an array. Anything else has none."""
    if isinstance(value, tuple | list):
        return value
    with suppress(TypeError, ValueError):
        return list(np.asarray(value))
    return ()


def whole_numbers_in(value: object, what: str, count: int) -> NDArray[np.int64]:
    array = numbers_in(value, what)
    if array.shape != (count,):
        raise Unexpected(f"{what} has the shape {array.shape}, and not ({count},)")
    kind = array.dtype.kind
    if kind == "b" or (kind == "f" and not ((abs(array) < 2**53) & (array == array.round())).all()):
        raise Unexpected(f"{what} is {shown(value)}, and not whole numbers")
    return array.astype(np.int64)


def advice_on_wrapping(genomes: int) -> str:
    """For an answer that holds so many genomes in a tuple, a list or an array."""
    if genomes == 1:
        return "; return the genome itself, and not a tuple or a list of one"
    return f"; return one child, not {genomes}" if genomes else ""


def _place_of(error: Exception) -> str:
    """The last line of the user's own code that ran."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        file = frame.filename
        # Compiled libraries name the files that they were built from, without the folder.
        is_built = file.endswith((".pyx", ".pxd", ".pxi")) or file.startswith("<frozen")
        if not (is_built or is_library_file(file) or is_our_file(file)):
            return f" in line {frame.lineno}" + (f" ({frame.line})" if frame.line else "")
    return ""


class Caller(NamedTuple):
    """`when` is such as "in generation 3 on island 2"."""

    setting: str
    function: Callable[..., object]
    arguments: str
    returns: str

    def call(self, when: str, *arguments: object) -> Any:
        """The error keeps the function's own traceback, as its cause."""
        try:
            return self.unguarded(*arguments)
        except KernelsCannot:
            raise
        except Exception as error:
            kind = "" if isinstance(error, Unexpected) else f"{type(error).__name__}: "
            raise self.error(when, f"failed{_place_of(error)} with {kind}{error}") from error

    def unguarded(self, *arguments: object) -> Any:
        with ONE_AT_A_TIME:
            before = self._look()
            _steps_under_way.append(self.setting)
            try:
                answer = call(self.function, *arguments)
                if isinstance(answer, Iterator):
                    answer = list(islice(answer, _MOST_YIELDED))
            finally:
                _steps_under_way.pop()
            if before and before != GlobalGenerators.now() and (calls := _calls.get()):
                calls.unseeded = unseeded(f"{self.setting}={name_of(self.function)}")
            return answer

    def _look(self) -> GlobalGenerators | None:
        """Only round the calls that are watched. A measure has no part in the run."""
        if (calls := _calls.get()) is None or calls.unseeded or self.setting == "measure":
            return None
        count = calls.counts[self.setting] = calls.counts[self.setting] + 1
        return None if count > _WATCH_EVERY and count % _WATCH_EVERY else GlobalGenerators.now()

    def wrong_answer(self, when: str, problem: object) -> InputError:
        return self.error(when, f"gave a wrong answer: {problem}")

    def error(self, when: str, happened: str) -> InputError:
        name = name_of(self.function)
        return InputError(
            f"{self.setting}={name}, {when}, {happened}. "
            f"Expected: {name}({self.arguments}) returns {self.returns}"
        )
