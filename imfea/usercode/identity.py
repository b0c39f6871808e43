"""Tells one function of a user from another, by its code and the values that it reaches.

Equal identities are no proof, so a study also repeats a few stored runs.
"""

import hashlib
import inspect
import os
import random
import re
import sys
import uuid
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, GeneratorType, MethodType, ModuleType
from typing import Any

import numpy as np

from imfea.usercode.stored_names import stored_field, stored_module

PREFIX = "rule "
UNKNOWN = "a rule that cannot be identified"
IDENTITY = re.compile(f"{PREFIX}[0-9a-f]{{64}}|{UNKNOWN}")
GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(...))
# Asked of a module, as under Homebrew `sysconfig` gives another path, through a link.
_STANDARD_LIBRARY = str(Path(inspect.__file__).parent) + os.sep
_OUR_FOLDER = str(Path(__file__).parents[1]) + os.sep


def is_library_file(file: str) -> bool:
    """By its place, as a user's module may have the name of a standard one."""
    return "site-packages" in file or "dist-packages" in file or file.startswith(_STANDARD_LIBRARY)


def is_our_file(file: str) -> bool:
    return file.startswith(_OUR_FOLDER)


class Objective:
    """A user's objective with its arguments. Its generators are noise, and no part of its state."""

    def __init__(self, name: str, function: object, args: tuple[object, ...]) -> None:
        self.__name__, self.function, self.args = name, function, args

    def __call__(self) -> None:
        """It stands among functions, to be described."""

    def now(self) -> tuple[str, Callable[[], None]]:
        """Its description, and what puts its generators back to where they are."""
        watcher = _Watcher(getattr(self.function, "__module__", None), skips_generators=True)
        text = watcher.text_of([self.function, self.args])
        rewinds = list(map(_rewinder, watcher.generators))

        def rewind() -> None:
            for one in rewinds:
                one()

        return text, rewind


def _rewinder(generator: Any) -> Callable[[], None]:
    if isinstance(generator, np.random.Generator):
        return partial(setattr, generator.bit_generator, "state", generator.bit_generator.state)
    if isinstance(generator, np.random.RandomState):
        return partial(generator.set_state, generator.get_state(legacy=False))
    return partial(generator.setstate, generator.getstate())


def described(function: Callable[..., object]) -> str:
    """A text that changes with whatever the function remembers. It holds in this process only."""
    if isinstance(function, Objective):
        return function.now()[0]
    return _Watcher(getattr(function, "__module__", None)).text_of(function)


def rule_identity(rule: Callable[..., object], with_caches: bool = False) -> str:
    """Folders up to 0.3 have it `with_caches`: with all that a shop had worked out about itself."""
    try:
        text = repr(_Describer(getattr(rule, "__module__", None), with_caches)(rule))
    except Exception:  # it reaches something with no value to speak of, such as an open file
        return UNKNOWN
    return PREFIX + hashlib.sha256(text.encode()).hexdigest()


def names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)


def is_installed(value: object) -> bool:
    """Libraries go by their names. Only the user's own code is looked into."""
    module = value if isinstance(value, ModuleType) else inspect.getmodule(value)
    if module is None or module.__name__ == "__main__":
        return False
    file = getattr(module, "__file__", None)
    return not file or is_library_file(file) or is_our_file(file)


def _without_caches(value: object, part: object) -> object:
    """A shop is the same shop before and after it is asked for its lower bound."""
    kind = type(value)
    if not isinstance(part, dict) or not kind.__module__.startswith("imfea."):
        return part
    return {
        name: stored_field(name, one)
        for name, one in part.items()
        if not isinstance(getattr(kind, name, None), cached_property)
    }


def _name_of(named: type | FunctionType) -> list[str]:
    return [stored_module(named.__module__, named.__qualname__), named.__qualname__]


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
            return [*_name_of(function), self(cells)]
        outer, self.names = self.names, set(names_in(function.__code__))
        own = (function.__code__, function.__defaults__, function.__kwdefaults__, vars(function))
        parts = [self(own), self(cells), *self._used(function.__globals__)]
        self.names = outer
        return parts

    def _class(self, kind: type) -> list[Any]:
        if is_installed(kind) and kind.__module__ != self.home:
            return _name_of(kind)
        members = {
            name: member
            for name, member in vars(kind).items()
            if name == "__call__" or not (name.startswith("__") or name == "_abc_impl")
        }
        return [self(kind.__bases__), self(members)]


class _Watcher(_Describer):
    """Sees all the state that it can, and looks at each object once."""

    def __init__(self, home: str | None, *, skips_generators: bool = False) -> None:
        super().__init__(home, with_caches=False)
        self.skips_generators = skips_generators
        self.generators: list[object] = []
        self.seen: dict[int, object] = {}  # it holds them, so that no id is used twice

    def text_of(self, value: object) -> str:
        try:
            return repr(self(value))
        except RecursionError:  # what cannot be seen may have changed
            return uuid.uuid4().hex

    def __call__(self, value: Any) -> Any:
        if type(value) in _PLAIN:
            return hash(value) if type(value) is bytes else value  # an array's may be long
        if id(value) in self.seen:
            return "seen"
        if not isinstance(value, ModuleType):  # each function uses its own part of a module
            self.seen[id(value)] = value
        if self.skips_generators and isinstance(value, GENERATORS):
            self.generators += [] if isinstance(value, random.SystemRandom) else [value]
            return "noise"
        if isinstance(value, GeneratorType):
            return self(inspect.getgeneratorlocals(value))
        try:
            return super().__call__(value)
        except RecursionError:
            raise
        except Exception:  # such as a lock, or an object that refuses to be pickled
            return self(getattr(value, "__dict__", None))

    def _function(self, function: FunctionType) -> list[Any]:
        """It may import a module of the user's as it runs."""
        outer, self.names = self.names, set(names_in(function.__code__))
        imported = [] if is_installed(function) else self._used(sys.modules)
        self.names = outer
        return [*super()._function(function), imported]
