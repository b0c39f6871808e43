import streamlit as st

from imfea.exploring.setup import is_tracking, notices_of, take_prefixed
from imfea.teaching.challenge_files import OPENING, challenge_named
from imfea.ui.explore import luck, matters, runs
from imfea.ui.explore.run_view import RunView
from imfea.ui.explore.sidebar import folded_controls, main_controls
from imfea.ui.navigation import enter_through_app
from imfea.ui.server import jobs
from imfea.ui.widgets import address, shelf, state
from imfea.ui.widgets.player import load_vega, note_vega_delivered


def adopt(query: address.Query) -> list[str]:
    return notices_of(session.open_query(take_prefixed(query), shelf.check_name, challenge_named))


enter_through_app()
luck.give_way()
session = state.session(OPENING)
st.session_state.setdefault("is_unchosen", all(map(is_tracking, st.query_params)))
with st.container(key="notices"):
    address.follow(adopt)
runs.start_early()
with st.sidebar:
    main_controls(session)
address.write(session.to_query())

st.session_state["is_unchosen"] &= (session.setup, session.pinned) == (OPENING, None)
shelf.require([session.setup.instance, (session.pinned or session.setup).instance])
matters_place = st.container(key="status_asked")
load_vega()  # the browser reads it while the run is made

try:
    view = RunView(session, is_unchosen=st.session_state["is_unchosen"])
    jobs.follow(runs.runs().job_for(session), view.show)
finally:  # whatever is out of sight comes last
    if "asking" in st.session_state:
        matters.show(matters_place)
    with st.sidebar:
        folded_controls(session)
note_vega_delivered()
