"""What Compare and Sweep both keep in their addresses: instances, seeds and the budget."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from imfea.base.errors import InputError, quoted
from imfea.exploring.setup import ignored
from imfea.search.settings.declared import MODEL, SETTINGS
from imfea.search.settings.setting import from_text
from imfea.ui.server import jobs
from imfea.ui.widgets import address, rejoining, shelf
from imfea.ui.widgets.binding import forget, remember
from imfea.ui.widgets.studies import AMOUNTS, BUDGET_TITLES, MEASURE_CHOICES, MOST_SEEDS


@contextmanager
def noting(notices: list[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        notices.append(ignored(error))


def remember_choice(
    query: address.Query, name: str, key: str, allowed: Callable[[Any], bool]
) -> None:
    forget(key)
    for text in query.pop(name, [])[-1:]:
        if not allowed(value := from_text(text)):
            raise InputError(f"{name} cannot be {quoted(text)}")
        remember(key, value)


def _is_valid(name: str, value: Any) -> bool:
    return SETTINGS[name].checked(name, value) is not None


def adopt_shared(page: str, query: address.Query) -> list[str]:
    """Takes its own names out of the query."""
    jobs.abandon(page)
    forget(f"{page}_instances", f"{page}_budget", f"{page}_budget_of")
    remember(f"{page}_linked", True)
    remember(rejoining.MEASUREMENT, query.pop(rejoining.MEASUREMENT, [""])[-1][:32])
    notices: list[str] = []
    names = []
    for name in dict.fromkeys(query.pop("instance", [])):
        with noting(notices):
            shelf.check_name(name)
            names.append(name)
    if names:
        remember(f"{page}_instances", names)
    with noting(notices):
        remember_choice(
            query, "seeds", f"{page}_seeds", lambda n: type(n) is int and 1 <= n <= MOST_SEEDS
        )
    with noting(notices):
        remember_choice(query, "measure", f"{page}_measure", MEASURE_CHOICES.__contains__)
    for name in (*MODEL, "target"):
        with noting(notices):
            remember_choice(query, name, f"{page}_{name}", partial(_is_valid, name))
    for kind in query.keys() & BUDGET_TITLES.keys():
        with noting(notices):
            amount = SETTINGS[kind].checked(kind, from_text(query.pop(kind)[-1]))
            if amount < (AMOUNTS[kind][2] if kind in AMOUNTS else True):
                raise InputError(f"{kind} cannot be {amount}")
            remember(f"{page}_budget", kind)
            remember(f"{page}_{kind}", amount)
    return notices


def shared(
    page: str, names: list[str], seeds: int, measure: str, settings: dict[str, Any]
) -> dict[str, Any]:
    texts = {name: str(value).lower().removesuffix(".0") for name, value in settings.items()}
    if "time_limit" in settings or rejoining.was_stopped(page):
        texts[rejoining.MEASUREMENT] = rejoining.measurement()
    return {"instance": names, "seeds": str(seeds), "measure": measure} | texts
