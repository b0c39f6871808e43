from functools import partial
from typing import Any

import streamlit as st

from imfea.search.record.stepper import steps
from imfea.search.settings.presets import PRESETS
from imfea.search.warmup import is_warm, warm_up
from imfea.ui.inside.step_view import show_step
from imfea.ui.inside.timeline import choose_moment
from imfea.ui.navigation import enter_through_app
from imfea.ui.server.first_start import COMPILING
from imfea.ui.widgets import controls, shelf, state
from imfea.ui.widgets.binding import bound
from imfea.ui.widgets.setup import Setup

MOST_OPERATIONS = 40
SPANS = {"islands": (2, 4, 1), "population": (3, 8, 1), "overlap": (0, 3, 1)}
START = Setup(
    "three-by-three",
    changes={"islands": 3, "population": 4, "migration_rate": 0.25, "generations": 8},
)


def change(name: str, value: Any) -> None:
    st.session_state["inside_setup"] = st.session_state["inside_setup"].with_change(name, value)


enter_through_app()
sizes = {
    name: entry.reference for name, entry in shelf.entries().items() if entry.path
} | shelf.own()
small = [
    name
    for name, known in sizes.items()
    if known and max(known.operations, known.machines) <= MOST_OPERATIONS
]
if st.session_state.setdefault("inside_setup", START).instance not in small:
    change("instance", START.instance)
setup = st.session_state["inside_setup"]
settings = setup.settings()

with st.sidebar:
    bound(
        "selectbox",
        "Instance",
        "inside_instance",
        setup.instance,
        partial(change, "instance"),
        options=small,
        help=f"Shops of up to {MOST_OPERATIONS} operations, which can be followed by hand.",
    )
    controls.algorithm_picker(
        setup.algorithm, change, "inside_", [n for n in PRESETS if n != "memetic"]
    )
    for name in (
        "islands",
        "population",
        "migration_rate",
        "overlap",
        "entrants",
        "migrants",
        "seed",
    ):
        controls.setting(name, settings, setup.words, change, "inside_", SPANS.get(name))
    state.open_in_explore(setup)

instance = shelf.get(setup.instance)
if not is_warm(instance, settings):
    with st.spinner(COMPILING):
        warm_up(instance, settings)
run = steps(instance, setup.algorithm, **settings.as_dict())
index, position = choose_moment(run)
show_step(run[max(index - 1, 0)], run[index], position)
st.caption(
    f"The best makespan so far is {run[index].best.makespan}. This is the solver's own data."
)
