from functools import partial
from typing import Any

import streamlit as st

from imfea.search.record.stepper import steps
from imfea.search.warmup import is_warm, warm_up
from imfea.teaching.setup import Setup
from imfea.ui.inside.step_view import show_step
from imfea.ui.inside.timeline import choose_moment
from imfea.ui.navigation import enter_through_app
from imfea.ui.server.first_start import COMPILING
from imfea.ui.widgets import controls, shelf, state
from imfea.ui.widgets.instance_picker import SIZES, instance_picker

MOST_OPERATIONS = 40
LANDSCAPES = ("trap-12-k4", "rastrigin-6", "schwefel-6", "sphere-6", "rosenbrock-6", "nk-12-k2")
SPANS = {"islands": (2, 4, 1), "population": (3, 8, 1), "overlap": (0, 3, 1)}
START = Setup(
    "three-by-three",
    changes={"islands": 3, "population": 4, "migration_rate": 0.25, "generations": 10},
)


def change(name: str, value: Any) -> None:
    st.session_state["inside_setup"] = controls.attempt(
        st.session_state["inside_setup"], lambda old: old.with_change(name, value)
    )


enter_through_app()
sizes = {
    name: entry.reference for name, entry in shelf.entries().items() if entry.path
} | shelf.own()
small = {
    name: name
    for name, known in sizes.items()
    if known and max(known.operations, known.machines) <= MOST_OPERATIONS
}
chosen = st.session_state.setdefault("inside_setup", START).instance
if chosen not in small and not shelf.is_landscape(chosen):
    change("instance", START.instance)
setup = st.session_state["inside_setup"]
settings = setup.settings()

with st.sidebar:
    instance_picker(
        setup.instance,
        partial(change, "instance"),
        small | {name: f"{name} · landscape" for name in LANDSCAPES},
        f"Shops of up to {MOST_OPERATIONS} operations, and small landscapes.",
        "inside_",
        [size for size in SIZES if size <= MOST_OPERATIONS],
    )
    controls.algorithm_picker(setup, change, "inside_", without="memetic")
    for name in (
        "islands",
        "population",
        "migration_rate",
        "overlap",
        "competition",
        "compete_every",
        "factors",
        "entrants",
        "topology",
        "migrants",
        "replaces",
        "per_island",
        "at",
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
show_step(settings, run[max(index - 1, 0)], run[index], position)
best = instance.show(run[index].best.fitness)
st.caption(f"The best {instance.words.objective} so far is {best}. This is the solver's own data.")
