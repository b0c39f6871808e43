"""Downloads the public instances, when asked to, into the user's instance folder."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from imfea.errors import InputError, quoted
from imfea.formats.text import natural_order
from imfea.paths import user_folder
from imfea.shop.catalogue import BUILT_IN, Reference, catalogue

COMMIT = "79f0edc1a2e95ed0e3cc105e79a6d03910a6d091"
UPSTREAM = f"https://raw.githubusercontent.com/ScheduleOpt/benchmarks/{COMMIT}"
TIMEOUT_SECONDS = 15


class FetchError(InputError):
    """Some downloads failed. The rest were kept."""


def families() -> list[str]:
    return sorted({reference.family for reference in catalogue().values()} - {BUILT_IN})


def public(names: Iterable[str] = ()) -> list[Reference]:
    """The public instances with these family or instance names; all of them for no names."""
    every = [reference for reference in catalogue().values() if reference.family != BUILT_IN]
    wanted = {name.lower() for name in names}
    for name in wanted - set(families()) - {reference.name for reference in every}:
        raise InputError(f"there is no family {quoted(name)}; choose from {', '.join(families())}")
    chosen = [r for r in every if not wanted or r.family in wanted or r.name in wanted]
    return sorted(chosen, key=lambda reference: natural_order(reference.name))


def fetch(*names: str, on_progress: Callable[[int, int], None] | None = None) -> list[Path]:
    """Download families or single instances, keeping files that are already there and correct."""
    import pooch  # slow to import, and rarely needed
    import requests

    pooch.get_logger().setLevel("WARNING")
    mirror = os.environ.get("IMFEA_BENCHMARK_URL", "").rstrip("/") or UPSTREAM
    references = public(names)
    paths, failures = [], []
    for done, reference in enumerate(references, 1):
        path = user_folder("instances") / reference.family / f"{reference.name}.fjs"
        try:
            if path.exists() and pooch.file_hash(str(path)) != reference.sha256:
                failures.append(f"{path} differs from the public file and was left as it is")
                continue
            # pooch checks a temporary file, and only then moves it into place.
            pooch.retrieve(
                f"{mirror}/{reference.upstream_path}",
                f"sha256:{reference.sha256}",
                path.name,
                path.parent,
                downloader=pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS),
            )
            paths.append(path)
        except requests.HTTPError as error:
            status = getattr(error.response, "status_code", "with an error")
            failures.append(f"{reference.name}: the server answered {status}")
        except requests.exceptions.ChunkedEncodingError:
            failures.append(f"{reference.name}: the connection was cut")
        except requests.RequestException:
            failures.insert(0, f"cannot reach {mirror}: offline, or the connection was cut")
            break
        except ValueError:
            failures.append(f"{reference.name}: the download has the wrong checksum")
        except OSError as error:
            failures.insert(0, f"cannot write to {path.parent}: {error.strerror or error}")
            break
        finally:
            if on_progress:
                on_progress(done, len(references))
    if failures:
        more = f"; and {len(failures) - 5} more" if len(failures) > 5 else ""
        raise FetchError(
            f"{len(paths)} of {len(references)} instances are in place; "
            f"{'; '.join(failures[:5])}{more}"
        )
    return paths
