"""The examples of docs/extending.md, and the recipe of docs/architecture.md, run as printed."""

import inspect
import re
from contextlib import chdir

import pytest

import imfea
from imfea.base.paths import APP_ROOT
from imfea.exploring.controls import setting_control
from imfea.search.methods import registry
from imfea.search.settings import methods
from imfea.search.settings.declared import SETTINGS
from imfea.teaching.introductions import introduction


def page(name):
    return (APP_ROOT / "docs" / name).read_text(encoding="utf-8")


def examples(name):
    return list(map(inspect.cleandoc, re.findall(r"```python(\n.*?)```", page(name), re.DOTALL)))


@pytest.fixture(scope="module")
def names(tmp_path_factory):
    """What the examples define, and in `runs` the run that each leaves."""
    defined = {"__name__": "__main__", "runs": []}
    with chdir(tmp_path_factory.mktemp("extending")):
        for example in examples("extending.md"):
            exec(example, defined)
            defined["runs"] += [one for one in defined.values() if isinstance(one, imfea.Run)]
    return defined


def test_every_kind_of_function_has_its_signature_and_an_example(names):
    used = {name for run in names["runs"] for name, _ in run.settings.functions}
    assert used == set(methods.OWN)
    for name, method in methods.OWN.items():
        assert re.search(rf"\[`{name}`\].*`f\({method.arguments}\)`", page("extending.md"))
    assert any(run.settings.lists_factors for run in names["runs"])
    assert "last_improvement" in repr(names["comparison"]).replace(" ", "_").lower()
    assert names["longer"].generations == 40


def test_differential_evolution_is_short_and_improves_both_kinds_of_problem(names):
    [example] = [one for one in examples("extending.md") if "def differential_evolution" in one]
    assert len(example.splitlines()) <= 20
    for run in (names["on_a_shop"], names["on_a_landscape"]):
        assert run.fitness < run.history["best"][0]
        assert run.evaluations == 120 * 31


def test_the_recipe_for_a_built_in_method(monkeypatch):
    the_class, in_the_registry, described = examples("architecture.md")
    defined = {"RateMethod": methods.RateMethod}
    exec(the_class, defined)
    [(name, variant)] = eval(f"{{{in_the_registry}}}", defined).items()
    method = eval(f"{{{described}}}", defined)[name]
    monkeypatch.setitem(registry.RATE_RULES, name, variant)
    monkeypatch.setitem(methods.RATE_RULES, name, method)
    monkeypatch.setitem(SETTINGS["rate_rule"].choices, name, method.title)  # as an import does

    shop = imfea.read("bakery")
    step = imfea.steps(shop, "im-static", rate_rule=name, generations=2)[-1]
    assert step.rates.tolist() == [0.025] * 6
    assert method.does in introduction(step.settings, step)
    assert name in setting_control("rate_rule", step.settings, shop.words).options
