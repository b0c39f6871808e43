"""Settings that differ by generation (`at`) or by island (`per_island`), and their text.

Only shapes are checked here. `Settings` checks the names and values.
"""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, NoReturn

from imfea.base.errors import InputError, quoted
from imfea.search.settings.setting import from_text
from imfea.usercode.functions import name_of

RESTART, CUT, LINK = ACTIONS = ("restart", "cut", "link")
MOST_CHANGES = 1_000
_AT = "at must map generations to changes, as in {100: {'topology': 'ring'}} or 100:topology=ring"
_PER_ISLAND = "per_island must give lists, as in {'mutation_rate': [1, 3]} or mutation_rate=1,3"


class Frozen(dict):
    """Hashable, as settings are, and still a dict to JSON and to `==`."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple:
        return type(self), (dict(self),)

    def __setitem__(self, *_: Any) -> NoReturn:
        raise TypeError("settings cannot be altered; make new ones")


class PerIsland(Frozen):
    def __str__(self) -> str:
        return ";".join(f"{name}={_text(values)}" for name, values in self.items())


class Changes(Frozen):
    def __str__(self) -> str:
        return ";".join(
            f"{generation}:{name}={_text(value)}"
            for generation, entry in self.items()
            for name, value in entry.items()
        )


def is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _text(value: Any, between: str = ",") -> str:
    if isinstance(value, tuple):
        return between.join(_text(part, "-") for part in value)
    if callable(value):
        return name_of(value)
    return str(int(value) if isinstance(value, bool) else value).removesuffix(".0")


def _value(name: str, text: str) -> Any:
    parts = [part.strip() for part in text.split(",")]
    if name in (CUT, LINK) or (name == "topology" and parts[1:]):
        return [list(map(from_text, part.split("-"))) for part in parts]
    return list(map(from_text, parts)) if parts[1:] else from_text(parts[0])


def _assignments(text: str, usage: str) -> list[tuple[str, str]]:
    pairs = [part.partition("=") for part in text.split(";") if part.strip()]
    if not all(equals for _, equals, _ in pairs):
        raise InputError(f"{usage}, not {quoted(text)}")
    return [(name.strip().replace("-", "_"), value) for name, _, value in pairs]


def per_island_of(given: Any) -> PerIsland:
    if type(given) is PerIsland and not given:
        return given
    if isinstance(given, str):
        pairs = _assignments(given, _PER_ISLAND)
        given = {name: [from_text(one.strip()) for one in text.split(",")] for name, text in pairs}
    if not isinstance(given, Mapping) or not all(map(is_list, given.values())):
        raise InputError(f"{_PER_ISLAND}, not {quoted(given)}")
    return PerIsland({name: tuple(values) for name, values in given.items()})


def _entries(text: str) -> dict[str, dict[str, Any]]:
    entries: dict[str, dict[str, Any]] = {}
    for key, value in _assignments(text, _AT):
        generation, _, name = (part.strip() for part in key.partition(":"))
        if name in (entry := entries.setdefault(generation, {})):
            raise InputError(f"at gives {quoted(name)} twice for generation {generation}")
        entry[name] = _value(name, value)
    return entries


def changes_of(given: Any) -> Changes:
    """In order of generation. TOML and JSON give generations as text."""
    if type(given) is Changes and not given:
        return given
    given = _entries(given) if isinstance(given, str) else given
    if not isinstance(given, Mapping) or len(given) > MOST_CHANGES:
        raise InputError(f"{_AT}, for up to {MOST_CHANGES:,} generations, not {quoted(given)}")
    entries: dict[int, dict[str, Any]] = {}
    for key, entry in given.items():
        generation: Any = from_text(key) if isinstance(key, str) else key
        is_whole = isinstance(generation, Integral) and not isinstance(generation, bool)
        if not is_whole or generation < 0 or not isinstance(entry, Mapping):
            raise InputError(f"{_AT}, not {quoted({key: entry})}")
        own = entries.setdefault(int(generation), {})
        own |= {name: value for name, value in entry.items() if name != "per_island"}
        own |= per_island_of(entry.get("per_island", {}))
    return Changes({key: entries[key] for key in sorted(entries) if entries[key]})


def islands_of(action: str, value: Any, islands: int) -> tuple:
    """Numbers from 1 for a restart, and pairs of them for links."""

    def is_island(one: Any) -> bool:
        return isinstance(one, Integral) and not isinstance(one, bool) and 1 <= int(one) <= islands

    listed = list(value) if is_list(value) else [value]
    if action == RESTART:
        if not all(map(is_island, listed)):
            raise InputError(f"{action} takes islands from 1 to {islands}, not {quoted(value)}")
        return tuple(sorted(set(map(int, listed))))
    if islands == 1 and listed:
        raise InputError(f"{action} takes pairs of islands, and this run has one population")
    is_one_pair = listed and not any(map(is_list, listed))
    pairs = [list(one) if is_list(one) else [] for one in ([listed] if is_one_pair else listed)]
    if not all(
        len(pair) == 2 and all(map(is_island, pair)) and pair[0] != pair[1] for pair in pairs
    ):
        raise InputError(
            f"{action} takes pairs of different islands from 1 to {islands}, not {quoted(value)}"
        )
    return tuple(sorted({(int(min(pair)), int(max(pair))) for pair in pairs}))
