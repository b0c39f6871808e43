"""A button for each scene."""

from typing import Literal

import streamlit as st

from imfea.teaching.scenes import SCENES, Scene
from imfea.ui.widgets import state


def _show(scene: Scene) -> None:
    state.adopt(scene.setup)
    state.pin(scene.pinned)
    st.session_state.pop("last_shown", None)  # a scene is no change to the run before


def scene_buttons() -> None:
    for title, scene in SCENES.items():
        showing = (scene.setup, scene.pinned) == (state.setup(), state.pinned())
        kind: Literal["primary", "secondary"] = "primary" if showing else "secondary"
        st.button(title, help=scene.what_to_see, type=kind, on_click=_show, args=(scene,))
