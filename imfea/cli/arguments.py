"""The commands and their options."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn

from imfea.base.errors import InputError
from imfea.base.version import __version__
from imfea.cli import instances, publishing, runs, studies
from imfea.formats.choices import Choices
from imfea.formats.writer import WRITERS
from imfea.runs.checkpoint import CHECKPOINT_SECONDS
from imfea.search.settings.declared import SETTINGS
from imfea.search.settings.descriptions import help_of
from imfea.search.settings.presets import PRESETS
from imfea.search.settings.setting import from_text


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _Joining(argparse.Action):
    """Repeating the option adds to it."""

    def __call__(self, parser: Any, namespace: Any, text: Any, option: Any = None) -> None:
        setattr(namespace, self.dest, ";".join(filter(None, (getattr(namespace, self.dest), text))))


def _add_instance(parser: argparse.ArgumentParser, **how: Any) -> None:
    parser.add_argument("instance", help="a file, or a shop or landscape from 'imfea list'", **how)
    group = parser.add_argument_group("reading", "Each overrides what 'imfea info' shows.")
    for choice in fields(Choices):
        facts = choice.metadata
        group.add_argument(
            f"--{choice.name.replace('_', '-')}",
            dest=instances.CHOICE + choice.name,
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
    parser.add_argument("out", type=Path, help="the file to write")
    parser.add_argument("--to", choices=list(WRITERS), help="default: by the file's suffix")


def _add_settings(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("settings", "The algorithm decides those that are not given.")
    for name, setting in SETTINGS.items():
        options: dict[str, Any] = {"type": from_text, "metavar": "|".join(setting.choices or "N")}
        if setting.is_switch:
            options = {"action": argparse.BooleanOptionalAction}
        if setting.parse:
            options = {"action": _Joining, "metavar": "TEXT"}
        group.add_argument(f"--{name.replace('_', '-')}", help=help_of(name), **options)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="imfea", description="Island models on flexible job shops and landscapes."
    )
    parser.add_argument("--version", action="version", version=f"imfea {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, function: Any, summary: str, **options: Any) -> argparse.ArgumentParser:
        added = commands.add_parser(
            name, help=summary, description=summary, allow_abbrev=False, **options
        )
        added.set_defaults(command=function)
        return added

    # With no prefix of its own, this command passes every option on to Streamlit.
    app = command(
        "app", runs.app, "start the app; options go to Streamlit", prefix_chars="\0", add_help=False
    )
    app.add_argument("options", nargs="*")

    solve = command("solve", runs.solve, "search for a short schedule, or a low fitness")
    _add_instance(solve, nargs="?")
    solve.add_argument(
        "--algorithm", choices=list(PRESETS), help="default: memetic; on a landscape, im-static"
    )
    _add_workers(solve)
    _add_json(solve)
    solve.add_argument(
        "--save",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="the schedule (.csv, .xlsx, .json), a report (.html) or the run (.imfea); repeatable",
    )
    solve.add_argument(
        "--start-from", type=Path, metavar="FILE", help="continue from a schedule or a saved run"
    )
    solve.add_argument(
        "--resume", type=Path, metavar="FILE", help="continue a saved run to a larger total budget"
    )
    solve.add_argument("--checkpoint", type=Path, metavar="FILE", help="save the run as it goes")
    solve.add_argument(
        "--checkpoint-every",
        type=float,
        default=CHECKPOINT_SECONDS,
        metavar="SECONDS",
        help="default: %(default)g",
    )
    _add_settings(solve)

    matters = command("what-matters", studies.what_matters, "find out which settings matter")
    _add_instance(matters)
    matters.add_argument("--algorithm", choices=list(PRESETS), default="im-static")
    matters.add_argument("--seeds", type=int, metavar="N", help="default: 10 to 40, by its speed")
    matters.add_argument("--save", type=Path, metavar="FILE", help="the chart (.svg or .pdf)")
    _add_workers(matters)
    _add_json(matters)
    _add_settings(matters)

    info = command("info", instances.info, "describe an instance")
    _add_instance(info)
    _add_json(info)

    check = command("check", instances.check, "verify a schedule; exits 1 if it is infeasible")
    _add_instance(check)
    check.add_argument("schedule", type=Path, help="CSV, Excel or JSON")

    command("list", instances.listing, "list the instances that are here")

    fetch = command("fetch", instances.fetch, "download public instances")
    fetch.add_argument(
        "family",
        nargs="*",
        help="families, instances, or jobshop for all classic ones; default: the flexible families",
    )

    convert = command("convert", instances.convert, "write an instance in another format")
    _add_instance(convert)
    _add_output(convert)

    generate = command("generate", instances.generate, "write a random instance")
    _add_output(generate)
    generate.add_argument("--jobs", type=int, default=10)
    generate.add_argument("--machines", type=int, default=6)
    generate.add_argument("--operations-per-job", type=int, help="default: one per machine")
    generate.add_argument("--flexibility", type=float, default=2.0, help="machines per operation")
    generate.add_argument("--durations", type=int, nargs=2, default=(1, 20), metavar=("MIN", "MAX"))
    generate.add_argument("--seed", type=int, default=1)

    study = command("study", studies.study, "run the study in a TOML file")
    study.add_argument("spec", type=Path)
    _add_study_options(study)

    report = command("report", studies.report, "write a stored study's tables and figures")
    report.add_argument("folder", type=Path, metavar="DIR", help="what 'imfea study' wrote")
    report.add_argument("--out", type=Path, metavar="FOLDER", help="default: DIR/report")

    paper = command("paper", studies.paper, "repeat the paper's experiment")
    paper.add_argument(
        "--quick", action="store_true", help="a small grid on the built-in instances"
    )
    instead = paper.add_mutually_exclusive_group()
    instead.add_argument(
        "--parallel", action="store_true", help="run them in parallel time (a model) instead"
    )
    instead.add_argument(
        "--landscapes", action="store_true", help="judge the claims on landscapes instead"
    )
    _add_study_options(paper)

    publish = command(
        "publish", publishing.publish, "write the course, or one page, as static HTML"
    )
    publish.add_argument("address", nargs="?", help='of Explore, such as "/?algorithm=im-static"')
    publish.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="NAME[=V,V]",
        help="a setting that gets a slider; repeatable",
    )
    publish.add_argument("--lessons", metavar="A,B", help="publish only these lessons")
    publish.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="DIR|FILE.html",
        help="a folder for the course, or a page",
    )
    _add_workers(publish)
    return parser
