"""The player's style and script, as text to put in a page."""

import re
from functools import cache
from pathlib import Path

_FOLDER = Path(__file__).parent
# Each after those that it imports.
_MODULES = (
    "dom",
    "chart",
    "slot",
    "timeline",
    "travel",
    "bookmark",
    "changes",
    "luck",
    "meter",
    "messages",
    "picture",
    "packed",
    "player",
)


@cache
def style() -> str:
    return (_FOLDER / "player.css").read_text(encoding="utf-8")


@cache
def script(*more: Path) -> str:
    """The modules as one, which defines `Player`. `more` are a host's own modules."""
    return _joined([*(_FOLDER / f"{name}.js" for name in _MODULES), *more])


@cache
def clickable_script(*more: Path) -> str:
    """It defines `Clickable`."""
    return _joined([*(_FOLDER / f"{name}.js" for name in ("dom", "chart", "clickable")), *more])


def _joined(files: list[Path]) -> str:
    joined = "".join(file.read_text(encoding="utf-8") for file in files)
    return re.sub(r"^(import .*\n|export )", "", joined, flags=re.MULTILINE)
