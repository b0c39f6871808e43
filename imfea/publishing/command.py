"""The command that repeats a published run, in a POSIX shell, PowerShell or cmd alike."""

import re
from collections.abc import Iterable
from itertools import chain, count

from imfea.base.paths import file_stem
from imfea.exploring.running import stages_of
from imfea.exploring.setup import Setup
from imfea.formats import library
from imfea.problems.kinds import AnyInstance
from imfea.problems.shop.instance import Instance
from imfea.search.settings.declared import Settings
from imfea.search.settings.presets import beyond_preset

_BETWEEN = "before-improving.imfea"


def own_files(instances: Iterable[AnyInstance]) -> dict[str, Instance]:
    """The shops that other people's imfea would not know by name, each under a file name."""
    files: dict[str, Instance] = {}
    for one in instances:
        if not isinstance(one, Instance) or library.is_known_everywhere(one):
            continue
        stem = file_stem(one.name)
        names = chain([f"{stem}.csv"], (f"{stem}-{number}.csv" for number in count(2)))
        files[next(name for name in names if name not in files)] = one
    return files


def _source_of(instance: AnyInstance, among: Iterable[AnyInstance]) -> str:
    for name, one in own_files(among).items():
        if (
            one.name == instance.name
            and isinstance(instance, Instance)
            and one.is_same_as(instance)
        ):
            return name
    return instance.name


def _options(algorithm: str, settings: Settings) -> list[str]:
    words = ["--algorithm", algorithm]
    for name, value in beyond_preset(algorithm, settings).items():
        option = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{option}" if value else f"--no-{option}")
        elif (text := str(value)).startswith("-"):
            words.append(f"--{option}={text}")
        else:
            words += [f"--{option}", text]
    return words


def _quoted(word: str) -> str:
    """Only double quotes work in every shell. No value or file stem has a $, % or quote."""
    return word if re.fullmatch(r"--[\w-]+|\w[\w.-]*", word) else f'"{word}"'


def is_timed(instance: AnyInstance, setup: Setup) -> bool:
    """Whether its command may end a little differently."""
    return any(settings.is_timed for _, settings in stages_of(instance, setup))


def command_for(instance: AnyInstance, setup: Setup, among: Iterable[AnyInstance]) -> str:
    """`among` holds all the instances of its page, whose files must differ in name."""
    stages, source, lines = stages_of(instance, setup), _source_of(instance, among), []
    for at, stage in enumerate(stages):
        words = ["imfea", "solve", source, *_options(*stage)]
        words += ["--start-from", _BETWEEN] if at else []
        words += ["--save", _BETWEEN] if stages[at + 1 :] else []
        lines.append(" ".join(map(_quoted, words)))
    return "\n".join(lines)
