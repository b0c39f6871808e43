"""Runs with users' functions or listed factors, in words and pictures, without their code."""

from itertools import pairwise

import numpy as np
import pytest

import imfea
from imfea import charts
from imfea.charts.graph import migration_views
from imfea.charts.heat_map import heat_panels
from imfea.exploring.controls import controls_for
from imfea.exploring.headline import headline
from imfea.exploring.luck import Question
from imfea.exploring.running import Ran
from imfea.exploring.setup import Setup
from imfea.exploring.story import offers, story
from imfea.search.settings.declared import NAMES, SETTINGS
from imfea.search.settings.methods import OWN
from imfea.teaching.introductions import introduction
from imfea.teaching.narration import rates_table, remarks
from tests.charts.test_charts import drawn
from tests.search.test_own_functions import EXAMPLES, LANDSCAPE, SHOP, solve

HOSTILE = "a</script>{x}*b*"


def hostile(name):
    def function(*arguments):
        return EXAMPLES[name](*arguments)

    function.__name__ = HOSTILE
    return function


@pytest.mark.parametrize(("problem", "parts"), [(SHOP, 4), (LANDSCAPE, 6)], ids=["shop", "reals"])
def test_a_saved_run_opens_without_its_code(problem, parts, tmp_path):
    own = {name: hostile(name) for name in set(OWN) - {"optimiser", "topology", "mutation"}}
    made = solve(
        problem,
        "imfea-static",
        factors=[[1, 3], [2], list(range(3, parts + 1))],
        per_island={"optimiser": [hostile("optimiser"), "genetic", "swarm"]},
        at={2: {"topology": hostile("topology")}, 4: {"mutation": hostile("mutation")}}
        | {6: {"migration_rate": 0.2}},
        **own,
    )
    imfea.save_run(made, tmp_path / "run.imfea")
    run = imfea.load_run(tmp_path / "run.imfea")
    assert "</script>{x}" not in imfea.run_report(run)
    for chart in (charts.archipelago, charts.convergence):
        assert "{x}*b*" in drawn(chart(run))
    assert "</script>{x}" not in charts.archipelago(run).to_json()
    for chart in (charts.migration, charts.cores, charts.factor_map):
        assert chart(run).to_dict()
    assert all(f"{name}={HOSTILE}" in headline(problem, run.settings) for name in OWN)

    ran = Ran(Setup.of("sphere-6" if parts == 6 else "own", run.algorithm, run.settings), run)
    assert ran.setup.at == {6: {"migration_rate": 0.2}} and not ran.setup.settings().functions
    assert controls_for(NAMES, ran.setup.settings(), problem.words)
    assert story(run) and offers(ran) is None
    assert "cannot repeat" in Question(ran, ran).obstacle


def test_mutation_has_no_control():
    controls = {one.name: one for one in controls_for(NAMES, imfea.Settings(), SHOP.words)}
    assert "mutation" not in controls.keys() | controls["per_island"].options.keys()


def test_changing_links_are_drawn_as_they_change():
    def relay(islands, rng):
        return [[(1, 3)], [(2, 1)], []][islands[0].generation % 3]

    run = solve(topology=relay, at={4: {"cut": (1, 3)}, 7: {"topology": "star"}})
    for view in migration_views(run).values():
        links = view().moving["links"]
        lines = [sorted(zip(*links.table(key).values(), strict=True)) for key in links.key_at]
        # From, to, whether it is cut, and whether it goes one way.
        a, b, cut = (2, 1, False, True), (1, 3, False, True), (1, 3, True, False)
        star = [(1, 2, False, False), (1, 3, False, False)]
        assert lines == [[], [a], [], [b], [cut, a], [cut], [cut], star, star]


def test_listed_factors_are_boxed_on_a_landscape():
    run = solve(LANDSCAPE, "fea", factors=[[1, 6], [2, 3], [3, 4, 5]])
    panel = heat_panels(LANDSCAPE, run.settings, run.trace.crowd)["Values"]()
    boxes = np.column_stack(list(panel.moving["owned"].fixed.values())).tolist()
    assert boxes == [[1, 0.5, 1.5], [1, 5.5, 6.5], [2, 1.5, 3.5], [3, 2.5, 5.5]]


def narrated(**given):
    steps = imfea.steps(SHOP, "im-static", generations=1, **{"migrants": "best"} | given)
    said = [introduction(step.settings, step) for step in steps]
    for before, after in pairwise(steps):
        if after.phase == "adapt":
            said += rates_table(before, after)["Why"].tolist()
        else:
            said += [remark.text for remark in remarks(before, after)[1].values()]
    return " ".join([headline(SHOP, steps[0].settings).partition("Written")[0], *said])


@pytest.mark.parametrize("name", OWN)
def test_narration_names_a_function_and_says_nothing_of_what_it_replaces(name):
    said = narrated(**{name: hostile(name)})
    assert HOSTILE in said
    assert not any(one.sentence(SHOP.words) in said for one in SETTINGS[name].methods.values())
    if name == "optimiser":
        assert not any(word in said for word in ("child", "Parents", "breeding", "evolve"))


@pytest.mark.parametrize("name", ["optimiser", "migrants", "replaces", "rate_rule"])
def test_narration_takes_each_built_in_method_at_its_word(name):
    for value, method in SETTINGS[name].methods.items():
        assert method.sentence(SHOP.words) in narrated(**{name: value})
