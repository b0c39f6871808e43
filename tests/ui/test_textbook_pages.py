"""The textbook's models in the parts of the app that tell of a run."""

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import imfea
from imfea.base.paths import APP_ROOT
from imfea.exploring.headline import headline
from imfea.exploring.setup import Setup
from imfea.search.record.stepper import before_mutation
from imfea.search.settings.presets import settings_for
from imfea.teaching import narration
from imfea.teaching.introductions import introduction

SPHERE = imfea.read("sphere-5")


def opened(page, **query):
    app = AppTest.from_file(APP_ROOT / "pages" / f"{page}.py", default_timeout=200)
    app.session_state["navigated"] = True
    app.query_params.update(query)
    assert not app.run().exception
    return app


def test_a_child_that_is_turned_away_is_not_told_of_as_born():
    steps = imfea.steps(SPHERE, "cellular", population=16, generations=1)
    before, after = steps[:2]
    changed = np.flatnonzero(after.population.cost != before.population.cost)
    dead, born = narration.remarks(before, after)
    assert 0 < len(born) < 16 and set(changed) <= born.keys() == dead.keys()
    assert np.flatnonzero(after.numbers != before.numbers).tolist() == sorted(born)
    assert "better half" not in introduction(after.settings, after)


def test_a_cells_child_is_made_again_for_showing():
    before, after = imfea.steps(SPHERE, "cellular", population=16, mutation_rate=0)[:2]
    genes = before_mutation(before, after)[0]
    assert (genes == after.population.genes[after.brood.child])[after.bred].all()


def test_a_count_of_moving_migrants_is_not_called_a_chance():
    steps = imfea.steps(SPHERE, "im-static", migrant_count=3, generations=1)
    [step] = [one for one in steps if one.phase == "migrate"]
    assert "Each island sends 3," in introduction(step.settings, step)


def test_inside_shows_cells_and_reaches_the_classic_models_first_migration():
    app = opened("inside", algorithm="cellular", step="1")
    assert any("its neighbours" in one.value for one in app.caption)
    app.selectbox(key="inside_algorithm").set_value("im-classic").run()
    assert "Migrate" in app.get("button_group")[0].options
    assert "Number of migrants" in [one.label for one in app.select_slider]


def test_a_sweep_sets_counts_beside_the_rate():
    app = opened("sweep", algorithm="im-classic", **{"vary.migrant_count": "rate,1"})
    [values] = [one for one in app.multiselect if one.label == "Values"]
    assert values.options[-1] == "By the rate"


def test_the_headline_says_when_links_go_one_way():
    assert "send copies along one-way links" in headline(SPHERE, settings_for("im-classic"))
    assert "send each other copies" in headline(SPHERE, settings_for("im-classic", topology="ring"))


@pytest.mark.parametrize(
    ("change", "algorithm"),
    [({"rate_rule": "dynamic"}, "im-classic"), ({"migrant_count": 2}, "im-dynamic")],
)
def test_a_change_in_mid_run_waits_while_rates_and_a_count_would_clash(change, algorithm):
    setup = Setup(algorithm="im-static").with_change("at", {10: {"mutation_rate": 3, **change}})
    other = setup.with_change("algorithm", algorithm)
    assert list(other.settings().at[10]) == ["mutation_rate"] and other.unused
    assert other.with_change("algorithm", "im-static") == setup


def test_equal_generations_are_called_unfair_between_cells_and_a_ga():
    alike = {"islands": 1, "population": 16, "seeds": 2, "workers": 1}
    with pytest.warns(UserWarning, match="cellular had 1.7 times the evaluations of ga"):
        imfea.compare("bakery", ["ga", "cellular"], generations=5, **alike)
    assert not imfea.compare("bakery", ["ga", "cellular"], evaluations=500, **alike).warnings
