import json

import pytest

import imfea
from imfea.exploring.asking import JOBS
from imfea.exploring.matters import ASK, USE
from imfea.teaching.challenge_files import OPENING_CHALLENGE
from tests.notebook.test_explorer import press


def finish(explorer, label):
    press(explorer, label)
    for name in JOBS:
        explorer._desk.wait_for(name)


@pytest.fixture
def asked(monkeypatch):
    monkeypatch.setattr("imfea.study.matters.survey.MOST_SEEDS", 10)
    explorer = imfea.explore("bicycle-works", "ga", evaluations=600)
    assert explorer.run
    finish(explorer, ASK)
    yield explorer
    explorer.close()


def test_the_explorer_finds_and_applies_what_python_does(asked):
    found = imfea.what_matters("bicycle-works", "ga", evaluations=600)
    figure = json.loads(asked._matters.curves.figure)
    assert figure["description"] == found.verdict
    [point] = [one for one in figure["spec"]["data"]["values"] if one["label"] == "Load-aware"]
    asked._matters.curves._handle_custom_msg(point, [])
    assert asked.run.settings.starts == "load-aware"
    finish(asked, USE)
    expected = imfea.solve(imfea.read("bicycle-works"), "ga", **found.best)
    assert asked.run.schedule.equals(expected.schedule)

    finish(asked, asked._matters.asking.buttons()[1].label)
    assert "“Starting schedules” matters" in asked._matters._outcome.value
    asked.controls["algorithm"].value = "pso"
    assert asked._matters.asking is None and not asked._matters.curves.figure


def test_with_goals_on_show_it_varies_only_what_they_leave_free(monkeypatch):
    monkeypatch.setattr("imfea.study.matters.survey.MOST_SEEDS", 10)
    explorer = imfea.explore()
    assert explorer.run
    finish(explorer, ASK)
    findings = explorer._matters.asking.finished
    assert set(findings.ranking["setting"]) == set(OPENING_CHALLENGE.free)
    for change in findings.survey.changes:
        measured = explorer._matters.asking.inquiry.measured({change.setting: change.value})
        assert not OPENING_CHALLENGE.breaches(measured), change
