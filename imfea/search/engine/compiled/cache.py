"""Where compiled kernels are kept, so that they cannot go stale.

numba checks only the file that defines a cached function, not those it calls into. So the folder is
named after a digest of every file that holds compiled code or its data layout.
"""

import hashlib
import os
from functools import cache
from importlib.metadata import version
from pathlib import Path

from imfea.base.paths import cache_folder, try_writing_in


def source_digest(folder: Path) -> str:
    digest = hashlib.sha256(version("numba").encode())
    for path in sorted(folder.rglob("*.py")):
        if path.parent.name == "settings":  # no kernel reads them
            continue
        source = path.read_bytes()
        if b"imfea.search.engine.compiled" in source or path.parent.name == "compiled":
            digest.update(source)
    return digest.hexdigest()[:16]


@cache
def kernel_folder() -> Path | None:
    """None where nothing can be written: kernels then compile once per process."""
    base = Path(os.environ.get("NUMBA_CACHE_DIR") or cache_folder())
    folder = base.absolute() / f"kernels-{source_digest(Path(__file__).parents[2])}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try_writing_in(folder)
    except OSError:
        return None
    return folder
