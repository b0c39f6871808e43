"""The commands and their options.

A command imports only what it needs, since imports take most of the time of a short one.
"""

import argparse
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NoReturn

from imfea.base.errors import InputError
from imfea.base.version import __version__

CHOICE = "reading_"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _Joining(argparse.Action):
    """Repeating the option adds to it."""

    def __call__(self, parser: Any, namespace: Any, text: Any, option: Any = None) -> None:
        setattr(namespace, self.dest, ";".join(filter(None, (getattr(namespace, self.dest), text))))


def _add_instance(parser: argparse.ArgumentParser, **how: Any) -> None:
    from dataclasses import fields

    from imfea.formats.choices import Choices

    parser.add_argument("instance", help="a file, or a shop or landscape from 'imfea list'", **how)
    group = parser.add_argument_group("reading", "Each overrides what 'imfea info' shows.")
    for choice in fields(Choices):
        facts = choice.metadata
        group.add_argument(
            f"--{choice.name.replace('_', '-')}",
            dest=CHOICE + choice.name,
            type=facts["kind"],
            metavar="|".join(facts["among"]) or choice.name.upper(),
            help=facts["help"],
        )


def _add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _add_workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--workers", type=int, metavar="N", help="default: every core")


def _add_study_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="run again to resume"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    _add_workers(parser)


def _add_output(parser: argparse.ArgumentParser) -> None:
    from imfea.formats.writer import WRITERS

    parser.add_argument("out", type=Path, help="the file to write")
    parser.add_argument("--to", choices=list(WRITERS), help="default: by the file's suffix")


def _add_settings(parser: argparse.ArgumentParser) -> None:
    from imfea.search.settings.declared import SETTINGS
    from imfea.search.settings.descriptions import help_of
    from imfea.search.settings.setting import from_text

    group = parser.add_argument_group("settings", "The algorithm decides those that are not given.")
    for name, setting in SETTINGS.items():
        options: dict[str, Any] = {"type": from_text, "metavar": "|".join(setting.choices or "N")}
        if setting.is_switch:
            options = {"action": argparse.BooleanOptionalAction}
        if setting.parse:
            options = {"action": _Joining, "metavar": "TEXT"}
        group.add_argument(f"--{name.replace('_', '-')}", help=help_of(name), **options)


def _add_algorithm(parser: argparse.ArgumentParser, **how: Any) -> None:
    from imfea.search.settings.presets import PRESETS

    parser.add_argument("--algorithm", choices=list(PRESETS), **how)


def _app(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("options", nargs="*")


def _solve(parser: argparse.ArgumentParser) -> None:
    from imfea.runs.checkpoint import CHECKPOINT_SECONDS

    _add_instance(parser, nargs="?")
    _add_algorithm(parser, help="default: memetic; on a landscape, im-static")
    _add_workers(parser)
    _add_json(parser)
    parser.add_argument(
        "--save",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="the schedule (.csv, .xlsx, .json), a report (.html) or the run (.imfea); repeatable",
    )
    parser.add_argument(
        "--start-from", type=Path, metavar="FILE", help="continue from a schedule or a saved run"
    )
    parser.add_argument(
        "--resume", type=Path, metavar="FILE", help="continue a saved run to a larger total budget"
    )
    parser.add_argument("--checkpoint", type=Path, metavar="FILE", help="save the run as it goes")
    parser.add_argument(
        "--checkpoint-every",
        type=float,
        default=CHECKPOINT_SECONDS,
        metavar="SECONDS",
        help="default: %(default)g",
    )
    _add_settings(parser)


def _what_matters(parser: argparse.ArgumentParser) -> None:
    _add_instance(parser)
    _add_algorithm(parser, default="im-static")
    parser.add_argument("--seeds", type=int, metavar="N", help="default: 10 to 40, by its speed")
    parser.add_argument("--save", type=Path, metavar="FILE", help="the chart (.svg or .pdf)")
    _add_workers(parser)
    _add_json(parser)
    _add_settings(parser)


def _info(parser: argparse.ArgumentParser) -> None:
    _add_instance(parser)
    _add_json(parser)


def _check(parser: argparse.ArgumentParser) -> None:
    _add_instance(parser)
    parser.add_argument("schedule", type=Path, help="CSV, Excel or JSON")


def _fetch(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "family",
        nargs="*",
        help="families, instances, or jobshop for all classic ones; default: the flexible families",
    )


def _convert(parser: argparse.ArgumentParser) -> None:
    _add_instance(parser)
    _add_output(parser)


def _generate(parser: argparse.ArgumentParser) -> None:
    _add_output(parser)
    parser.add_argument("--jobs", type=int, default=10)
    parser.add_argument("--machines", type=int, default=6)
    parser.add_argument("--operations-per-job", type=int, help="default: one per machine")
    parser.add_argument("--flexibility", type=float, default=2.0, help="machines per operation")
    parser.add_argument("--durations", type=int, nargs=2, default=(1, 20), metavar=("MIN", "MAX"))
    parser.add_argument("--seed", type=int, default=1)


def _study(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", type=Path)
    _add_study_options(parser)


def _report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="what 'imfea study' wrote")
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="default: DIR/report")


def _paper(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--quick", action="store_true", help="a small grid on the built-in instances"
    )
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument(
        "--parallel", action="store_true", help="run them in parallel time (a model) instead"
    )
    instead.add_argument(
        "--landscapes", action="store_true", help="judge the claims on landscapes instead"
    )
    _add_study_options(parser)


def _publish(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("address", nargs="?", help='of Explore, such as "/?algorithm=im-static"')
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="NAME[=V,V]",
        help="a setting that gets a slider; repeatable",
    )
    parser.add_argument("--lessons", metavar="A,B", help="publish only these lessons")
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="DIR|FILE.html",
        help="a folder for the course, or a page",
    )
    _add_workers(parser)


def _mark(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("challenge", metavar="CHALLENGE")
    parser.add_argument("answers", type=Path, metavar="ANSWERS")
    parser.add_argument("--out", type=Path, metavar="FILE", help="such as marks.csv")
    parser.add_argument("--seed", type=int, metavar="N")
    _add_workers(parser)


# For each: its function in this package, what adds its options, and its summary.
COMMANDS: dict[str, tuple[str, Callable[[argparse.ArgumentParser], None] | None, str]] = {
    "app": ("app:app", _app, "start the app; options go to Streamlit"),
    "solve": ("runs:solve", _solve, "search for a short schedule, or a low fitness"),
    "what-matters": ("studies:what_matters", _what_matters, "find out which settings matter"),
    "info": ("instances:info", _info, "describe an instance"),
    "check": ("instances:check", _check, "verify a schedule; exits 1 if it is infeasible"),
    "list": ("instances:listing", None, "list the instances that are here"),
    "fetch": ("instances:fetch", _fetch, "download public instances"),
    "convert": ("instances:convert", _convert, "write an instance in another format"),
    "generate": ("instances:generate", _generate, "write a random instance"),
    "study": ("studies:study", _study, "run the study in a TOML file"),
    "report": ("studies:report", _report, "write a stored study's tables and figures"),
    "paper": ("studies:paper", _paper, "repeat the paper's experiment"),
    "publish": ("publishing:publish", _publish, "write the course, or one page, as static HTML"),
    "mark": ("marking:mark", _mark, "mark the addresses that a class handed in for a challenge"),
}
# With no prefix of its own, the app's command passes every option on to Streamlit.
_PASSING_ON: dict[str, Any] = {"prefix_chars": "\0", "add_help": False}


def build_parser(typed: Collection[str] = COMMANDS) -> argparse.ArgumentParser:
    """Only the commands among `typed` get their options."""
    parser = _Parser(
        prog="imfea", description="Island models on flexible job shops and landscapes."
    )
    parser.add_argument("--version", action="version", version=f"imfea {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (function, add_options, summary) in COMMANDS.items():
        how = _PASSING_ON if name == "app" else {}
        added = commands.add_parser(
            name, help=summary, description=summary, allow_abbrev=False, **how
        )
        added.set_defaults(command=f"imfea.cli.{function}")
        if add_options and name in typed:
            add_options(added)
    return parser
