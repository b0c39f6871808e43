"""A replay as a host sends it: the first charts at once, and each further view when it is asked."""

from typing import Any

import orjson

from imfea.charts.player.payload import FEW_ISLAND_ROWS, Replay


def as_json(payload: Any) -> bytes:
    """As bytes, which a host passes on without encoding them again."""
    return orjson.dumps(payload, option=orjson.OPT_SERIALIZE_NUMPY)


class Reel:
    """A replay as JSON, each part made once for everyone who watches it."""

    def __init__(self, replay: Replay, **extras: Any) -> None:
        self.replay, self.first = replay, as_json(replay.payload(whole=False) | extras)
        self._extras = extras
        self._views: dict[tuple[int, int, str], bytes] = {}

    def whole(self) -> bytes:
        """For a host that may be too busy to answer a wish."""
        payload = self.replay.payload(island_rows=FEW_ISLAND_ROWS, costly="offered")
        return as_json(payload | self._extras)

    def view(self, row: int, column: int, label: str) -> bytes:
        if (key := (row, column, label)) not in self._views:
            self._views[key] = as_json([row, column, self.replay.view(*key)])
        return self._views[key]
