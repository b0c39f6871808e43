"""A reload loses neither a running experiment nor what Stop left."""

import threading

from imfea.ui.paper import paper_view
from imfea.ui.server import jobs
from imfea.ui.widgets import studies
from tests.ui.test_pages import click, finish, fresh_server, open_app  # noqa: F401
from tests.ui.test_rejoining import COUNTED, PATIENCE, SMALL, gate, job_of, reload, visit  # noqa: F401


def test_a_reload_after_stop_shows_the_partial_result_and_starts_nothing(gate):  # noqa: F811
    first = visit(SMALL | COUNTED)
    assert gate.reached.wait(PATIENCE)
    other = visit(SMALL | COUNTED)  # so that the work itself goes on
    jobs.pool().stop(job_of(first))
    second = reload(first.run())
    assert job_of(second).done.is_set() and len(job_of(second).result.rows) == 1
    assert any("Stopped after 1 of 6" in one.value for one in second.warning)
    gate.set()
    assert job_of(finish(other, "compare")).result.complete
    assert job_of(finish(click(second, "Run the comparison"), "compare")).result.complete


def test_a_reload_finds_the_papers_experiment_again(monkeypatch):
    go_on = threading.Event()
    monkeypatch.setattr(paper_view, "conduct", lambda *_: go_on.wait(PATIENCE) and None)
    monkeypatch.setattr(studies, "wall_seconds", lambda _: 100.0)

    def reloaded(query):
        app = open_app("glossary")
        app.query_params.update(query)
        assert not app.switch_page("pages/paper.py").run().exception
        return app

    first = open_app("paper")
    first.slider(key="paper_seeds").set_value(2).run()
    address = dict(click(first, "Run the experiment").query_params)
    second = reloaded(address)
    assert job_of(second, "paper").source is job_of(first, "paper").source
    assert "has no result" in reloaded(address | {"seeds": "3"}).info[0].value
    go_on.set()
