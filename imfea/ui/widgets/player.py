"""The player as a Streamlit component."""

import json
import time
from functools import cache
from typing import Any

import streamlit as st

from imfea.charts.player import assets
from imfea.vega import vega_script

_DRAWING_SECONDS = 0.15
# Streamlit cannot update one element twice in a run, so what comes later has elements of its own.
# Any of them may be mounted first.
_MOUNT = """
const players = new WeakMap();
export default function ({ data, parentElement }) {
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
  player.load(JSON.parse(data.run)).then(player.takeLater);
  return () => {
    window.removeEventListener("imfea-later", player.takeLater);
    player.close();
    players.delete(parentElement);
  };
}
"""
_DELIVER = """
export default function ({ data }) {
  window.imfeaLater = { ...window.imfeaLater, [data.kind]: JSON.parse(data.content) };
  window.dispatchEvent(new Event("imfea-later"));
}
"""


def as_json(payload: dict[str, Any]) -> str:
    return json.dumps(payload, separators=(",", ":"), check_circular=False)


@cache
def _loader_script() -> str:
    return vega_script() + "export default function () {}\n"


def _component(name: str, **parts: Any) -> Any:
    # Registered on each use, as the registry belongs to the running server and not to this module.
    return st.components.v2.component(name, isolate_styles=False, **parts)


def load_vega() -> None:
    """Apart from the player, this megabyte never changes, and Streamlit sends it only once."""
    _component("imfea_vega", js=_loader_script())(key="unseen_vega")


def player(payload_json: str) -> None:
    mount = _component("imfea_player", js=assets.script() + _MOUNT, css=assets.style())
    mount(key="player", data={"run": payload_json})


def let_the_browser_draw() -> None:
    """Our messages need the GIL to leave, and on a laptop the browser shares our cores."""
    time.sleep(_DRAWING_SECONDS)


def send_later(kind: str, content_json: str) -> None:
    """For the player above: the "rest" of its payload, or its "luck"."""
    deliver = _component("imfea_later", js=_DELIVER)
    deliver(key=f"unseen_{kind}", data={"kind": kind, "content": content_json})
