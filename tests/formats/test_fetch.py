from dataclasses import replace
from unittest.mock import Mock

import pytest
import requests

import imfea
from imfea.formats import fetch
from imfea.problems.shop.catalogue import catalogue
from tests.mirror import CHECKSUM, running_mirror


@pytest.fixture
def mirror(monkeypatch):
    listed = {
        name: replace(
            catalogue()["mk01"], name=name, family="toy", upstream_path=name, sha256=CHECKSUM
        )
        for name in ("cut", "good", "missing", "wrong")
    }
    monkeypatch.setattr(fetch, "catalogue", lambda: listed)
    with running_mirror(monkeypatch) as server:
        yield server


def test_a_download_happens_once_and_joins_the_library(mirror):
    progress = []
    for _ in range(2):
        imfea.fetch("good", on_progress=lambda *counts: progress.append(counts))
    assert mirror.requests == ["/good"]
    assert progress == [(1, 1), (1, 1)]
    assert imfea.read("good").total_duration == 7


def test_failures_are_named_and_leave_no_file(mirror, tmp_path):
    with pytest.raises(
        fetch.FetchError, match=r"1 of 4.*cut: the connection was cut.*404.*checksum"
    ):
        imfea.fetch("toy")
    assert [path.name for path in (tmp_path / "instances" / "toy").iterdir()] == ["good.fjs"]


def test_an_edited_file_is_not_overwritten(mirror):
    [path] = imfea.fetch("good")
    path.write_text("mine")
    with pytest.raises(fetch.FetchError, match="left as it is"):
        imfea.fetch("good")
    assert path.read_text() == "mine"


def test_offline(mirror):
    mirror.shutdown()
    mirror.server_close()
    with pytest.raises(fetch.FetchError, match="offline"):
        imfea.fetch()


def test_an_unknown_family():
    with pytest.raises(imfea.InputError, match="brandimarte"):
        imfea.fetch("nonesuch")


def test_a_busy_server_is_asked_again_after_growing_waits(mirror, monkeypatch):
    waits = []
    monkeypatch.setattr("urllib3.util.retry.time", Mock(sleep=waits.append))
    mirror.statuses = [503] * 5
    with pytest.raises(fetch.FetchError, match="keeps answering 503"):
        imfea.fetch("toy")
    mirror.statuses = [429, 500]
    assert len(imfea.fetch("good")) == 1
    assert waits == [2, 4, 8, 2]  # the first retry is at once


def test_a_failed_handshake_is_not_called_offline(mirror, monkeypatch):
    monkeypatch.setattr(fetch, "_download", Mock(side_effect=requests.exceptions.SSLError))
    with pytest.raises(fetch.FetchError, match="certificate"):
        imfea.fetch("good")


def test_every_public_shop_is_known_by_its_content():
    assert all(reference.fingerprint for reference in catalogue().values())


def test_job_shops_are_fetched_only_when_named():
    assert (len(fetch.public()), len(fetch.public(["jobshop"])), len(fetch.public(["ft"]))) == (
        402,
        242,
        3,
    )
