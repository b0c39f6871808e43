"""Instances by name: the built-in ones, those in the user's folder, and the public catalogue."""

import os
import time
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path
from typing import Any

from imfea.base.errors import InputError, InputWarning, quoted
from imfea.base.paths import BUILT_IN_INSTANCES, user_folder
from imfea.formats.reader import parse, read_bytes
from imfea.formats.text import natural_order
from imfea.problems.kinds import AnyInstance
from imfea.problems.landscape.names import FEATURED, is_landscape_name, named
from imfea.problems.shop.catalogue import BUILT_IN, Reference, catalogue
from imfea.problems.shop.instance import Instance

SUFFIXES = (".fjs", ".txt", ".json", ".csv", ".tsv", ".xlsx", ".xls", ".ods", ".jsp")
OWN = "your folder"


@dataclass(frozen=True)
class Entry:
    name: str
    path: Path | None  # None for a landscape, or a public instance that has not been downloaded
    reference: Reference | None  # by name, for listing; a loaded instance goes by its content

    @property
    def family(self) -> str:
        return self.reference.family if self.reference else OWN


def _user_files() -> dict[str, Path]:
    """By stem; where stems clash, by the path within the folder."""
    root = user_folder("instances")
    files: dict[str, Path] = {}
    for folder, subfolders, names in os.walk(root):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for name in sorted(names, key=natural_order):
            stem, _, suffix = name.rpartition(".")
            if f".{suffix.lower()}" not in SUFFIXES or name[0] in ".~":
                continue
            if stem.lower() in ("catalogue", "readme", "license"):
                continue
            path, known = Path(folder, name), catalogue().get(stem)
            taken = stem in files or (known is not None and known.family == BUILT_IN)
            files[path.relative_to(root).as_posix() if taken else stem] = path
    return files


@lru_cache(maxsize=1)
def _built_in_files() -> dict[str, Path]:
    files = {path.stem: path for path in BUILT_IN_INSTANCES.iterdir()}
    return {name: files[name] for name, known in catalogue().items() if known.family == BUILT_IN}


def entries() -> dict[str, Entry]:
    """Built-in instances first, then the user's, then public ones that are not here yet."""
    paths = _built_in_files() | _user_files()
    names = [*paths, *sorted(catalogue().keys() - paths.keys(), key=natural_order)]
    return {name: Entry(name, paths.get(name), catalogue().get(name)) for name in names}


def labels(
    listed: Mapping[str, Entry], own: Iterable[str] = (), also: Iterable[str] = ()
) -> dict[str, str]:
    """Each name with its label in a picker. Of the many landscapes, a few and `also` are listed."""
    here, absent = {name: f"{name} (yours)" for name in own}, {}
    for name, entry in listed.items():
        size = f" · {known.jobs} × {known.machines}" if (known := entry.reference) else ""
        if entry.path:
            here.setdefault(name, f"{name}{size}")
        else:
            absent[name] = f"{name}{size} · to download"
    for name in (*FEATURED, *filter(is_landscape_name, also)):
        here.setdefault(name, f"{name} · landscape")
    return here | {name: label for name, label in absent.items() if name not in here}


@lru_cache(maxsize=1)
def _user_names(folder: Path, moment: float) -> set[str]:
    return set(_user_files())


def is_landscape(name: str) -> bool:
    """A shop that has a landscape's name keeps it. The folder is listed once in five seconds."""
    moment = time.monotonic() // 5
    return is_landscape_name(name) and name not in _user_names(user_folder("instances"), moment)


def check_name(name: str) -> None:
    """Only listed names pass, and no path."""
    if is_landscape(name):
        named(name)
    elif name not in catalogue() and name not in _user_files():
        raise InputError(f"there is no instance {quoted(name)} here")


def built_in_names() -> list[str]:
    return list(_built_in_files())


def load(entry: Entry, format: str | None = None, **choices: object) -> AnyInstance:
    if entry.path is entry.reference is None:
        return named(entry.name)
    if entry.path is None:
        raise InputError(
            f"{entry.name} is a public instance that is not in {user_folder('instances')}; "
            f"download it with: imfea fetch {entry.family}"
        )
    content = read_bytes(entry.path)
    try:
        return parse(content, entry.name, format, **choices)
    except InputError as error:
        raise InputError(f"{entry.path.name}: {error}") from None


def locate(source: str | os.PathLike[str]) -> Entry:
    """A file if there is one at that path, or else the library's instance of that name."""
    name, path = os.fspath(source), Path(source)
    if os.path.exists(path) and not os.path.isdir(path):  # noqa: PTH110, PTH112 (these never raise)
        return Entry(path.stem, path, None)
    if name in _built_in_files():
        return Entry(name, _built_in_files()[name], catalogue()[name])
    known = entries()
    if entry := known.get(name) or known.get(name.lower()):
        return entry
    if is_landscape_name(name):
        return Entry(name, None, None)
    hint = "".join(
        f"; did you mean {match}?" for match in get_close_matches(name, [*known, *FEATURED], 1)
    )
    shown = name if len(name) < 300 else quoted(name)
    raise InputError(f"there is no file or library instance called {shown}{hint}")


def holds(instance: AnyInstance) -> bool:
    """Whether its name alone gives this very instance."""
    try:
        check_name(instance.name)
        namesake = load(locate(instance.name))
    except InputError:
        return False
    if isinstance(instance, Instance) and isinstance(namesake, Instance):
        return instance.is_same_as(namesake)
    return namesake.fingerprint == instance.fingerprint


@lru_cache(maxsize=32)  # a page asks for each of its runs
def is_known_everywhere(shop: Instance) -> bool:
    """Whether its name gives this very shop in other people's imfea too."""
    return shop.reference is not None and shop.reference.name == shop.name and holds(shop)


def read(source: str | os.PathLike[str], format: str | None = None, **choices: object) -> Any:
    """A shop from a file or by name, or a landscape by name.

    For example `read("shop.xlsx")`, `read("bakery")` or `read("rastrigin-30")`. A public instance
    such as "mk01" needs `fetch` first. `format` and `choices` override what is detected in a file,
    as for `parse`. What had to be assumed is an `InputWarning`, and what cannot be read an
    `InputError`.
    """
    instance = load(locate(source), format, **choices)
    for warning in instance.warnings:
        warnings.warn(f"{instance.name}: {warning}", InputWarning, stacklevel=2)
    return instance
