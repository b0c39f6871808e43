"""The player as a Streamlit component. It gets its first charts, and asks for the rest."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import streamlit as st

from imfea.charts.player import assets
from imfea.charts.player.payload import Replay
from imfea.charts.player.reel import Reel, as_json
from imfea.workers.vega import vega_script

_KEY = "player"
_VEGA_OFFERS = 2
_MOST_VIEWS = 40  # in one wish
_MOUNT = """
export default function ({ data, parentElement, setStateValue }) {
  const player = parentElement.querySelector(".imfea-player")?.player ?? new Player(parentElement);
  // Numbered and sent again with each next one, as a trigger is lost when reruns are merged.
  player.onRequest = (request) => {
    const recent = player.requests?.slice(-20) ?? [];
    const number = Math.max(Date.now(), (recent.at(-1)?.number ?? 0) + 1);
    player.requests = [...recent, { ...request, number }];
    setStateValue("requests", player.requests);
  };
  player.onWish = (wish) => setStateValue("wish", wish);
  player.receive(JSON.parse(new TextDecoder().decode(data)));
  return () => player.close();
}
"""
_PICTURE = """
export default function ({ parentElement }) {
  const controls = document.querySelector(".imfea-player")?.player.pictureControls(parentElement);
  return () => controls?.remove();
}
"""


class Wish(NamedTuple):
    has_run: bool = False
    views: tuple[tuple[int, int, str], ...] = ()
    luck: str = ""


def _wish(replay: Replay) -> Wish:
    """A wish about luck is acted on once."""
    given = (st.session_state.get(_KEY) or {}).get("wish")
    if not isinstance(given, dict) or given.get("id") != replay.id:
        return Wish()
    views = [(int(row), int(column), str(label)) for row, column, label in given["views"]]
    is_new = st.session_state.get("wish_heard") != given
    st.session_state["wish_heard"] = given
    known = tuple(view for view in views[:_MOST_VIEWS] if replay.has_view(*view))
    return Wish(True, known, str(given.get("luck") or "") if is_new else "")


@cache
def _scripts() -> dict[str, str]:
    return {"js": assets.script() + _MOUNT, "css": assets.style()}


@cache
def _loader_script() -> str:
    return vega_script() + "export default function () {}\n"


def _component(name: str, **parts: Any) -> Any:
    # Registered on each use, as the registry belongs to the running server and not to this module.
    return st.components.v2.component(name, isolate_styles=False, **parts)


def load_vega() -> None:
    """The browser keeps this megabyte, and hashing it on every run would slow a busy server."""
    if st.session_state.get("vega_offered", 0) < _VEGA_OFFERS:
        _component("imfea_vega", js=_loader_script())(key="unseen_vega")
    else:
        st.container(key="unseen_place")  # so that what follows keeps its place


def note_vega_delivered() -> None:
    """Call at the very end of a run that called `load_vega`."""
    st.session_state["vega_offered"] = st.session_state.get("vega_offered", 0) + 1


def _new_requests() -> Iterator[dict[str, Any]]:
    for request in (st.session_state.get(_KEY) or {}).get("requests") or []:
        if request["number"] > st.session_state.get("request_heard", 0):
            st.session_state["request_heard"] = request["number"]
            yield request


@st.fragment
def player(
    reel: Reel,
    changing_from: int | None = None,
    obey: Callable[[Iterator[dict[str, Any]]], None] | None = None,
    luck: Callable[[str], dict[str, Any]] | None = None,
    *,
    greets: bool = False,
) -> None:
    """`obey` gets what the visitor asks to change. `luck` gets a wish, and gives a status.

    With `greets`, the run plays by itself, once in a visit.
    """
    if obey:
        obey(_new_requests())
    wish = _wish(reel.replay)
    small = {"id": reel.replay.id, "changingFrom": changing_from, "luck": luck and luck(wish.luck)}
    small["greets"] = greets
    run, views = b"null" if wish.has_run else reel.first, (reel.view(*one) for one in wish.views)
    data = b'{"run":%b,"views":[%b],%b' % (run, b",".join(views), as_json(small)[1:])
    mount = _component("imfea_player", **_scripts())
    mount(key=_KEY, data=data, on_requests_change=lambda: None, on_wish_change=lambda: None)


def picture_controls() -> None:
    """For the player on this page, which draws its own pictures."""
    _component("imfea_picture", js=_PICTURE)(key="picture")
