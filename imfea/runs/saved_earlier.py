"""Which optional arrays a saved run must have, from before version 5 began to list them.

An old run that was opened and saved again has a new version but only its old arrays. So the
release that made a run is told from what the file still holds.
"""

from collections.abc import Iterator
from typing import Any

from imfea.runs.saved_arrays import Archive
from imfea.search.engine.ledger import MOST_CELLS
from imfea.search.settings.declared import Settings

_SINCE_VERSION_2 = ("trace/between", "trace/offers", "trace/conflicts", "trace/link_rates")
_RESIDENTS = ("residents/island", "residents/cost")
_TALLIES = {"offers": "trace/offers", "sequences": "trace/conflicts"}
_KEPT_AS = {"contest/so_far": "trace/offers", "contest/conflicts": "trace/conflicts"}


def _of_the_trace(header: dict[str, Any], archive: Archive, settings: Settings) -> Iterator[str]:
    state, is_split = header.get("state", []), settings.island_count > 1
    has_residents = any(map(archive.has, _RESIDENTS))
    if is_split:
        if state or header.get("kind") == "landscape" or any(map(archive.has, _SINCE_VERSION_2)):
            yield "trace/between"
        if settings.rate_rule == "attraction" and not settings.at:
            yield "trace/link_rates"
        if "rate_rule/link_rates" in state:
            yield "trace/link_rates"
    yield from (name for path, name in _KEPT_AS.items() if path in state)
    has_competed = settings.compete and header["generations"] > settings.compete_every
    if has_competed and not (state or settings.at) and settings.competition in _TALLIES:
        yield _TALLIES[settings.competition]
    if has_residents or archive.has("trace/best_share") or "residents/origins" in state:
        yield from _RESIDENTS
    if has_residents and archive.has("link_gaps"):
        yield "trace/best_share"
    if header["has_census"] and state:
        yield "census/sketches"
    if header["has_census"] and has_residents:
        yield "census/variety"


def expected_arrays(header: dict[str, Any], archive: Archive, settings: Settings) -> Iterator[str]:
    if header["has_trace"]:
        yield from _of_the_trace(header, archive, settings)
    cells = (header["generations"] + 1) * (2 * settings.island_count + 1)
    has_residents = any(map(archive.has, _RESIDENTS))
    if archive.has("link_gaps") or (has_residents and cells <= MOST_CELLS):
        yield "ledger"
    if archive.has("ledger") and (settings.has_changing_links or archive.has("trace/best_share")):
        yield "link_gaps"
