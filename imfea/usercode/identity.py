"""Tells one function of a user from another, by its code and the values that it reaches.

Equal identities are no proof, so a study also repeats a few stored runs.
"""

import hashlib
import inspect
import os
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

PREFIX = "rule "
UNKNOWN = "a rule that cannot be identified"
IDENTITY = re.compile(f"{PREFIX}[0-9a-f]{{64}}|{UNKNOWN}")
_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(...))
# Asked of a module, as under Homebrew `sysconfig` gives another path, through a link.
_STANDARD_LIBRARY = str(Path(inspect.__file__).parent) + os.sep
_OUR_FOLDER = str(Path(__file__).parents[1]) + os.sep


def is_library_file(file: str) -> bool:
    """By its place, as a user's module may have the name of a standard one."""
    return "site-packages" in file or "dist-packages" in file or file.startswith(_STANDARD_LIBRARY)


def is_our_file(file: str) -> bool:
    return file.startswith(_OUR_FOLDER)


def described(rule: Callable[..., Any], with_caches: bool = False) -> str:
    """Its code and the values that it reaches, or nothing if that cannot be told."""
    try:
        return repr(_Describer(getattr(rule, "__module__", None), with_caches)(rule))
    except Exception:  # it reaches something with no value to speak of, such as an open file
        return ""


def rule_identity(rule: Callable[..., Any], with_caches: bool = False) -> str:
    """Up to 0.3 it was `with_caches`: with all that a shop had worked out about itself so far."""
    text = described(rule, with_caches)
    return PREFIX + hashlib.sha256(text.encode()).hexdigest() if text else UNKNOWN


def names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)


def is_installed(value: Any) -> bool:
    """Libraries go by their names. Only the user's own code is looked into."""
    module = value if isinstance(value, ModuleType) else inspect.getmodule(value)
    if module is None or module.__name__ == "__main__":
        return False
    file = getattr(module, "__file__", None)
    return not file or is_library_file(file) or is_our_file(file)


def _without_caches(value: Any, part: Any) -> Any:
    """A shop is the same shop before and after it is asked for its lower bound."""
    kind = type(value)
    if not isinstance(part, dict) or not kind.__module__.startswith("imfea."):
        return part
    return {
        name: one
        for name, one in part.items()
        if not isinstance(getattr(kind, name, None), cached_property)
    }


class _Describer:
    """Nested lists of plain values, with no address in memory."""

    def __init__(self, home: str | None, with_caches: bool) -> None:
        self.home, self.with_caches = home, with_caches
        self.open: list[int] = []
        self.names: set[str] = set()  # the attributes that the code may ask a module for

    def __call__(self, value: Any) -> Any:
        if type(value) in _PLAIN:
            return value
        if id(value) in self.open:
            return ["cycle", self.open.index(id(value))]
        self.open.append(id(value))
        try:
            return [type(value).__name__, *self._parts(value)]
        finally:
            self.open.pop()

    def _parts(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple):
            return list(map(self, value))
        if isinstance(value, set | frozenset):
            return sorted(repr(self(item)) for item in value)
        if type(value) is dict:
            return list(map(self, value.items()))
        if isinstance(value, CodeType):
            return [value.co_code, value.co_names, self(value.co_consts)]
        if isinstance(value, MethodType):
            return [self(value.__func__), self(value.__self__)]
        if isinstance(value, staticmethod | classmethod):
            return [self(value.__func__)]
        if isinstance(value, property):
            return [self(value.fget)]
        if isinstance(value, ModuleType):
            return [value.__name__] if is_installed(value) else self._used(vars(value))
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        reduced = value.__reduce_ex__(4)
        if isinstance(reduced, str):
            return [reduced, self(getattr(value, "__wrapped__", None))]
        if not self.with_caches:
            reduced = [_without_caches(value, part) for part in reduced]
        return [self(list(part) if isinstance(part, Iterator) else part) for part in reduced]

    def _used(self, namespace: Mapping[str, Any]) -> list[Any]:
        return [[name, self(namespace[name])] for name in sorted(self.names & namespace.keys())]

    def _function(self, function: FunctionType) -> list[Any]:
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        if is_installed(function) and function.__module__ != self.home:
            return [function.__module__, function.__qualname__, self(cells)]
        outer, self.names = self.names, set(names_in(function.__code__))
        own = (function.__code__, function.__defaults__, function.__kwdefaults__, vars(function))
        parts = [self(own), self(cells), *self._used(function.__globals__)]
        self.names = outer
        return parts

    def _class(self, kind: type) -> list[Any]:
        if is_installed(kind) and kind.__module__ != self.home:
            return [kind.__module__, kind.__qualname__]
        members = {
            name: member
            for name, member in vars(kind).items()
            if name == "__call__" or not (name.startswith("__") or name == "_abc_impl")
        }
        return [self(kind.__bases__), self(members)]
