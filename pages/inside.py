from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from imfea.exploring.controls import algorithm_control
from imfea.exploring.job import COMPILING
from imfea.exploring.session import Session
from imfea.exploring.setup import Setup, ignored
from imfea.search.engine.warmup import is_warm, warm_up
from imfea.search.record.stepper import steps
from imfea.teaching.introductions import does_something
from imfea.ui.inside.step_view import show_step
from imfea.ui.inside.timeline import CURSOR, choose_moment
from imfea.ui.navigation import enter_through_app
from imfea.ui.text import plain
from imfea.ui.widgets import address, controls, shelf, state
from imfea.ui.widgets.instance_picker import SIZES, instance_picker

MOST_OPERATIONS, MOST_INDIVIDUALS, MOST_GENERATIONS = 40, 48, 30
LANDSCAPES = ("trap-12-k4", "rastrigin-6", "schwefel-6", "sphere-6", "rosenbrock-6", "nk-12-k2")
SPANS = {"islands": (2, 4), "population": (3, 8), "overlap": (0, 3)}
START = Setup(
    "three-by-three",
    changes={"islands": 3, "population": 4, "migration_rate": 0.25, "generations": 10, "seed": 3},
)


def adopt_link(query: address.Query) -> list[str]:
    moment = query.pop("step", ["0"])[-1]
    st.session_state[CURSOR] = int(moment) if moment.isdecimal() and len(moment) < 7 else 0
    linked, notices = Setup.from_query(START.to_query() | address.take(query), shelf.check_name)
    settings = linked.settings()
    is_small = (
        settings.individuals <= MOST_INDIVIDUALS
        and 0 < (settings.generations or 0) <= MOST_GENERATIONS
    )
    if not is_small or settings.uses_tabu or settings.time_limit:
        linked = START
        notices.append(
            ignored(
                f"this page takes up to {MOST_INDIVIDUALS} individuals and "
                f"{MOST_GENERATIONS} generations, with no tabu search or time limit"
            )
        )
    session.open(linked)
    return notices


def choose_algorithm(name: str, algorithm: str) -> None:
    """The run must last until its first migration."""
    session.choose(name, algorithm)
    settings = session.setup.settings()
    if (settings.generations or 0) < settings.migration_interval <= MOST_GENERATIONS:
        session.choose("generations", settings.migration_interval)


enter_through_app()
session = st.session_state.setdefault("inside", Session(START))
change = session.choose
with st.container(key="notices"):
    address.follow(adopt_link)
sizes = {
    name: entry.reference for name, entry in shelf.entries().items() if entry.path
} | shelf.own()
small = {
    name: name
    for name, known in sizes.items()
    if known and max(known.operations, known.machines) <= MOST_OPERATIONS
}
chosen = session.setup.instance
if chosen not in small and not (
    shelf.is_landscape(chosen) and shelf.get(chosen).size <= MOST_OPERATIONS
):
    st.warning(plain(f"{chosen} is too large for this page, so another instance is shown."))
    change("instance", START.instance)
setup = session.setup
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
    algorithms = algorithm_control(setup)
    stepped = {name: title for name, title in algorithms.options.items() if name != "memetic"}
    controls.draw(replace(algorithms, options=stepped), choose_algorithm, "inside_")
    for name in (
        "islands",
        "population",
        "lattice",
        "migration_rate",
        "overlap",
        "competition",
        "compete_every",
        "factors",
        "entrants",
        "topology",
        "migrants",
        "replaces",
        "migrant_count",
        "migration_interval",
        "per_island",
        "at",
        "seed",
    ):
        own: dict[str, Any] = {}
        if name in SPANS:
            (least, most), value = SPANS[name], getattr(settings, name)
            span = (min(least, value), max(most, value), 1)
            own = {"kind": "slider", "options": {}, "span": span}
        controls.setting(name, settings, setup.words, change, "inside_", **own)
    state.open_in_explore(setup)

instance = shelf.get(setup.instance)
if not is_warm(instance, settings):
    with st.spinner(COMPILING):
        warm_up(instance, settings)
run = [
    step
    for step in steps(instance, setup.algorithm, **settings.as_dict())
    if does_something(settings, step)
]
index, position = choose_moment(run)
address.write(setup.to_query() | {"step": str(st.session_state.get(CURSOR, 0))})
show_step(settings, run[max(index - 1, 0)], run[index], position)
best = instance.show(run[index].best.fitness)
st.caption(f"The best {instance.words.objective} so far is {best}. This is the solver's own data.")
