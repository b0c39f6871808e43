"""Users' functions as values: their names, and what stands in for them in a saved run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from keyword import iskeyword
from typing import Any, NoReturn

from imfea.base.errors import InputError

_LONGEST_NAME = 60


def name_of(function: Callable[..., object]) -> str:
    if isinstance(function, partial) and not hasattr(function, "__name__"):
        return name_of(function.func)
    name = getattr(function, "__name__", type(function).__name__)
    return " ".join(str(name).strip("<>").split())[:_LONGEST_NAME] or "function"


def as_typed(value: object) -> str:
    """In Python, with each function by its name."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {as_typed(one)}" for key, one in value.items()) + "}"
    if isinstance(value, tuple):
        return f"[{', '.join(map(as_typed, value))}]"
    if not callable(value):
        return repr(value)
    name = name_of(value)
    return name if name.isidentifier() and not iskeyword(name) else "your_function"


class _ByIdentity(partial):
    def __hash__(self) -> int:
        return id(self.func)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and self.func is other.func


def hashable(function: Callable[..., object]) -> Callable[..., object]:
    """Settings must be, and an instance of a dataclass is not."""
    try:
        hash(function)
    except TypeError:
        return _ByIdentity(function)
    return function


@dataclass(frozen=True)
class Unsaved:
    """Code is never saved, so a saved run knows only a function's name."""

    name: str
    setting: str
    number: int = 0  # tells apart two functions of one name

    @property
    def __name__(self) -> str:
        return self.name

    @property
    def lack(self) -> str:
        used = "a custom rate rule" if self.setting == "rate_rule" else "a function of your own"
        return (
            f"this run used {used} ({self.setting}={self.name}), which is not saved; pass it again"
        )

    def __call__(self, *_: object) -> NoReturn:
        raise InputError(self.lack)


def map_functions(value: Any, change: Callable[[Callable[..., object]], Any]) -> Any:
    """A copy of nested dicts and tuples, with each function in them changed."""
    if isinstance(value, Mapping):
        return {key: map_functions(part, change) for key, part in value.items()}
    if isinstance(value, tuple | list):
        return tuple(map_functions(part, change) for part in value)
    return change(value) if callable(value) else value
