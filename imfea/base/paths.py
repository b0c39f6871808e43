"""Where things live, in a checkout and once installed."""

import os
import re
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from imfea.base.errors import InputError

PACKAGE = Path(__file__).resolve().parents[1]
APP_ROOT = PACKAGE / "_app" if (PACKAGE / "_app" / "app.py").exists() else PACKAGE.parent
BUILT_IN_INSTANCES = APP_ROOT / "instances"
_DRAFT = re.compile(r"\.(?:(?P<target>.+)\.[0-9a-f]{8}|[0-9a-f]{32})\.part")  # or a probe
_LONGEST_DRAFT_NAME = 100
_ABANDONED_SECONDS = 600  # a younger draft may be another process's work


def file_stem(name: str) -> str:
    return re.sub(r"[^\w.-]+", "-", name).strip("-.") or "shop"


def user_folder(kind: str) -> Path:
    """The user's `instances` or `lessons`: IMFEA_<KIND> if set, or else a per-user data folder."""
    chosen = os.environ.get(f"IMFEA_{kind.upper()}")
    return Path(chosen).expanduser() if chosen else platformdirs.user_data_path("imfea") / kind


def cache_folder() -> Path:
    return platformdirs.user_cache_path("imfea")


def is_draft(path: Path) -> bool:
    """Whether it is named like the temporary files here, which a killed process leaves behind."""
    return bool(_DRAFT.fullmatch(path.name))


def remove_drafts(path: Path, least_age: float | None = None) -> None:
    """Those of `path`; with an age, only those unchanged for so many seconds."""
    with suppress(OSError):
        for draft in path.parent.iterdir():
            found = _DRAFT.fullmatch(draft.name)
            if not found or found["target"] != path.name[:_LONGEST_DRAFT_NAME]:
                continue
            if least_age is None or time.time() - draft.stat().st_mtime > least_age:
                draft.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft that takes the place of `path` once complete, so a failed write loses nothing."""
    draft = path.with_name(f".{path.name[:_LONGEST_DRAFT_NAME]}.{uuid.uuid4().hex[:8]}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        remove_drafts(path, _ABANDONED_SECONDS)
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


def try_writing_in(folder: Path) -> None:
    """One attempt. On Windows, `tempfile` takes a refusal for a name in use, and tries billions."""
    probe = folder / f".{uuid.uuid4().hex}.part"
    probe.touch(exist_ok=False)
    with suppress(OSError):  # a virus scanner may hold it, but the write has succeeded
        probe.unlink()


def require_writable(path: Path) -> None:
    """Finds out before long work what `replacing` would find out after it."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    folder = next(parent for parent in path.absolute().parents if os.path.lexists(parent))
    try:
        try_writing_in(folder)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def refuse_overwriting(source: Path | None, target: Path, holding: str = "instance") -> None:
    """By identity, so that links, letter case and other spellings count too."""
    with suppress(OSError):
        if source is not None and source.samefile(target):
            raise InputError(f"writing {target} would overwrite the {holding}; choose another name")


def refuse_replacing_others(path: Path, is_ours: Callable[[bytes], bool]) -> None:
    """For a file whose name the user did not choose. `is_ours` gets the file's beginning."""
    require_writable(path)
    try:
        with path.open("rb") as file:
            beginning = file.read(2**16)
    except FileNotFoundError:
        return
    except OSError as error:
        raise InputError(f"cannot check what {path} holds: {error.strerror or error}") from None
    if beginning and not is_ours(beginning):
        raise InputError(
            f"imfea would overwrite {path}, which it did not write in this form; "
            "rename that file, or choose another folder"
        )


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    with replacing(Path(path)) as draft:
        draft.write_bytes(content)
