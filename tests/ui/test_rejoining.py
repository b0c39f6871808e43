"""A study outlasts a reload of its page, and one that was stopped stays as it was."""

import threading
from dataclasses import replace

import pytest

import imfea
from imfea.exploring import rows
from imfea.exploring.job import Job
from imfea.study.design import Plan, Study, Variant
from imfea.ui.server import jobs
from imfea.ui.server.pool import ABSENCE_SECONDS, Pool
from imfea.ui.widgets import rejoining, studies
from tests.ui.test_pages import click, finish, fresh_server, open_app  # noqa: F401

PATIENCE = 30
SMALL = {"instance": "bakery", "seeds": "3"}
COUNTED, TIMED = {"generations": "3"}, {"time_limit": "0.01"}
MODES = {"compare": {}, "sweep": {"vary.migration_rate": "0.1,0.5"}}


@pytest.fixture(autouse=True)
def every_study_is_long(monkeypatch):
    monkeypatch.setattr(studies, "_UNASKED_SECONDS", 0)


@pytest.fixture
def gate(monkeypatch):
    """Holds every study after its first rows, until it is set."""
    opened = threading.Event()
    opened.reached = threading.Event()

    def held(stream):
        def gated(*given):
            first, *others = (row for some in stream(*given) for row in some)
            yield [first]
            opened.reached.set()
            opened.wait(PATIENCE)
            yield others

        return gated

    monkeypatch.setattr(rows, "stream_cached", held(rows.stream_cached))
    yield opened
    opened.set()


def visit(query):
    return open_app("compare", **query)


def reload(app):
    return visit(dict(app.query_params))


def run(app, page="compare"):
    return click(app, "Run the sweep" if page == "sweep" else "Run the comparison")


def job_of(app, page="compare"):
    return app.session_state[f"{page}_job"]


@pytest.mark.parametrize("page", MODES)
@pytest.mark.parametrize("budget", [COUNTED, TIMED], ids=["counted", "timed"])
def test_a_reload_follows_the_running_study_and_later_shows_its_result(page, budget, gate):
    first = run(visit(SMALL | budget | MODES[page]), page)
    second = reload(first)
    assert job_of(second, page).source is job_of(first, page).source
    gate.set()
    result = job_of(finish(second, page), page).result
    third = reload(second)
    assert result.complete and job_of(third, page).result is result
    assert not third.info


def test_a_timed_study_is_measured_anew_for_another_visitor_and_on_request():
    first = finish(run(visit(SMALL | TIMED)), "compare")
    result = job_of(first).result
    assert "compare_job" not in visit(SMALL | TIMED).session_state
    again = job_of(finish(run(first), "compare")).result
    assert again is not result and job_of(reload(first)).result is again


@pytest.mark.parametrize("budget", [COUNTED, TIMED], ids=["counted", "timed"])
def test_a_study_of_an_upload_is_never_rejoined_and_says_so(budget):
    def with_upload(query):
        app = open_app("glossary")
        app.session_state["own_instances"] = {"mine": replace(imfea.read("bakery"), name="mine")}
        app.query_params.update(query)
        return app.switch_page("pages/compare.py").run()

    owner = finish(run(with_upload(SMALL | budget | {"instance": "mine"})), "compare")
    assert any("reload" in caption.value for caption in owner.caption)
    for other in (reload(owner), with_upload(dict(owner.query_params))):
        assert "compare_job" not in other.session_state


def test_the_page_says_when_there_is_nothing_to_rejoin():
    app = finish(run(visit(SMALL | COUNTED)), "compare")
    jobs.pool.clear()  # the server was restarted
    assert "no result for this address" in (app := reload(app)).info[0].value
    assert not finish(run(app), "compare").info


def test_the_order_and_spelling_of_settings_do_not_make_another_study():
    def study(settings, grid):
        plan = Plan([Variant("a", "ga", settings)], {}, grid)
        return rejoining.identity(Study([imfea.read("bakery")], plan))

    settings, grid = {"mutation_rate": 1.0, "generations": 3}, {"islands": [2], "population": [8]}
    assert study(settings, grid) == study({"generations": 3, "mutation_rate": 1}, grid)
    assert study(settings, grid) != study(settings | {"mutation_rate": 0.5}, grid)
    assert study(settings, grid) != study(settings, dict(reversed(grid.items())))


def test_a_stopped_comparison_stays_as_it_was_while_another_visitor_goes_on(gate):
    impatient, patient = run(visit(SMALL | COUNTED)), run(visit(SMALL | COUNTED))
    assert gate.reached.wait(PATIENCE)
    click(impatient, "Stop")
    gate.set()
    assert job_of(finish(patient, "compare")).result.complete
    assert [one.value for one in impatient.run().warning if "Stopped" in one.value] == [
        "Stopped after 1 of 6 runs."
    ]


def test_work_waits_for_a_reload_and_the_tab_that_is_gone_does_not_keep_it_going():
    pool = Pool(slots=1)

    def ask(*, is_open):
        job = Job(lambda job: job.cancel.wait(), 100, 1000, lambda: is_open, "same", 600)
        return pool.submit(job)

    source = ask(is_open=False).source
    pool._drop_unwanted(source.last_wanted + 2 * ABSENCE_SECONDS)
    reloaded = ask(is_open=True)
    assert reloaded.source is source
    pool.stop(reloaded)
    assert source.cancel.is_set()
