import streamlit as st

from imfea.exploring.headline import headline
from imfea.exploring.scenes import OPENING, SCENES, scene_of
from imfea.exploring.setup import is_tracking, notices_of
from imfea.search.settings.presets import PRESETS
from imfea.ui.directory import page
from imfea.ui.explore import luck, runs
from imfea.ui.explore.notices import show_notices
from imfea.ui.explore.run_view import RunView
from imfea.ui.explore.sidebar import folded_controls, main_controls
from imfea.ui.navigation import enter_through_app
from imfea.ui.server import jobs
from imfea.ui.text import plain
from imfea.ui.widgets import address, shelf, state
from imfea.ui.widgets.binding import bound
from imfea.ui.widgets.player import load_vega, note_vega_delivered

enter_through_app()
luck.give_way()
session = state.session(OPENING)
st.session_state.setdefault("is_unchosen", all(map(is_tracking, st.query_params)))
with st.container(key="notices"):
    address.follow(
        lambda query: notices_of(session.open_query(address.take(query), shelf.check_name))
    )
runs.start_early()
with st.sidebar:
    main_controls(session)
address.write(session.to_query())

setup = session.setup
st.session_state["is_unchosen"] &= (setup, session.pinned) == (OPENING, None)
instance, _ = shelf.require([setup.instance, (session.pinned or setup).instance])
with st.container(horizontal=True, vertical_alignment="center", key="title"):
    title = plain(f"{setup.instance} · {PRESETS[setup.algorithm].title}")
    heading = st.markdown(f"**{title}.** {plain(headline(instance, setup.settings()))}")
    st.page_link(
        page("lessons"), label="Start the course", query_params={"lesson": "1-critical-path"}
    )
    bound(
        "selectbox",
        "Scene",
        "scene",
        scene_of(setup, session.pinned),
        lambda chosen: session.show_scene(chosen) if chosen else None,
        options=list(SCENES),
        placeholder="Show me a scene",
        label_visibility="collapsed",
        width=190,
    )
with st.container(key="status_changing"):
    show_notices(session)
matters_place = st.container(key="status_asked")

try:
    view = RunView(session, is_unchosen=st.session_state["is_unchosen"])
    job = runs.runs().job_for(session)
    jobs.follow(job, view.show)
    if job.result and job.result.now.is_beyond_its_setup:
        heading.markdown(f"**{title}.** {plain(headline(instance, job.result.run.settings))}")
finally:  # whatever is out of sight comes last
    load_vega()
    if "asking" in st.session_state:
        from imfea.ui.explore import matters  # brings in SciPy

        with matters_place:
            matters.show()
    with st.sidebar:
        folded_controls(session)
note_vega_delivered()
