"""Challenges are TOML files, which lie beside a teacher's lessons. See docs/teaching.md."""

import math
import os
import re
from pathlib import Path
from typing import Any

from imfea.base.errors import InputError, quoted
from imfea.base.paths import PACKAGE, user_folder
from imfea.exploring.challenge import TABU_WORK, Challenge
from imfea.exploring.setup import Setup
from imfea.formats import library
from imfea.search.engine.effort import completed
from imfea.search.settings.declared import BUDGETS, MODEL, SETTINGS, STOP_RULES
from imfea.search.settings.presets import beyond_preset, settings_for
from imfea.study.spec import load_toml

VERSION = 1
BUILT_IN_CHALLENGES = PACKAGE / "teaching" / "challenges"
MOST_GOALS = 5
_KEYS: dict[str, type] = {
    "version": int,
    **dict.fromkeys(("title", "idea", "instance", "algorithm"), str),
    "settings": dict,
    "free": list,
    "goals": list,
}
# They would buy the goal with more effort.
_NEVER_FREE = (*STOP_RULES, *MODEL, *TABU_WORK, "seed", "paced")
_ITS_KEYS = re.compile(rb"""^\s*["']?(goals|free)["']?\s*=\s*\[""", re.MULTILINE)
_A_LESSONS_KEY = re.compile(rb"""^\s*["']?question["']?\s*=""", re.MULTILINE)


def _goals(given: list[Any]) -> tuple[float, ...]:
    are_numbers = all(type(one) in (int, float) and math.isfinite(one) for one in given)
    if not (are_numbers and 1 <= len(set(given)) == len(given) <= MOST_GOALS):
        raise InputError(f"goals must be 1 to {MOST_GOALS} different numbers, not {quoted(given)}")
    return tuple(sorted(given, reverse=True))


def _free(given: list[Any], kind: str) -> tuple[str, ...]:
    if not given:
        raise InputError("free must name at least one setting")
    for name in given:
        settings_for(Setup.algorithm, **{str(name): None} if str(name) not in SETTINGS else {})
        if name not in SETTINGS or name in _NEVER_FREE:
            raise InputError(f"{name} cannot be free, as all answers must get the same effort")
        if SETTINGS[name].only not in (None, kind):
            raise InputError(f"{name} cannot be free, as it does not apply to a {kind}")
    return tuple(dict.fromkeys(given))


def _start(name: str, algorithm: str, given: dict[str, Any]) -> Setup:
    """With just the budget that is given, which Explore would add its usual one to."""
    settings = settings_for(algorithm, **given)
    library.check_name(name)
    completed(library.read(name), settings)
    if settings.is_timed:
        raise InputError(
            "a challenge cannot be limited by time, as marks would depend on the clock"
        )
    changes = beyond_preset(algorithm, settings)
    for setting, value in changes.items():
        if isinstance(value, tuple):
            raise InputError(f"{setting} cannot be a list here, as no address could hold it")
    usual = Setup(name, algorithm, changes).settings()
    if settings.has_stop_rule:
        changes |= {k: 0 for k in BUDGETS if getattr(usual, k) and not getattr(settings, k)}
    return Setup(name, algorithm, changes)


def read_challenge(path: Path) -> Challenge:
    try:
        document, _ = load_toml(path, _KEYS, VERSION)
        for key in ("title", "instance", "algorithm", "free", "goals"):
            if key not in document:
                raise InputError(f"the key {key} is missing")
        start = _start(document["instance"], document["algorithm"], document.get("settings", {}))
        free, goals = _free(document["free"], start.words.kind), _goals(document["goals"])
        return Challenge(path.stem, document["title"], start, free, goals, document.get("idea", ""))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def is_a_challenge(path: Path) -> bool:
    """By its keys, so that one with a mistake in it is still told from a lesson."""
    try:
        content = path.read_bytes().replace(b"\0", b"")  # as in UTF-16
    except OSError:
        return False
    return bool(_ITS_KEYS.search(content)) and not _A_LESSONS_KEY.search(content)


def challenge_files() -> dict[str, Path]:
    """By the name used in addresses: the built-in challenges, then the teacher's own."""
    folders = (BUILT_IN_CHALLENGES, user_folder("lessons"))
    paths = (path for folder in folders for path in sorted(folder.glob("*.toml")))
    return {path.stem: path for path in paths if is_a_challenge(path)}


def challenge_named(name: str) -> Challenge:
    """Only a listed one, so that a visitor cannot make the server read a path."""
    if name not in (files := challenge_files()):
        raise InputError(f"there is no challenge {quoted(name)}; there are {', '.join(files)}")
    return read_challenge(files[name])


def challenge_from(source: str | os.PathLike[str]) -> Challenge:
    """A file, or else a name."""
    is_a_file = Path(source).suffix == ".toml" or Path(source).is_file()
    return read_challenge(Path(source)) if is_a_file else challenge_named(str(source))


OPENING_CHALLENGE = read_challenge(BUILT_IN_CHALLENGES / "deadline.toml")
OPENING = OPENING_CHALLENGE.start
