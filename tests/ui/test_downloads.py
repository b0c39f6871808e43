"""The app's buttons that download public instances, against a mirror on loopback."""

from dataclasses import replace

import pytest

from imfea.formats import fetch
from imfea.problems.shop.catalogue import catalogue
from imfea.study.paper.experiment import FAMILIES
from tests.mirror import CHECKSUM, CONTENT, running_mirror
from tests.ui.test_pages import click, fresh_server, labelled, open_app  # noqa: F401


@pytest.fixture
def mirror(monkeypatch):
    """A few instances of each family."""
    kept = [one for family in fetch.families() for one in fetch.public([family])[:16]]
    listed = {one.name: replace(one, sha256=CHECKSUM) for one in kept}
    monkeypatch.setattr(fetch, "catalogue", lambda: listed)
    with running_mirror(monkeypatch) as server:
        yield server


def on_explore():
    return open_app(instance="mk01", algorithm="ga", generations="2")


def on_instances(*families):
    app = open_app("instances")
    return labelled(app.multiselect, "Families")[0].set_value(families).run()


def on_paper():
    return labelled(open_app("paper").radio, "Instances")[0].set_value("The paper's sets").run()


@pytest.mark.parametrize(
    ("opened", "label", "wanted"),
    [
        (on_explore, "Download", ["mk01"]),
        (on_instances, "Download the flexible public instances", []),
        (lambda: on_instances("brandimarte"), "Download brandimarte", ["brandimarte"]),
        (on_paper, "Download them", FAMILIES),
    ],
)
def test_a_button_downloads_what_it_names_and_then_goes(mirror, tmp_path, opened, label, wanted):
    app = opened()
    assert mirror.requests == []
    assert not labelled(click(app, label).button, label)
    references = fetch.public(wanted)
    assert mirror.requests == [f"/{one.upstream_path}" for one in references]
    files = {path.stem: path.read_bytes() for path in (tmp_path / "instances").glob("*/*")}
    assert files == {one.name: CONTENT for one in references}


def test_a_failed_download_is_explained_and_can_be_tried_again(mirror):
    mirror.statuses = [404]
    app = click(on_explore(), "Download")
    assert "the server answered 404" in app.error[0].value
    assert not click(app, "Download").error
    assert mirror.requests == [f"/{catalogue()['mk01'].upstream_path}"] * 2


def test_a_host_can_switch_downloads_off(mirror, monkeypatch):
    monkeypatch.setenv("IMFEA_ALLOW_FETCH", "0")
    app = on_explore()
    assert not labelled(app.button, "Download") and mirror.requests == []
    assert any("switched off" in caption.value for caption in app.caption)
