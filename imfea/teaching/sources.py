"""The files that a lesson is read from: where they are, and whether they have changed."""

import os
from pathlib import Path
from typing import NamedTuple

from imfea.base.paths import PACKAGE, user_folder

BUILT_IN_LESSONS = PACKAGE / "teaching" / "lessons"


class Source(NamedTuple):
    path: str
    state: tuple[int, int] | None  # when it was written, and its size

    @staticmethod
    def of(path: str | Path) -> "Source":
        try:
            found = Path(path).stat()
        except OSError:
            return Source(str(path), None)
        return Source(str(path), (found.st_mtime_ns, found.st_size))

    @property
    def has_changed(self) -> bool:
        return self != Source.of(self.path)


def find_shop(name: str, lesson: Path, assumed: list[str]) -> str | Path:
    """The file beside the lesson, or else the name as it was given."""
    beside = lesson.parent / name
    if not os.path.isfile(beside):  # noqa: PTH113 (this never raises)
        return name
    if Path(name).is_file() and not beside.samefile(name):
        assumed.append(
            f"{name} is both in the working folder and beside the lesson; the one in the working "
            "folder is used"
        )
        return name
    return beside


def replaces_a_built_in(lesson: Path) -> bool:
    built_in = {path.name for path in BUILT_IN_LESSONS.glob("*.toml")}
    return lesson.name in built_in and lesson.parent == user_folder("lessons") != BUILT_IN_LESSONS
