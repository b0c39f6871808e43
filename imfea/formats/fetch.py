"""Downloads the public instances, when asked to, into the user's instance folder."""

import hashlib
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from imfea.base.errors import InputError, quoted
from imfea.base.paths import user_folder, write_atomically
from imfea.formats.text import natural_order
from imfea.problems.shop.catalogue import BUILT_IN, JOB_SHOPS, Reference, catalogue

COMMIT = "79f0edc1a2e95ed0e3cc105e79a6d03910a6d091"
UPSTREAM = f"https://raw.githubusercontent.com/ScheduleOpt/benchmarks/{COMMIT}"
ALL_JOB_SHOPS = "jobshop"
TIMEOUT_SECONDS = 15
RETRIES, BACKOFF_SECONDS, LONGEST_WAIT_SECONDS = 4, 1.0, 60
_BUSY = (429, *range(500, 600))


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


def _download(url: str) -> bytes:
    """A busy or failing server is asked again, after the wait that it names or a growing one."""
    import requests
    from urllib3 import Retry

    retry = Retry(
        RETRIES,
        connect=0,
        read=0,
        other=0,
        status_forcelist=_BUSY,
        backoff_factor=BACKOFF_SECONDS,
        retry_after_max=LONGEST_WAIT_SECONDS,
        raise_on_status=False,
    )
    with requests.Session() as session:
        for scheme in ("http://", "https://"):
            session.mount(scheme, requests.adapters.HTTPAdapter(max_retries=retry))
        response = session.get(url, timeout=TIMEOUT_SECONDS)
    response.raise_for_status()
    return response.content


def fetch(*names: str, on_progress: Callable[[int, int], None] | None = None) -> list[Path]:
    """Downloads public instances, so that `read` finds them by name, and gives their paths.

    Name families or single instances, as in `fetch("brandimarte", "la01")`. A file that is already
    there is kept. `on_progress` is called with the number of files done and the number of all.
    """
    import requests  # slow to import, and rarely needed

    mirror = os.environ.get("IMFEA_BENCHMARK_URL", "").rstrip("/") or UPSTREAM
    references = public(names)
    paths, failures = [], []
    for done, reference in enumerate(references, 1):
        suffix = ".txt" if reference.family in JOB_SHOPS else ".fjs"
        path = user_folder("instances") / reference.family / f"{reference.name}{suffix}"
        try:
            is_new, url = not path.exists(), f"{mirror}/{reference.upstream_path}"
            content = _download(url) if is_new else path.read_bytes()
            if hashlib.sha256(content).hexdigest() != reference.sha256:
                failures.append(
                    f"{reference.name}: the download has the wrong checksum"
                    if is_new
                    else f"{path} differs from the public file and was left as it is"
                )
                continue
            if is_new:
                write_atomically(path, content)
            paths.append(path)
        except requests.HTTPError as error:
            status = getattr(error.response, "status_code", 0)
            if status in _BUSY:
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
        except (InputError, OSError) as error:  # of the folder
            failures.insert(0, str(error))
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
