"""The player as a Streamlit component."""

from functools import cache
from typing import Any

import streamlit as st

from imfea.charts.player import assets
from imfea.vega import vega_script

_MOUNT = """
const players = new WeakMap();
export default function ({ data, parentElement }) {
  if (!players.has(parentElement)) players.set(parentElement, new Player(parentElement));
  const player = players.get(parentElement);
  player.load(JSON.parse(data.run));
  return () => { player.close(); players.delete(parentElement); };
}
"""


@cache
def _loader_script() -> str:
    return vega_script() + "export default function () {}\n"


def _component(name: str, **parts: Any) -> Any:
    # Registered on each use, as the registry belongs to the running server and not to this module.
    return st.components.v2.component(name, isolate_styles=False, **parts)


def load_vega() -> None:
    """Apart from the player, this megabyte never changes, and Streamlit sends it only once."""
    _component("imfea_vega", js=_loader_script())(key="vega_loader")


def player(payload_json: str) -> None:
    mount = _component("imfea_player", js=assets.script() + _MOUNT, css=assets.style())
    mount(key="player", data={"run": payload_json})
