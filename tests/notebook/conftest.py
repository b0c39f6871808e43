from contextlib import ExitStack

import pytest

import imfea


@pytest.fixture(autouse=True)
def explorers_are_closed(monkeypatch, one_core):
    """Or their unasked luck checks would take a core from the next tests."""
    explore = imfea.explore
    with ExitStack() as stack:

        def closed_later(*arguments, **settings):
            stack.callback((explorer := explore(*arguments, **settings)).close)
            return explorer

        monkeypatch.setattr(imfea, "explore", closed_later)
        yield
