"""Copies users' functions with all that they remember, so that a run leaves them as they were.

`copy.deepcopy` does not copy functions. cloudpickle does, but in the process that pickled a class
it writes the copied methods into the user's own class.
"""

import io
import pickle
import random
import sys
from abc import ABCMeta
from collections.abc import Callable
from functools import partial
from types import CellType, FunctionType, ModuleType
from typing import Any, TypeGuard

import numpy as np

from imfea.usercode.identity import GENERATORS, is_installed, names_in

# Other libraries' objects are shared, as they may stand for a window, a file or a queue.
_OF_PLAIN_DATA = (
    *("builtins", "array", "collections", "functools", "itertools", "random", "types"),
    *("numpy", "pandas"),
)
_GLOBAL_GENERATORS = (np.random.random.__self__, random.random.__self__)  # type: ignore[attr-defined]
_ATTRIBUTES = ("__defaults__", "__kwdefaults__", "__dict__", "__qualname__", "__module__")


def _shared(number: int) -> None:
    """Only a name in the pickle, for an object that is not copied. See `_Reader`."""


def _is_imported(namespace: dict[str, Any]) -> bool:
    name = namespace.get("__name__", "")
    return name != "__main__" and getattr(sys.modules.get(name), "__dict__", None) is namespace


def _can_be_viewed(base: object) -> TypeGuard[np.ndarray]:
    return type(base) is np.ndarray and base.flags.c_contiguous and not base.dtype.hasobject


def _set_attributes(target: object, attributes: dict[str, object]) -> None:
    for name, value in attributes.items():
        setattr(target, name, value)


def _fill_function(function: FunctionType, state: tuple[dict[str, Any], dict[str, Any]]) -> None:
    _set_attributes(function, state[0])
    function.__globals__.update(state[1])


class _Writer(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.shared: list[object] = []
        self.shares_generators = False
        self._namespaces: dict[int, dict[str, Any]] = {}

    def _share(self, value: object) -> tuple:
        self.shared.append(value)
        return _shared, (len(self.shared) - 1,)

    def reducer_override(self, value: Any) -> Any:
        if value is _shared:
            return NotImplemented
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, CellType):
            filled = {} if value == CellType() else {"cell_contents": value.cell_contents}
            return CellType, (), filled, None, None, _set_attributes
        if type(value) in (staticmethod, classmethod):
            return type(value), (value.__func__,)
        if type(value) is property:
            return property, (value.fget, value.fset, value.fdel)
        if type(value) is np.ndarray and _can_be_viewed(base := value.base):
            offset = value.ctypes.data - base.ctypes.data  # a view must stay a view
            return np.ndarray, (value.shape, value.dtype, base, offset, value.strides)
        try:
            reduced = None if self._stays(value) else value.__reduce_ex__(4)
        except Exception:  # such as a lock, or a generator
            reduced = None
        return reduced if isinstance(reduced, tuple) else self._share(value)

    def _stays(self, value: object) -> bool:
        if isinstance(value, GENERATORS):
            return self.shares_generators or value in _GLOBAL_GENERATORS
        if type(value) is object or isinstance(value, ModuleType | np.memmap | np.dtype | np.ufunc):
            return True
        is_data = type(value).__module__.partition(".")[0] in _OF_PLAIN_DATA
        return not (is_data or isinstance(value, partial)) and is_installed(type(value))

    def _function(self, function: FunctionType) -> tuple:
        namespace, used = function.__globals__, {}
        if not _is_imported(namespace):
            used = {k: namespace[k] for k in names_in(function.__code__) if k in namespace}
            if id(namespace) not in self._namespaces:
                self._namespaces[id(namespace)] = dict(namespace)
            namespace = self._namespaces[id(namespace)]
        elif is_installed(function) and "<locals>" not in function.__code__.co_qualname:
            return self._share(function)
        make = _Shared(partial(FunctionType, function.__code__, namespace, function.__name__, None))
        attributes = {name: getattr(function, name) for name in _ATTRIBUTES}
        return make, (function.__closure__,), (attributes, used), None, None, _fill_function

    def _class(self, kind: type) -> tuple:
        """One from a script or a notebook is copied too, as its methods reach the globals."""
        is_plain = type(kind) in (type, ABCMeta) and "__slots__" not in vars(kind)
        has_home = kind.__module__ != "__main__" and "<locals>" not in kind.__qualname__
        if has_home or not is_plain or is_installed(kind) or issubclass(kind, BaseException):
            return self._share(kind)
        fixed, members = {"__qualname__": kind.__qualname__}, dict[str, Any]()
        for name, member in vars(kind).items():
            if name not in ("__dict__", "__weakref__", "_abc_impl", "__abstractmethods__"):
                is_pythons = name.startswith("__") and not isinstance(member, FunctionType)
                (fixed if is_pythons else members)[name] = member
        metaclass: Callable[..., type] = type(kind)
        make = _Shared(lambda bases: metaclass(kind.__name__, bases, fixed))
        return make, (kind.__bases__,), members, None, None, _set_attributes


class _Shared:
    """Makes a function one of imfea's objects, which are never copied."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)


class _Reader(pickle.Unpickler):
    shared: list[object]

    def find_class(self, module: str, name: str) -> Any:
        return self.shared.__getitem__


def copies_of(objective: list[Any], others: list[Any]) -> list[Any]:
    """What they share with each other, their copies share. Imported modules are not copied.

    Nor are an objective's generators, or every run would meet the same noise.
    """
    writer = _Writer(file := io.BytesIO())
    try:
        for values in (objective, others):
            writer.shares_generators = values is objective
            writer.dump(values)
        reader = _Reader(io.BytesIO(file.getvalue()))
        reader.shared = writer.shared
        return [*reader.load(), *reader.load()]
    except Exception:  # the originals are used, and a study is refused if that changes a result
        return [*objective, *others]
