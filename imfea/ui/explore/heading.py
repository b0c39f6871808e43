"""What stands above the player: one sentence, and what kind of run is on show."""

import streamlit as st

from imfea.exploring.headline import headline
from imfea.exploring.running import Ran
from imfea.exploring.session import Session
from imfea.exploring.toolbar import Button, notices, ways_on
from imfea.search.settings.presets import PRESETS
from imfea.ui.directory import page
from imfea.ui.text import plain
from imfea.ui.widgets import shelf
from imfea.ui.widgets.binding import attempt


def draw_button(button: Button) -> None:
    st.button(
        button.label,
        icon=f":material/{button.icon}:" if button.icon else None,
        help=button.help or None,
        disabled=button.disabled,
        on_click=attempt,
        args=(button.press,),
    )


def show_heading(session: Session, shown: Ran | None) -> None:
    """It describes the charts, which may still be those of the last setup."""
    setup = shown.setup if shown else session.setup
    instance = shown.run.instance if shown else shelf.get(setup.instance)
    settings = shown.run.settings if shown and shown.is_beyond_its_setup else setup.settings()
    with st.container(horizontal=True, vertical_alignment="center", key="title", gap="small"):
        title = plain(f"{setup.instance} · {PRESETS[setup.algorithm].title}")
        st.markdown(f"**{title}.** {plain(headline(instance, settings))}")
        for way in ways_on(session):
            draw_button(way)
    with st.container(key="status_changing"):
        for name, lead, text, button, lesson in notices(session, shown):
            with st.container(horizontal=True, vertical_alignment="center", key=name):
                st.markdown(f"{f'**{plain(lead)}**' if lead else ''} {plain(text)}".strip())
                if button:
                    draw_button(button)
                if lesson:
                    link = {"lesson": lesson}
                    st.page_link(page("lessons"), label="Its lesson", query_params=link)
