import json
import re

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

import imfea
from imfea import labs
from imfea.base.paths import APP_ROOT

FOLDER = APP_ROOT / "docs" / "labs"
LABS = sorted(path.stem for path in FOLDER.glob("*.ipynb"))


def printed(notebook, tmp_path):
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [one for cell in notebook.cells for one in cell.get("outputs", ())]
    assert not [one for one in outputs if "Warning" in one.get("text", "")]
    return "".join(one.get("text", "") for one in outputs)


def solutions(lab):
    text = (FOLDER / "solutions" / f"{lab}.md").read_text(encoding="utf-8")
    return dict(re.findall(r"^## (\d\.\d).*?```python\n(.*?)```", text, re.DOTALL | re.MULTILINE))


def exercises(lab):
    return [name for name in labs.CHECKS if name[0] == lab[0]]


def printed_without_a_kernel(notebook, capsys):
    """Much quicker, as it draws no pictures."""
    names = {"display": repr}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    return capsys.readouterr().out


@pytest.mark.filterwarnings("error::imfea.InputWarning")
@pytest.mark.parametrize("lab", LABS)
def test_the_solutions_pass_every_check(lab, capsys):
    notebook, answers = nbformat.read(FOLDER / f"{lab}.ipynb", as_version=4), solutions(lab)
    for cell in notebook.cells:
        for tag in cell.metadata.get("tags", ()):
            cell.source = answers.pop(tag.removeprefix("exercise-"))
    text = printed_without_a_kernel(notebook, capsys)
    assert not answers and re.findall(r"✓ (\S+) is right", text) == exercises(lab), text


@pytest.mark.parametrize("lab", LABS)
def test_an_untouched_lab_runs_to_its_end_and_fails_every_check(lab, capsys):
    text = printed_without_a_kernel(nbformat.read(FOLDER / f"{lab}.ipynb", as_version=4), capsys)
    assert re.findall(r"✗ (\S+): .*yet", text) == exercises(lab) and "✓" not in text


def test_the_tour_opens_with_the_widget_and_draws_its_charts(tmp_path):
    printed(tour := nbformat.read(APP_ROOT / "docs" / "tour.ipynb", as_version=4), tmp_path)
    outputs = [json.dumps(cell.outputs) for cell in tour.cells if cell.cell_type == "code"]
    assert "widget-view" in outputs[0] and not any("cdn." in output for output in outputs)
    assert all("image/svg+xml" in output for output in outputs)


def to_all_that_are_alike(islands, rng):
    sender = max(islands, key=lambda island: island.diversity)
    return [(sender.number, one.number) for one in islands if one.diversity < 0.5]


def also_in_a_tie(island, newcomers, rng):
    places = range(len(island) - 1, -1, -1)
    pairs = zip(places, newcomers.fitness, strict=False)
    return [place if new <= island.fitness[place] else None for place, new in pairs]


def from_the_first_ten(island, count, rng):
    return np.argsort(-np.linalg.norm(island.keys[:10] - island.keys[0], axis=1))[:count]


def one_row(island, evaluate, rng):
    return island.keys[:1]


def guessing(island, evaluate, rng):
    trials = rng.random(island.keys.shape)
    return np.where((evaluate(trials) <= island.fitness)[:, None], trials, island.keys)


def best_champion(islands, solution, evaluate, rng):
    return min([one.genomes[0] for one in islands] + [solution] * bool(solution), key=evaluate)


def open_tour(keys):
    return np.linalg.norm(np.diff(labs.CITIES[np.argsort(keys)], axis=0), axis=1).sum()


@pytest.mark.parametrize(
    ("exercise", "answer", "hint"),
    [
        ("1.1", 321, "what imfea.solve"),
        ("1.2", lambda run: run.history["separation"].mean(), "whole run"),
        ("1.2", lambda run: run.histroy, "AttributeError"),
        ("1.5", lambda a, b: np.mean([x <= y for x in a for y in b]), "tie is no win"),
        ("2.1", lambda island, count, rng: range(count), "stays at home"),
        ("2.1", lambda island, count, rng: range(19, 19 - count, -1), "better half"),
        ("2.2", lambda island, new, rng: [19 - at for at in range(len(new))], "answer is None"),
        ("2.3", lambda islands, rng: [], "No link leads"),
        ("2.3", lambda islands, rng: [(0, 1)], "counts from 1"),
        ("2.3", to_all_that_are_alike, "sends to itself"),
        ("2.2", also_in_a_tie, "in a tie"),
        ("2.1", lambda island, count, rng: island[:count], "not a list"),
        ("3.1", np.sort, "smallest key first"),
        ("3.2", open_tour, "last city to the first"),
        ("3.4", lambda keys, a, b: np.r_[keys[:a], keys[a:b][::-1], keys[b:]], "should become"),
        ("3.5", lambda island, evaluate, rng: rng.random(island.keys.shape), "got worse"),
        ("3.5", lambda island, evaluate, rng: island.keys, "only goes from"),
        ("1.2", lambda run: run.history.query("generation > 50")["separation"].mean(), ">=, not >"),
        ("1.4", lambda topology, seeds: 300, "Return a list"),
        ("1.6", "ring", "takes 2 answers"),
        ("2.1", from_the_first_ten, "better half"),
        ("2.2", lambda island, new, rng: range(len(new)), "meets len(island) - 1"),
        ("2.2", lambda island, new, rng: [-1] * len(new), "no negative position"),
        ("3.5", one_row, "optimiser=one_row"),
        ("3.5", guessing, "one stretch reversed"),
        ("4.1", lambda run: run.generations, "first generation in which"),
        ("4.2", lambda run, column: run.island_history[column].mean(), "minus that in"),
        ("4.4", lambda island: island.objective + island.terms.sum(axis=1) / 10, "all machines"),
        ("4.4", lambda island: island.terms[:, island.factor].sum(), "axis=1"),
        ("4.5", lambda islands, solution, evaluate, rng: islands[0].genomes[0], "never call"),
        ("4.5", lambda islands, last, evaluate, rng: evaluate(islands[0].genomes[0]), "a genome"),
        ("4.5", best_champion, "every island in turn"),
    ],
)
def test_a_usual_mistake_is_named(exercise, answer, hint, capsys):
    labs.check(exercise, answer)
    assert hint in capsys.readouterr().out and not labs.passed(exercise)


@pytest.mark.parametrize(
    ("given", "hint"),
    [
        ({"evaluations": 12_000}, "may be luck"),
        ({"evaluations": 500}, "evaluations=12_000"),
        ({"evaluations": 12_000, "generations": 3}, "end early"),
        ({"evaluations": 12_000, "mutation_rate": 1}, "differs in mutation_rate"),
    ],
)
def test_a_comparison_must_be_the_one_that_was_asked_for(given, hint, capsys):
    variants = [
        {"label": one, "algorithm": "im-static", "topology": one} for one in ("ring", "none")
    ]
    labs.check("1.6", imfea.compare("bicycle-works", variants, seeds=20, **given), "ring")
    assert hint in capsys.readouterr().out


def test_an_untuned_ga_is_no_rival(capsys):
    def length(keys):
        return open_tour(keys) + np.linalg.norm(np.subtract(*labs.CITIES[keys.argsort()[[0, -1]]]))

    tours = imfea.Landscape.from_function(length, [(0, 1)] * 30, compile=False)
    mine = {"label": "mine", "algorithm": "ga", "optimiser": guessing}
    labs.check("3.6", imfea.compare(tours, [mine, "ga"], seeds=20, evaluations=2_000), "ga")
    assert "tuned_ga" in capsys.readouterr().out


def test_the_causes_of_the_stall_cannot_be_swapped(capsys):
    labs.check("4.3", "ties", "pushes work")
    assert "scores fall" in capsys.readouterr().out
