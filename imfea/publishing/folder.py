"""A site's folder. Only what an earlier publication wrote there is ever replaced."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from imfea.base.errors import InputError
from imfea.base.paths import is_draft, require_writable, write_atomically
from imfea.base.version import __version__

MANIFEST, VERSION = "imfea-site.json", 1
_FORMAT = "imfea site"


def published_files(folder: Path) -> list[str]:
    """Refuses a folder that holds something else."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and a site needs a folder")
    require_writable(folder / MANIFEST)
    if not folder.exists() or all(map(is_draft, folder.iterdir())):
        return []
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        is_site, names = manifest["format"] == _FORMAT, list(map(str, manifest["files"]))
        is_newer = manifest["version"] > VERSION
    except (OSError, ValueError, KeyError, TypeError):
        is_site = False
    if not is_site:
        raise InputError(f"{folder} is not empty, and not a published site; choose another folder")
    if is_newer:
        raise InputError(
            f"{folder} has format version {manifest['version']}, which needs a newer imfea"
        )
    return [name for name in names if folder.resolve() in (folder / name).resolve().parents]


def _write_manifest(folder: Path, names: set[str]) -> None:
    manifest = {"format": _FORMAT, "version": VERSION, "imfea_version": __version__}
    content = json.dumps(manifest | {"files": sorted(names)}, indent=1)
    write_atomically(folder / MANIFEST, content.encode())


def _remove_all_drafts(folders: set[Path]) -> None:
    """Also of files that the site no longer has."""
    for folder in folders:
        with suppress(OSError):
            for draft in filter(is_draft, folder.iterdir()):
                draft.unlink()


def write_site(folder: Path, files: Mapping[str, bytes]) -> None:
    """The manifest goes first, so that a folder left half written is still known as a site."""
    earlier = set(published_files(folder))
    for name in files.keys() - earlier:
        if (folder / name).exists():
            raise InputError(
                f"{folder / name} was not published by imfea, so it is not overwritten"
            )
    _remove_all_drafts({(folder / name).parent for name in (MANIFEST, *earlier)})
    _write_manifest(folder, earlier | files.keys())
    for name, content in files.items():
        write_atomically(folder / name, content)
    for name in earlier - files.keys():
        (folder / name).unlink(missing_ok=True)
    _write_manifest(folder, set(files))
