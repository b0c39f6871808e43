from functools import partial

import streamlit as st

from imfea.base.errors import InputError
from imfea.exploring import budgets, front
from imfea.exploring.job import COMPILING
from imfea.exploring.session import Session
from imfea.exploring.setup import Setup, take_prefixed
from imfea.search.engine.warmup import is_warm, warm_up
from imfea.teaching.challenge_files import OPENING
from imfea.teaching.walk import Walk, shortened
from imfea.ui.inside.step_view import show_step
from imfea.ui.inside.timeline import CURSOR, choose_moment
from imfea.ui.navigation import enter_through_app
from imfea.ui.text import plain
from imfea.ui.widgets import address, controls, shelf, state
from imfea.ui.widgets.instance_picker import instance_picker

# What a link means where it says nothing.
SMALL = Setup(
    "three-by-three", changes={"islands": 3, "population": 4, "migration_rate": 0.25, "seed": 3}
)


def adopt_link(query: address.Query) -> list[str]:
    moment = query.pop("step", ["0"])[-1]
    st.session_state[CURSOR] = int(moment) if moment.isdecimal() and len(moment) < 7 else 0
    linked, notices = Setup.from_query(SMALL.to_query() | take_prefixed(query), shelf.check_name)
    session.open(linked)
    return notices


enter_through_app()
session = st.session_state.setdefault("inside", Session())
explored = state.setup() if "exploration" in st.session_state else OPENING
if st.session_state.get("inside_came_from") != explored:
    st.session_state.update({"inside_came_from": explored, CURSOR: 0})
    session.open(explored)
with st.container(key="notices"):
    address.follow(adopt_link)
setup = session.setup

with st.sidebar:
    instance_picker(
        setup.instance,
        partial(session.choose, "instance"),
        shelf.names(setup.instance),
        "The smaller it is, the easier it is to follow.",
        "inside_",
    )
    for control in front.front_controls(session):
        if control.name not in (budgets.BUDGET, *budgets.KINDS):  # only the start is shown
            controls.draw(control, session.choose, "inside_")
    with st.container(horizontal=True, gap="xsmall"):
        controls.undo_buttons(front.departures(session), session.choose, "inside_")
    state.open_in_explore(setup)

spelt_out = {name: str(getattr(setup.settings(), name)) for name in SMALL.changes}
address.write(setup.to_query() | spelt_out | {"step": str(st.session_state.get(CURSOR, 0))})
shelf.require([setup.instance])
instance = shelf.get(setup.instance)
try:
    settings = shortened(instance, setup.settings())
except InputError as error:
    st.warning(plain(f"Choose something smaller: {error}."))
    st.stop()
if not is_warm(instance, settings):
    with st.spinner(COMPILING):
        warm_up(instance, settings)
walk = Walk.of(instance, setup.algorithm, settings)
index, position = choose_moment(walk.steps)
show_step(walk, index, position)
best = instance.show(walk.steps[index].best.fitness)
whose = "a short run of its own" if settings.uses_tabu else "the start of Explore's run"
st.caption(f"The best {instance.words.objective} so far is {best}. This is {whose}.")
