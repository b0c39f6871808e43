"""What we need of vl-convert, in a process of its own.

Its JavaScript engine reserves tens of gigabytes of address space, and aborts the whole process
where that is not allowed. This module imports nothing slow, as that process runs it.
"""

import json
import os
import re
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from typing import Any

from imfea.base.errors import InputError
from imfea.base.paths import PACKAGE, cache_folder, write_atomically

_IDLE_SECONDS = 30  # after which the engine ends, and gives back its memory
_bundling = threading.Lock()  # it takes seconds, so a second caller waits for the first
_transforming = threading.RLock()  # Altair has one data transformer for all threads
_ENOUGH_ADDRESS_SPACE = 2**37
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CONTROL_PICTURES = 0x2400  # Unicode's visible signs for the control characters


def _sign_for(found: re.Match[str]) -> str:
    return chr(_CONTROL_PICTURES + ord(found[0])) if found[0] < " " else "\ufffd"


def printable(part: Any) -> Any:
    """A text or a specification, without the characters that would abort the engine."""
    if isinstance(part, str):
        return part if part.isprintable() else _NOT_IN_XML.sub(_sign_for, part)
    if isinstance(part, dict):
        return {printable(key): printable(one) for key, one in part.items()}
    return list(map(printable, part)) if isinstance(part, list | tuple) else part


@contextmanager
def whole_data() -> Iterator[None]:
    """Charts keep all their rows inside them, whichever data transformer the user has enabled."""
    import altair as alt

    with _transforming, alt.data_transformers.enable("default", max_rows=None):
        yield


def spec_of(chart: Any) -> dict[str, Any]:
    """Not validated, only for speed: the tests validate every chart."""
    with whole_data():
        return chart.to_dict(validate=False)


def _lacks_address_space() -> bool:
    if sys.platform == "win32":
        return False
    import resource

    return 0 <= resource.getrlimit(resource.RLIMIT_AS)[0] < _ENOUGH_ADDRESS_SPACE


class _Engine:
    """Starting takes far longer than drawing a chart, so the process stays for the next one."""

    def __init__(self) -> None:
        self.process: subprocess.Popen | None = None
        self._in_use = threading.RLock()
        self._idle = threading.Timer(_IDLE_SECONDS, self.end)

    def end(self) -> None:
        with self._in_use:
            if self.process:
                self.process.kill()
                with suppress(OSError):
                    self.process.communicate()
                self.process = None

    def _answer(self, request: bytes) -> bytes:
        if self.process is None or self.process.poll() is not None:
            self.end()
            command, pipe = [sys.executable, "-m", "imfea.workers.vega"], subprocess.PIPE
            self.process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, cwd=PACKAGE.parent
            )
        assert self.process.stdin and self.process.stdout
        with suppress(OSError):  # it has died, and the missing answer will say so
            self.process.stdin.write(request)
            self.process.stdin.flush()
        if not (answer := self.process.stdout.readline()).endswith(b"\n"):
            cause = "; it cannot start under a limit on address space, such as ulimit -v"
            raise InputError(
                f"the chart engine (vl-convert) stopped with status {self.process.wait()}"
                + cause * _lacks_address_space()
            )
        return answer

    def call(self, function: str, arguments: list[list[Any]]) -> list[str]:
        request = f"{json.dumps([function, printable(arguments)])}\n".encode()
        with self._in_use:
            self._idle.cancel()
            try:
                answer = self._answer(request)
            except BaseException:
                self.end()  # or after Ctrl-C, the next caller would get this chart
                raise
            self._idle = threading.Timer(_IDLE_SECONDS, self.end)
            self._idle.daemon = True
            self._idle.start()
        if isinstance(made := json.loads(answer), str):
            raise InputError(f"the chart engine (vl-convert) could not draw this: {made}")
        return made


@cache
def _engine_of(process_id: int) -> _Engine:
    """A forked process must not share its parent's pipes."""
    return _Engine()


def _call(function: str, arguments: list[list[Any]]) -> list[str]:
    return _engine_of(os.getpid()).call(function, arguments)


def vega_script() -> str:
    """Vega, Vega-Lite and Vega-Embed as one offline script, which sets `window.vegaEmbed`."""
    with _bundling:
        return _bundle()


@cache
def _bundle() -> str:
    kept = cache_folder() / f"vega-{version('vl-convert-python')}.js"
    with suppress(OSError):
        return kept.read_text(encoding="utf-8")
    [bundle] = _call("javascript_bundle", [[]])
    script = f"(() => {{\n{bundle}\n}})();\n"
    with suppress(InputError):
        write_atomically(kept, script.encode())
    return script


def svgs(charts: list[Any]) -> list[str]:
    return _call("vegalite_to_svg", [[spec_of(chart)] for chart in charts])


def svg(spec: dict[str, Any]) -> bytes:
    return _call("vegalite_to_svg", [[spec]])[0].encode()


def pdf(spec: dict[str, Any]) -> bytes:
    return bytes.fromhex(_call("vegalite_to_pdf", [[spec]])[0])


if __name__ == "__main__":
    import vl_convert

    for line in sys.stdin:  # it ends with the parent
        name, calls = json.loads(line)
        try:
            reply: Any = [getattr(vl_convert, name)(*arguments) for arguments in calls]
        except ValueError as error:
            reply = " ".join(str(error).split())[:300]
        print(json.dumps(reply, default=bytes.hex), flush=True)
