"""The command that repeats a published run."""

import shlex

from imfea.kinds import AnyInstance
from imfea.search.settings.declared import Settings
from imfea.search.settings.presets import settings_for
from imfea.teaching.running import stages_of
from imfea.teaching.setup import Setup

_BETWEEN = "run.imfea"


def _options(algorithm: str, settings: Settings) -> list[str]:
    preset, words = settings_for(algorithm), ["--algorithm", algorithm]
    for name, value in settings.as_dict().items():
        option = name.replace("_", "-")
        if value == getattr(preset, name):
            continue
        if isinstance(value, bool):
            words.append(f"--{option}" if value else f"--no-{option}")
        elif (text := str(value)).startswith("-"):
            words.append(f"--{option}={text}")
        else:
            words += [f"--{option}", text]
    return words


def command_for(instance: AnyInstance, setup: Setup, source: str) -> str:
    """`source` is the instance's name or file."""
    stages, lines = stages_of(instance, setup), []
    for at, stage in enumerate(stages):
        words = ["imfea", "solve", source, *_options(*stage)]
        words += ["--start-from", _BETWEEN] if at else []
        words += ["--save", _BETWEEN] if stages[at + 1 :] else []
        lines.append(shlex.join(words))
    timed = (
        "  # limited by time, so it may end a little differently" if stages[0][1].is_timed else ""
    )
    return " && ".join(lines) + timed
