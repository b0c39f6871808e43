"""Every public chart, drawn by the real Vega: alone with its key, and beside others."""

import re
from collections import Counter

import pytest

import imfea
from imfea import charts
from tests.charts.test_charts import drawn

VARIANTS = ["ga", "im-static"]
# What each is drawn from, and words that its key or its axes must have.
CASES = {
    "ancestry": ("run", "A row is an island"),
    "archipelago": ("run", "dot"),
    "convergence": ("run", "Grey: each island's best"),
    "cores": ("run", "Working"),
    "distribution": ("race", "im-static"),
    "factor_map": ("run", "Island"),
    "gantt": ("run", "Job"),
    "island_trend": ("trend", "one mixed population"),
    "median_convergence": ("race", "im-static"),
    "migration": ("run", "migrants"),
    "origins": ("run", "holds choices from"),
    "population": ("plane", "individual"),
    "processing_times": ("shop", "Duration"),
    "ranks": ("shops", "Mean rank"),
    "run_lengths": ("race", "im-static"),
    "search_map": ("run", "Each point is an individual"),
    "speed_up": ("race", "im-static"),
    "sweep": ("sweep", "Makespan"),
    "takeover": ("run", "as good as the best"),
    "what_matters": ("matters", "clearly helps"),
}


def texts(svg):
    return re.findall(r">([^<>]+)</(?:text|tspan)>", svg)


def looks(svg):
    return Counter(texts(svg)) + Counter(re.findall(r'(?:fill|stroke)="(?:#|rgb)[^"]*"', svg))


@pytest.fixture(scope="module")
def made():
    run = imfea.solve(imfea.read("bakery"), "imfea-static", generations=6, census=True)
    budget = {"generations": 5, "target": 10_000, "measure": "parallel_time"}
    race = imfea.compare("bakery", VARIANTS, seeds=2, **budget)
    vary = {"islands": [2, 3], "topology": ["ring", "none"]}
    arguments = {
        "run": [run],
        "trend": [run, "separation"],
        "shop": [run.instance],
        "plane": [imfea.solve(imfea.read("sphere-2"), "pso", generations=3)],
        "race": [race],
        "shops": [imfea.compare(["bakery", "print-shop"], VARIANTS, seeds=2, evaluations=200)],
        "sweep": [imfea.sweep("bakery", "im-static", vary, seeds=2, generations=2)],
        "matters": [imfea.what_matters("bakery", "ga", seeds=3, evaluations=200)],
    }
    return {name: getattr(charts, name)(*arguments[CASES[name][0]]) for name in charts.__all__}


@pytest.fixture(scope="module")
def alone(made):
    return {name: drawn(chart) for name, chart in made.items()}


@pytest.mark.parametrize("name", charts.__all__)
def test_it_renders_alone_with_its_key(alone, name):
    assert CASES[name][1].lower() in " ".join(texts(alone[name])).lower()


@pytest.mark.parametrize("first", range(0, len(charts.__all__), 4))
def test_combined_they_keep_their_words_and_colours(made, alone, first):
    names = (charts.__all__ * 2)[first : first + 4]
    a, b, c, d = (made[name] for name in names)
    assert looks(drawn((a | b) & (c | d))) == sum((looks(alone[one]) for one in names), Counter())


def test_two_of_a_kind_keep_their_own_data():
    shop = imfea.read("bakery")
    one, other = (charts.convergence(imfea.solve(shop, "ga", generations=n)) for n in (3, 40))
    assert looks(drawn(one & other & one)) == sum(
        (looks(drawn(chart)) for chart in (one, other, one)), Counter()
    )


@pytest.mark.parametrize("name", ["convergence", "median_convergence"])
def test_it_can_be_made_to_zoom(made, alone, name):
    assert texts(drawn(made[name].interactive())) == texts(alone[name])


def test_it_takes_a_users_own_metadata(made, alone):
    own = {"embedOptions": {"actions": False}}
    chart = made["gantt"].properties(usermeta=own)
    assert chart.to_dict()["usermeta"] == own
    assert looks(drawn(chart)) == looks(alone["gantt"])
