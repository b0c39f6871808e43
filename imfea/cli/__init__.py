"""The `imfea` command. Results go to standard output; progress and warnings to standard error."""

import atexit
import gc
import sys
import warnings
from collections.abc import Sequence
from pkgutil import resolve_name

from imfea.base.errors import InputError
from imfea.cli.arguments import build_parser
from imfea.cli.output import complain


def _print_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"imfea: warning: {message}", file=sys.stderr)


def _collect_rarely() -> None:
    """Looking for garbage among the libraries would take a third of a short command's time."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # names that the console cannot show
    try:
        typed = sys.argv[1:] if argv is None else argv
        arguments = build_parser(typed).parse_args(typed)
        if argv is None and typed[0] != "app":  # a server lives long, and sees to this itself
            _collect_rarely()
        command = resolve_name(arguments.command)
        with warnings.catch_warnings():
            warnings.showwarning = _print_warning
            return command(arguments) or 0
    except InputError as error:
        complain(error)
        return 2
    except KeyboardInterrupt:
        print("imfea: interrupted", file=sys.stderr)
        return 130
