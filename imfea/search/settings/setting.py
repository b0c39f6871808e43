"""All that is known of one setting: its words, its values, its control, and when it applies."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

import numpy as np

from imfea.base.errors import InputError, quoted
from imfea.search.settings.methods import MATRIX, Method
from imfea.search.settings.needs import Need
from imfea.usercode.calling import Caller
from imfea.usercode.functions import hashable


@dataclass(frozen=True)
class Setting:
    """With neither `choices` nor `limits` it is a switch. Text may hold `Words` in braces."""

    default: Any
    title: str
    help: str
    group: str
    choices: Mapping[str, str] = field(default_factory=dict)  # each with its title
    methods: Mapping[str, Method] = field(default_factory=dict)  # where its choices are methods
    off: str = ""  # how to switch it off, where None would be taken to say so
    own: Method | None = None  # what a user's function is here, if it takes one
    aliases: Mapping[str, str] = field(default_factory=dict)
    limits: tuple[float, float] | None = None  # whole numbers only, if the first is an int
    named: Mapping[Any, str] = field(default_factory=dict)  # special values, each with its title
    slider: tuple[Any, Any, Any] | None = None  # least, most, step
    stops: Sequence[float] = ()  # a slider with uneven steps
    step: Any = 1  # of a number that is typed
    sweep: Sequence[Any] = ()  # the values that a sweep starts with
    needs: Sequence[Need] = ()  # without any of which it cannot change the run
    strict: bool = False  # whether it is refused, and not ignored, without the first of its needs
    picks_kernels: bool = False  # whether its value decides what must be compiled
    mid_run: bool = False  # whether `at` can change it
    function_mid_run: bool = False  # whether `at` can give it a function even so
    spread: Sequence[Any] = ()  # if islands can differ in it: the values that the app gives six
    differs: bool = False  # whether islands can differ in it even so
    parse: Callable[[Any], Any] | None = None  # of a value that has parts, and so no one control
    only: str | None = None  # the kind of problem that it needs
    choice_only: Mapping[str, str] = field(default_factory=dict)  # the same, for single choices

    @property
    def is_switch(self) -> bool:
        return not (self.choices or self.limits or self.parse)

    @property
    def by_island(self) -> bool:
        return self.differs or bool(self.spread)

    @property
    def offered(self) -> list[Any]:
        """The values that its control has."""
        if self.slider is None:
            return list(self.choices or self.stops)
        least, most, step = self.slider
        return [round(least + at * step, 9) for at in range(round((most - least) / step) + 1)]

    def method(self, value: Any) -> Method:
        """Of a setting that has `methods`. The only other kind of value is a matrix of links."""
        if self.own and callable(value):
            return self.own.of(value)
        return self.methods[value] if isinstance(value, str) else MATRIX

    def caller(self, name: str, value: Any, returns: str = "") -> Caller | None:
        """None for a built-in method. `returns` is given where that depends on the problem."""
        if not (self.own and callable(value)):
            return None
        return Caller(name, value, self.own.arguments, returns or self.own.returns)

    def needs_on(self, kind: str) -> list[Need]:
        return [need for need in self.needs if need.only in (None, kind)]

    def serves(self, value: Any, kind: str) -> bool:
        """Whether this kind of problem reads it at all."""
        return self.only in (None, kind) or (value != self.default and self.allows(value, kind))

    def allows(self, value: Any, kind: str) -> bool:
        """Users' own functions and lists serve every kind of problem."""
        if callable(value) or isinstance(value, tuple):
            return True
        needs = self.choice_only.get(value, self.only) if isinstance(value, str) else self.only
        return needs in (None, kind) or value == self.default

    def refuse_none(self, name: str, value: Any) -> None:
        if value is None and self.off:
            raise InputError(
                f"{name}=None is unclear: for no {name}, give {self.off}; for the algorithm's own, "
                "leave it out"
            )

    def checked(self, name: str, value: Any) -> Any:
        self.refuse_none(name, value)
        if value is None is self.default or (isinstance(value, str) and value in self.named):
            return value
        if self.own and callable(value):
            return hashable(value)
        if self.parse:
            return self.parse(value)
        if self.limits:
            return _number(name, value, *self.limits)
        if self.is_switch:
            if not isinstance(value, bool | np.bool_):
                raise InputError(f"{name} must be true or false, not {quoted(value)}")
            return bool(value)
        if not isinstance(value, str) or self.aliases.get(value, value) not in self.choices:
            listed = ", ".join(self.choices)
            hint = "; in Python it can also be a function" if self.own else ""
            raise InputError(f"{name} must be one of {listed}, not {quoted(value)}{hint}")
        return self.aliases.get(value, value)


def declare(default: Any, title: str, help: str, group: str, **facts: Any) -> Any:
    """A dataclass field that carries its `Setting`."""
    if "methods" in facts:
        facts["choices"] = {name: method.title for name, method in facts["methods"].items()}
    return field(
        default=default, metadata={"setting": Setting(default, title, help, group, **facts)}
    )


def _number(name: str, value: Any, least: float, most: float) -> float:
    whole, number = isinstance(least, int), value
    fits = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
    if not fits or not least <= number <= most:
        kind = "whole number" if whole else "number"
        wanted = "finite number" if least < 0 else f"{kind} from {least:g} to the limit of {most:,}"
        raise InputError(f"{name} must be a {wanted}, not {quoted(value)}")
    return int(number) if whole else float(number) + 0.0  # which makes -0.0 plain 0.0


def from_text(text: str) -> Any:
    """A setting's value as typed on a command line or in a link. `Settings` then checks it."""
    for convert in (int, float):
        with suppress(ValueError):
            return convert(text)
    return {"true": True, "false": False}.get(text.lower(), text)
