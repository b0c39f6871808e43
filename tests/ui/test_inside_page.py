"""Inside a generation: its page, and the marks on its pictures."""

from itertools import pairwise

import numpy as np
import pytest

import imfea
from imfea.charts.phase_picture import PhasePictures
from imfea.exploring import front
from imfea.exploring.session import Session
from imfea.exploring.setup import Setup
from imfea.search.settings.presets import presets_for
from imfea.teaching.challenge_files import OPENING
from imfea.teaching.walk import Walk, cells_of, neighbours, shortened
from imfea.ui.inside import marking
from tests.ui.test_pages import fresh_server, go, open_address  # noqa: F401


def walk_of(setup):
    instance = imfea.read(setup.instance)
    return Walk.of(instance, setup.algorithm, shortened(instance, setup.settings()))


@pytest.mark.parametrize(
    ("instance", "algorithm"),
    [
        (instance, algorithm)
        for instance in ("three-by-three", "rastrigin-6")
        for algorithm in presets_for(Setup(instance).words.kind)
    ],
)
def test_every_preset_shows_each_of_its_phases_as_two_pictures(instance, algorithm):
    app = open_address("inside", instance=instance, algorithm=algorithm)
    assert len(app.get("vega_lite_chart")) == 1
    settings = app.session_state["inside"].setup.settings()
    phases = [one.lower() for one in app.get("button_group")[0].options]
    assert ("compete" in phases) == settings.compete
    assert ("migrate" in phases) == settings.links_after(0).any()
    for phase in phases:
        app.get("button_group")[0].set_value(phase).run()
        assert not app.exception and not app.error
        assert len(app.get("vega_lite_chart")) >= 2 and app.dataframe


def test_it_opens_on_explores_run_with_no_other_controls_than_explores():
    app = open_address("inside")
    assert app.session_state["inside"].setup == OPENING
    kinds = ("slider", "select_slider", "selectbox", "toggle", "number_input", "text_input")
    labels = {one.label for kind in kinds for one in getattr(app.sidebar, kind)}
    assert labels < {"Instance", *(one.title for one in front.front_controls(Session(OPENING)))}
    again = open_address("inside", **app.query_params)
    assert again.session_state["inside"].setup.settings() == OPENING.settings()

    run = imfea.solve(
        imfea.read(OPENING.instance), OPENING.algorithm, **OPENING.settings().as_dict()
    )
    for step in walk_of(OPENING).steps:
        assert step.best.fitness == run.history["best"][step.generation]


def test_it_follows_explore_and_refuses_what_is_too_large():
    app = go(open_address(instance="bakery", algorithm="ga", generations="5"), "inside")
    assert app.session_state["inside"].setup.instance == "bakery"
    app = open_address("inside", islands="32", population="100")
    assert "up to 1,000 individuals" in app.warning[0].value and app.sidebar.selectbox


@pytest.mark.parametrize("migrants", ["random", "best"])
def test_the_arrows_are_the_engines_migrants(migrants):
    changes = {"migrants": migrants, "migration_rate": 0.3}
    walk = walk_of(Setup("bakery", "im-static", changes))
    pictures, seen = PhasePictures(walk), 0
    for before, step in pairwise(walk.steps[:12]):
        if step.phase == "migrate":
            arrows = pictures.panel(before, marking.of_a_phase(before, step, None)[0]).tables
            drawn = np.zeros_like(step.migrants)
            ends = (np.array(arrows["arrows"][f"island{end}"], int) - 1 for end in "12")
            np.add.at(drawn, tuple(ends), 1)
            assert (drawn == step.migrants).all()
            seen += drawn.sum()
    assert seen


@pytest.mark.parametrize(("lattice", "cells"), [("grid", 16), ("grid", 11), ("ring", 9)])
def test_a_cells_neighbours_are_those_that_it_mates_with(lattice, cells):
    walk = walk_of(Setup("onemax-12", "cellular", {"lattice": lattice, "population": cells}))
    mates = {row: set() for row in range(cells)}
    for step in walk.steps[1:]:
        for cell, mate in zip(step.brood.father, step.brood.mother, strict=True):
            mates[cell] |= {int(mate)} - {cell}
    first = walk.steps[0]
    drawn = {row: set(neighbours(first, row)) for row in mates}
    assert all(mates[row] <= drawn[row] for row in mates)
    assert sum(map(len, mates.values())) > 0.9 * sum(map(len, drawn.values()))
    if cells == 16:
        places = cells_of(first, 0)
        assert drawn[places[0]] == {places[at] for at in (1, 3, 4, 12)}
