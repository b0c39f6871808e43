"""The player as a Streamlit component."""

import json
import time
from functools import cache
from typing import Any

import streamlit as st

from imfea.charts.player import assets
from imfea.vega import vega_script

_DRAWING_SECONDS = 0.15
_VEGA_OFFERS = 2
# Streamlit cannot update one element twice in a run, so what comes later has elements of its own.
# Any of them may be mounted first.
_MOUNT = """
const players = new WeakMap();
export default function ({ data, parentElement, setTriggerValue }) {
  if (!players.has(parentElement)) {
    const player = new Player(parentElement);
    player.takeLater = () => {
      const { rest, luck } = window.imfeaLater ?? {};
      if (rest && rest.id === player.run?.id) player.load(rest);
      if (luck?.id === player.run?.id && luck !== player.luck) player.showLuck(luck);
    };
    window.addEventListener("imfea-later", player.takeLater);
    players.set(parentElement, player);
  }
  const player = players.get(parentElement);
  player.onRequest = (request) => setTriggerValue("request", request);
  player.load(JSON.parse(new TextDecoder().decode(data))).then(player.takeLater);
  return () => {
    window.removeEventListener("imfea-later", player.takeLater);
    player.close();
    players.delete(parentElement);
  };
}
"""
_PICTURE = """
export default function ({ parentElement }) {
  const controls = document.querySelector(".imfea-player")?.player.pictureControls(parentElement);
  return () => controls?.remove();
}
"""
_DELIVER = """
export default function ({ data }) {
  const content = JSON.parse(new TextDecoder().decode(data));
  window.imfeaLater = { ...window.imfeaLater, [content.slots ? "rest" : "luck"]: content };
  window.dispatchEvent(new Event("imfea-later"));
}
"""


def as_json(payload: dict[str, Any]) -> bytes:
    """As bytes, which Streamlit passes on without encoding them again."""
    return json.dumps(payload, separators=(",", ":"), check_circular=False).encode()


@cache
def _loader_script() -> str:
    return vega_script() + "export default function () {}\n"


def _component(name: str, **parts: Any) -> Any:
    # Registered on each use, as the registry belongs to the running server and not to this module.
    return st.components.v2.component(name, isolate_styles=False, **parts)


def load_vega() -> None:
    """The browser keeps this megabyte, and hashing it on every run would slow a busy server."""
    offered = st.session_state.get("vega_offered", 0)
    if offered < _VEGA_OFFERS:
        _component("imfea_vega", js=_loader_script())(key="unseen_vega")
    else:
        st.container(key="unseen_place")  # so that what follows keeps its place


def note_vega_delivered() -> None:
    """Call at the very end of a run that called `load_vega`."""
    st.session_state["vega_offered"] = st.session_state.get("vega_offered", 0) + 1


def _note_request() -> None:
    st.session_state["player_request"] = st.session_state["player"].get("request")


def take_request() -> dict[str, Any] | None:
    """What the visitor has just asked the player to change."""
    return st.session_state.pop("player_request", None)


def player(payload_json: bytes, changing_from: int | None = None) -> None:
    mount = _component("imfea_player", js=assets.script() + _MOUNT, css=assets.style())
    changing = b'{"changingFrom":%s,' % json.dumps(changing_from).encode()
    mount(key="player", data=changing + payload_json[1:], on_request_change=_note_request)


def picture_controls() -> None:
    """For the player on this page, which draws its own pictures."""
    _component("imfea_picture", js=_PICTURE)(key="picture")


def let_the_browser_draw() -> None:
    """Our messages need the GIL to leave, and on a laptop the browser shares our cores."""
    time.sleep(_DRAWING_SECONDS)


def send_later(kind: str, content_json: bytes) -> None:
    """For the player above: the "rest" of its payload, or its "luck"."""
    deliver = _component("imfea_later", js=_DELIVER)
    deliver(key=f"unseen_{kind}", data=content_json)
