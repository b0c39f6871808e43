"""The app and the notebook share one workflow, so each gesture gives the same run in both."""

import contextvars
import gc
import inspect
import sys
import threading
from functools import partial

import ipywidgets
import pytest

import imfea
from imfea.exploring.asking import SURVEY
from imfea.exploring.challenge import Challenge
from imfea.exploring.job import Job
from imfea.exploring.luck import LUCK
from imfea.exploring.matters import ASK
from imfea.exploring.session import Session
from imfea.exploring.setup import Setup
from imfea.notebook.explorer import STILL
from tests.notebook.test_explorer import press
from tests.ui.test_pages import finish, fresh_server, open_app  # noqa: F401

START = {"instance": "bakery", "algorithm": "im-static", "generations": "12"}
OTHER = Setup("print-shop", "ga", {"generations": 5})
SMALL = Challenge(
    "small", "Small", Setup("bakery", "im-ring", {"generations": 5}), ("islands",), (99,)
)
QUESTIONS = {"to_query", "challenge_for", "fixes"}
# By the name of a method of Session: its arguments, given the run on show.
GESTURES = {
    "choose": lambda _: ("islands", 3),
    "pin": lambda _: (),
    "choose_for_whole_run": lambda _: ("topology", "ring"),
    "change_from": lambda shown: (4, shown),
    "toggle": lambda shown: ((1, 2), 4, shown),
    "obey": lambda shown: ({"kind": "toggle", "generation": 4, "islands": [3]}, shown),
    "finish_changing": lambda _: (),
    "remove_change": lambda _: (4, "cut"),
    "unpin": lambda _: (),
    "improve": lambda shown: (shown,),
    "go_to": lambda _: (OTHER,),
    "reset": lambda _: (),
    "show_scene": lambda _: ("Takeover",),
    "open": lambda _: (OTHER,),
    "take_on": lambda _: (SMALL,),
    "leave_challenge": lambda _: (),
    "return_to_challenge": lambda _: (),
    "open_query": lambda _: (START,),
}


def test_every_gesture_gives_the_same_run_in_both_hosts(monkeypatch):
    monkeypatch.setattr("imfea.exploring.running.IMPROVE_SECONDS", 0.02)
    methods = {name for name, one in vars(Session).items() if inspect.isfunction(one)}
    assert GESTURES.keys() == {name for name in methods if name[0] != "_"} - QUESTIONS
    app, explorer = open_app(**START), imfea.explore("bakery", "im-static", generations=12)
    for name, arguments in GESTURES.items():
        in_app = finish(app, "explore").session_state["explore_job"].result
        assert explorer.run is explorer._shown.run
        getattr(app.session_state["exploration"], name)(*arguments(in_app.now))
        explorer._attempt(partial(getattr(explorer.session, name), *arguments(explorer._shown.now)))
        run = finish(app.run(), "explore").session_state["explore_job"].result.run
        assert explorer.run.settings == run.settings, name
        assert explorer.run.schedule.equals(run.schedule), name
        assert explorer.status.layout.display == "none"
    explorer.close()


def test_sliders_show_and_give_their_values_exactly():
    explorer = imfea.explore("bakery", "im-static", migration_rate=0.125, evaluations=300)
    assert explorer.controls["migration_rate"].readout_format == ".6"
    explorer.controls["crossover_rate"].value = 0.35000000000000003
    assert "crossover_rate=0.35," in explorer.code.replace(")", ",")
    explorer.controls["generations"].value = 7
    assert explorer.run.settings.generations == 7
    explorer.controls["generations"].value = 0
    assert explorer.controls["generations"].label == "No limit"


def test_an_explorer_whose_first_run_failed_has_no_player_and_is_saved_with_its_error():
    explorer = imfea.explore("bakery", "im-static", rate_rule=lambda island: 1 / 0)
    assert explorer.run is None and explorer.player.layout.display == "none"
    explorer._desk.wait_for(STILL)
    assert "ZeroDivisionError" in explorer._saved.output["data"]["text/html"]


def test_closing_leaves_no_widget_alive():
    gc.collect()
    before = set(ipywidgets.widgets.widget._instances)
    explorer = imfea.explore("bakery", "im-static", generations=3)
    for algorithm in ("cellular", "fea"):
        explorer.controls["algorithm"].value = algorithm
    assert explorer.run.algorithm == "fea"
    explorer.close()
    assert not set(ipywidgets.widgets.widget._instances) - before


def test_in_colab_all_is_done_without_a_thread(monkeypatch):
    monkeypatch.setitem(sys.modules, "google.colab", object())
    senders = set()
    monkeypatch.setattr(
        ipywidgets.Widget, "_send", lambda *_, **__: senders.add(threading.current_thread())
    )
    explorer = imfea.explore("three-by-three", "ga", evaluations=130)
    explorer.controls["mutation_rate"].value = 1.0
    assert explorer._player.luck["state"] == "done" and explorer._desk.current(LUCK).done.is_set()
    press(explorer, ASK)
    assert explorer._desk.current(SURVEY).result.complete and explorer._matters.curves.figure
    assert "mutation_rate=1.0" in explorer._saved.output["data"]["text/html"]
    assert senders == {threading.current_thread()}


def test_a_job_runs_in_the_context_of_its_cell():
    """ipykernel 7.0.0 finds the cell that a message belongs to in a context variable."""
    (cell := contextvars.ContextVar("cell")).set("this one")
    seen = []
    explorer = imfea.explore(
        "bakery", generations=0, on_generation=lambda _: seen.append(cell.get())
    )
    assert explorer.run and seen == ["this one"]


@pytest.mark.parametrize("error", [KeyboardInterrupt, SystemExit])
def test_a_job_ends_whatever_is_raised_in_it(error):
    def work(job):
        job.partial = "so far"
        raise error

    (job := Job(work, 0)).run()
    assert (job.result == "so far") if error is KeyboardInterrupt else job.error
