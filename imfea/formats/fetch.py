"""Downloads the public instances, when asked to, into the user's instance folder."""

import os
import time
from collections.abc import Callable, Iterable
from pathlib import Path

from imfea.errors import InputError, quoted
from imfea.formats.text import natural_order
from imfea.paths import user_folder
from imfea.shop.catalogue import BUILT_IN, JOB_SHOPS, Reference, catalogue

COMMIT = "79f0edc1a2e95ed0e3cc105e79a6d03910a6d091"
UPSTREAM = f"https://raw.githubusercontent.com/ScheduleOpt/benchmarks/{COMMIT}"
ALL_JOB_SHOPS = "jobshop"
TIMEOUT_SECONDS = 15
RETRIES, BACKOFF_SECONDS, LONGEST_WAIT_SECONDS = 4, 1.0, 60


class FetchError(InputError):
    """Some downloads failed. The rest were kept."""


def families() -> list[str]:
    return sorted({reference.family for reference in catalogue().values()} - {BUILT_IN})


def public(names: Iterable[str] = ()) -> list[Reference]:
    """The public instances with these family or instance names; for none, the flexible ones."""
    every = [reference for reference in catalogue().values() if reference.family != BUILT_IN]
    wanted = {name.lower() for name in names}
    if ALL_JOB_SHOPS in wanted:
        wanted = wanted - {ALL_JOB_SHOPS} | set(JOB_SHOPS)
    wanted = wanted or set(families()) - set(JOB_SHOPS)
    for name in wanted - set(families()) - {reference.name for reference in every}:
        raise InputError(f"there is no family {quoted(name)}; choose from {', '.join(families())}")
    chosen = [r for r in every if r.family in wanted or r.name in wanted]
    return sorted(chosen, key=lambda reference: natural_order(reference.name))


def _download(url: str, target: str, *_: object) -> None:
    """A busy or failing server is asked again, after the wait that it names or a growing one."""
    import requests

    for attempt in range(RETRIES + 1):
        response = requests.get(url, timeout=TIMEOUT_SECONDS)
        if attempt == RETRIES or not _is_passing(response.status_code):
            break
        asked = response.headers.get("Retry-After", "")
        wait = int(asked) if asked.isdecimal() else BACKOFF_SECONDS * 2**attempt
        time.sleep(min(wait, LONGEST_WAIT_SECONDS))
    response.raise_for_status()
    Path(target).write_bytes(response.content)


def _is_passing(status: int) -> bool:
    return status == 429 or status >= 500


def fetch(*names: str, on_progress: Callable[[int, int], None] | None = None) -> list[Path]:
    """Download families or single instances, keeping files that are already there and correct."""
    import pooch  # slow to import, and rarely needed
    import requests

    pooch.get_logger().setLevel("WARNING")
    mirror = os.environ.get("IMFEA_BENCHMARK_URL", "").rstrip("/") or UPSTREAM
    references = public(names)
    paths, failures = [], []
    for done, reference in enumerate(references, 1):
        suffix = ".txt" if reference.family in JOB_SHOPS else ".fjs"
        path = user_folder("instances") / reference.family / f"{reference.name}{suffix}"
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
                downloader=_download,
            )
            paths.append(path)
        except requests.HTTPError as error:
            status = getattr(error.response, "status_code", 0)
            if _is_passing(status):
                failures.insert(0, f"{mirror} keeps answering {status}; try again later")
                break
            failures.append(f"{reference.name}: the server answered {status}")
        except requests.exceptions.SSLError:
            failures.insert(
                0,
                f"no secure connection to {mirror}: its certificate could not be verified; behind "
                "a proxy, name the proxy's certificate in REQUESTS_CA_BUNDLE",
            )
            break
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
