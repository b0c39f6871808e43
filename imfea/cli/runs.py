"""The `solve` command."""

import json
import warnings
from argparse import Namespace
from pathlib import Path

import imfea
from imfea.base.errors import InputError, InputWarning
from imfea.base.paths import (
    refuse_overwriting,
    remove_drafts,
    require_writable,
    write_atomically,
)
from imfea.cli.instances import given_options, read_instance
from imfea.cli.output import complain, say
from imfea.formats import library, schedules
from imfea.runs import saved_run
from imfea.search.engine.parallel_time import TITLE
from imfea.search.record.run import Run
from imfea.search.settings.declared import MODEL, NAMES

_SUFFIXES = (*schedules.SUFFIXES, ".html", saved_run.SUFFIX)
_MOST_ROWS_SHOWN = 60


def _check_targets(arguments: Namespace) -> None:
    source = library.locate(arguments.instance).path if arguments.instance else None
    for path in arguments.save:
        if path.suffix.lower() not in _SUFFIXES:
            raise InputError(f"--save {path}: the name must end in one of {', '.join(_SUFFIXES)}")
    for path in filter(None, [*arguments.save, arguments.checkpoint]):
        refuse_overwriting(source, path)
        require_writable(path)


def _run(arguments: Namespace) -> Run:
    names = ("workers", "checkpoint", "checkpoint_every", *NAMES)
    given = given_options(arguments, names)
    instance = read_instance(arguments) if arguments.instance else None
    if arguments.resume:
        earlier = saved_run.load_run(arguments.resume)
        if arguments.start_from or arguments.algorithm not in (None, earlier.algorithm):
            raise InputError("--resume keeps the run's algorithm and population")
        run = imfea.resume(earlier, instance=instance, **given)
        if run.evaluations == earlier.evaluations and not run.optimal:
            advice = "to go on, give a larger budget, such as --generations"
            warnings.warn(f"this run had already ended; {advice}", InputWarning, stacklevel=1)
        return run
    if instance is None:
        raise InputError("give an instance, or --resume FILE (see imfea solve --help)")
    whole = any(path.suffix.lower() not in schedules.SUFFIXES for path in arguments.save)
    trace, start = whole or bool(arguments.checkpoint), arguments.start_from
    return imfea.solve(instance, arguments.algorithm, trace=trace, start_from=start, **given)


def solve(arguments: Namespace) -> int:
    _check_targets(arguments)
    run = _run(arguments)
    modelled = any(getattr(arguments, name) is not None for name in (*MODEL, "parallel_time"))
    _print(run, arguments.json, modelled and run.has_parallel_time)
    status = 0
    for path in arguments.save:
        try:
            _save(run, path)
        except (InputError, MemoryError) as error:
            complain(f"--save {path}: {error or 'out of memory'}")
            status = 2
    return status


def _print(run: Run, as_json: bool, modelled: bool) -> None:
    words = run.instance.words
    if as_json:
        model_json = {"parallel_time": run.parallel_time()} if modelled else {}
        say(json.dumps(run.summary() | model_json | {words.solution: run.best.as_json()}))
        return
    table = run.best.table()
    model = f"\n{TITLE}: {run.parallel_time():,g} evaluations" if modelled else ""
    say(f"{run}{model}\n\n{table.head(_MOST_ROWS_SHOWN).to_string(index=False)}")
    if (more := len(table) - _MOST_ROWS_SHOWN) > 0:
        say(f"... and {more:,} more {words.element}s; use --save or --json for all of them")


def _save(run: Run, path: Path) -> None:
    remove_drafts(path)
    if path.suffix.lower() == saved_run.SUFFIX:
        saved_run.save_run(run, path)
    elif path.suffix.lower() == ".html":
        write_atomically(path, imfea.run_report(run).encode())
    else:
        schedules.write_schedule(run.best, path)
