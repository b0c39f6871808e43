"""Starts the app on loopback and a Chromium to look at it. The browser tests use this too."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

STREAMLIT = (sys.executable, "-m", "streamlit", "run", "app.py")  # in a checkout
# The shell comes first, as a whole browser spends a second on the window of each new page.
_BROWSERS = ("chromium-headless-shell", "chromium", "google-chrome", "chromium-browser")
_QUIET = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running_app(
    command: Sequence[str] = (sys.executable, "-m", "imfea", "app"),
    folder: Path | None = None,
    **environment: str,
) -> Iterator[tuple[str, subprocess.Popen]]:
    port = free_port()
    options = ["--server.port", str(port), "--server.headless", "true"]
    url = f"http://localhost:{port}"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    process = subprocess.Popen(
        [*command, *options], cwd=folder, env=os.environ | environment, stdout=subprocess.DEVNULL
    )
    try:
        for _ in range(600):
            with suppress(OSError):
                direct.open(f"{url}/_stcore/health", timeout=1).close()
                break
            if process.poll() is not None:
                raise RuntimeError("the app did not start")
            time.sleep(0.1)
        yield url, process
    finally:
        process.kill()
        process.wait()


@contextmanager
def chromium(*flags: str) -> Iterator[Any]:
    """The system's Chromium if it has one, and otherwise Playwright's own."""
    from playwright.sync_api import sync_playwright

    found = next(filter(None, map(shutil.which, _BROWSERS)), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=found, args=[*_QUIET, *flags])
        try:
            yield browser
        finally:
            browser.close()
