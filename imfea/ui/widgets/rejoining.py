"""How a page finds its study again after a reload, when it has only its address."""

import json
import secrets
from collections.abc import Callable, Hashable
from typing import Any

from imfea.exploring.job import Job
from imfea.study.design import Study
from imfea.ui.server import jobs
from imfea.ui.server.host import host
from imfea.ui.widgets import shelf
from imfea.ui.widgets.binding import forget, recall, remember

MEASUREMENT = "measurement"
RELOAD_SECONDS = 30.0


def measurement() -> str:
    """A timed or stopped study is another each time, so its address names the one that is meant."""
    if not recall(MEASUREMENT):
        measure_anew()
    return recall(MEASUREMENT)


def measure_anew() -> None:
    remember(MEASUREMENT, secrets.token_hex(6))


def follow_link(page: str, query: dict[str, list[str]]) -> None:
    """Takes the measurement out of the query."""
    remember(f"{page}_linked", True)
    remember(MEASUREMENT, query.pop(MEASUREMENT, [""])[-1][:32])


def is_linked(page: str) -> bool:
    """Whether the visitor came by an address, and nothing has been started since."""
    return bool(recall(f"{page}_linked"))


def with_measurement(page: str, query: dict[str, Any]) -> dict[str, Any]:
    is_unique = "time_limit" in query or _was_stopped(page)
    return query | {MEASUREMENT: measurement()} if is_unique else query


def is_private(study: Study) -> bool:
    return not all(shelf.is_shared(one.name) for one in study.instances)


def _number(text: str) -> float:
    return int(value) if (value := float(text)).is_integer() else value


def identity(study: Study) -> Hashable:
    """An address keeps neither the order of settings nor the difference between 1.0 and 1."""
    described = json.loads(study.description(), parse_float=_number)
    return json.dumps(described, sort_keys=True), tuple(study.plan.grid)


def job_key(study: Study, *, tuned: bool) -> Hashable | None:
    """None for an upload, which no other tab may reach."""
    if is_private(study):
        return None
    return identity(study), tuned, measurement() if study.is_timed else None


def is_known(key: Hashable | None) -> bool:
    """Whether the server has its result or what Stop left of it, or is working on it."""
    return bool(key) and any(map(jobs.pool().has, (key, (key, measurement()))))


def start(page: str, work: Callable[[Job], Any], seconds: float, key: Hashable | None) -> Job:
    """A job that a reloaded page finds again, if it has a key."""
    forget(f"{page}_linked")
    stays = (RELOAD_SECONDS, (key, measurement())) if key else (0.0, None)
    return jobs.start(page, work, max(seconds, 1.0), host().max_study_seconds, key, *stays)


def _was_stopped(page: str) -> bool:
    return bool((job := jobs.current(page)) and job.cancel.is_set())


def not_here(button: str) -> str:
    return (
        "The server has no result for this address, and is not working on one. It drops work "
        f"whose tab was closed for over {RELOAD_SECONDS:g} seconds. Press “{button}” to start."
    )
