"""The decorators that compile code."""

import threading
from collections.abc import Callable
from functools import singledispatch, wraps
from types import FunctionType
from typing import Any, NoReturn, TypeVar, cast

import numba
from numba.extending import overload

from imfea.search.engine.compiled.cache import kernel_folder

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


_choosing_folder = threading.Lock()


def brief(function: Function) -> Function:
    """Goes under `@kernel` for light bookkeeping, which then keeps the GIL.

    In a busy server, handing the GIL to another thread takes longer than such a kernel does.
    """
    cast(Any, function).keeps_the_gil = True
    return function


def _cached(function: Callable[..., Any], subfolder: str = "") -> Any:
    directory = kernel_folder()
    options = _OPTIONS | {"nogil": not hasattr(function, "keeps_the_gil")}
    # numba reads this global while decorating; other libraries must not inherit our folder.
    with _choosing_folder:
        previous = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(directory / subfolder) if directory else ""
        try:
            return numba.njit(cache=directory is not None, **options)(function)
        finally:
            numba.config.CACHE_DIR = previous


class Kernel:
    """Calls compiled code directly, with the types of its first call from Python.

    numba's own dispatch spends ten microseconds on the types in our named tuples, which is more
    than most phases take. So always pass a kernel the same types, and contiguous arrays.
    """

    has_any_run = False

    def __init__(self, dispatcher: Any) -> None:
        self.dispatcher, self.py_func = dispatcher, dispatcher.py_func
        self._numba_type_ = numba.typeof(dispatcher)  # lets other kernels call this one
        self._entry: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self._entry is None:
            self._entry = self.dispatcher.compile(tuple(map(numba.typeof, arguments)))
            Kernel.has_any_run = True
        return self._entry(*arguments)


def kernel(function: Function) -> Function:
    """Compiled code that Python calls. It releases the GIL, unless it is `brief`."""
    return function if numba.config.DISABLE_JIT else cast(Function, Kernel(_cached(function)))


def generic_kernel(function: Function, variant: str = "") -> Function:
    """A kernel for each class of first argument, and so for each kind of problem.

    Each has a cache of its own, as two processes that add to one cache can mix up its entries.
    So a second kernel of one function, for other types, must be given a `variant` name.
    It also makes a helper into something that Python can call.
    """
    function = getattr(function, "py_func", function)
    entries: dict[type, Callable[..., Any]] = {}

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if (entry := entries.get(type(arguments[0]))) is None:
            kind, types = type(arguments[0]), tuple(map(numba.typeof, arguments))
            entry = entries[kind] = _cached(function, kind.__name__ + variant).compile(types)
        return entry(*arguments)

    return function if numba.config.DISABLE_JIT else cast(Function, call)


def operator(declaration: Callable[..., Any]) -> Any:
    """`functools.singledispatch` for compiled code: add a case with `@name.register(Class)`."""
    dispatched = singledispatch(declaration)

    @overload(dispatched, jit_options=_OPTIONS, strict=False)
    @wraps(declaration)
    def choose(first: Any, *_: Any) -> Any:
        return dispatched.dispatch(first.instance_class)

    return dispatched


class Helper:
    """Compiles sooner without an entry for Python, but numba would crash on a call from there."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.py_func = function
        self.dispatcher = numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)
        self._numba_type_ = numba.typeof(self.dispatcher)

    def __call__(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError(
            f"{self.py_func.__name__} is a compiled helper, which only a kernel can call; "
            "docs/extending.md shows how to write a part in plain Python"
        )


def helper(function: Function) -> Function:
    """Compiled code that is inlined into kernels. Only compiled code may call it."""
    return function if numba.config.DISABLE_JIT else cast(Function, Helper(function))


def _interpreted(compiled: Kernel | Helper) -> Callable[..., Any]:
    code, names = compiled.py_func.__code__, compiled.py_func.__globals__
    called = {name: names[name] for name in code.co_names if isinstance(names.get(name), Helper)}
    return FunctionType(code, names | {name: _interpreted(one) for name, one in called.items()})


def for_a_small_task(function: Function) -> Function:
    """The kernel, or its source as plain Python while numba has not started.

    Starting takes half a second, which showing a stored run can do without.
    """
    is_cold = isinstance(function, Kernel) and not Kernel.has_any_run
    return cast(Function, _interpreted(cast(Kernel, function))) if is_cold else function


def view(function: Function) -> Function:
    """A helper that returns part of an array, which numba allows only once inlined as source."""
    return cast(Function, numba.njit(inline="always")(function))
