"""Commands that run studies. Their imports wait, as SciPy and Altair are slow to load."""

import json
import re
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import imfea
from imfea.base.errors import InputError
from imfea.base.paths import refuse_replacing_others, require_writable, write_atomically
from imfea.cli.instances import given_options, read_instance
from imfea.cli.output import say
from imfea.cli.progress import counting
from imfea.search.settings.declared import NAMES
from imfea.study.paper import experiment
from imfea.study.running.runner import Where, load_study, run_into, workers_starting
from imfea.study.running.store import open_store
from imfea.study.spec import read_study

_SUMMARY_OPENING = re.compile(rb'{\s*"version": [0-9]+,\s*"imfea_version"')


def _is_summary(beginning: bytes) -> bool:
    return bool(_SUMMARY_OPENING.match(beginning))


def _is_report(beginning: bytes) -> bool:
    return b"IM-FEA experiment, repeated</title>" in beginning


def _report_failures(folder: Path) -> int:
    with open_store(folder) as store:
        failures = store.failures()
    for instance, variant, error, count in failures:
        print(f"imfea: {count} run(s) of {variant} on {instance} failed: {error}", file=sys.stderr)
    return 1 if failures else 0


def study(arguments: Namespace) -> int:
    design = read_study(arguments.spec)
    with counting("runs") as show:
        run_into(arguments.out, design, Where(arguments.workers, arguments.scheduler), show)
    say(f"{len(design):,} runs are in {arguments.out / 'runs.csv'}")
    return _report_failures(arguments.out)


def report(arguments: Namespace) -> int:
    from imfea.publishing.reports.study import TEXT, write_report

    out = arguments.out or arguments.folder / "report"
    say("\n".join(write_report(arguments.folder, out)))
    say(f"The tables and figures are in {out}. Begin with {TEXT}.")
    return 0


def what_matters(arguments: Namespace) -> int:
    if path := arguments.save:
        if path.suffix.lower() not in (".svg", ".pdf"):
            raise InputError(f"--save {path}: the name must end in .svg or .pdf")
        require_writable(path)
    given = given_options(arguments, ("seeds", "workers", *NAMES))
    found = imfea.what_matters(read_instance(arguments), arguments.algorithm, **given)
    if arguments.json:
        words = {"verdict": found.verdict, "check": found.check.verdict}
        say(json.dumps({"ranking": found.ranking.to_dict("records"), "best": found.best} | words))
    else:
        say(repr(found))
    if path:
        from imfea.charts.export import exported
        from imfea.charts.matters import matters_figure

        kind = path.suffix[1:].lower()
        write_atomically(path, exported(matters_figure(found), found.method, kind))
    return 0


def _side_experiment(arguments: Namespace, part: str) -> int:
    from imfea.study.paper import landscapes, parallel

    module: Any = {"landscapes": landscapes, "parallel": parallel}[part]
    out, tables = arguments.out, {}
    refuse_replacing_others(out / f"{part}.json", _is_summary)
    for name, design in module.studies(3 if arguments.quick else module.SEEDS).items():
        with counting("runs") as show:
            run_into(out / name, design, Where(arguments.workers, arguments.scheduler), show)
        if _report_failures(out / name):
            return 1
        tables[name] = load_study(out / name)
    results = module.summarise(tables)
    write_atomically(out / f"{part}.json", json.dumps(results, indent=1).encode() + b"\n")
    say(module.verdicts_table(results).to_string(index=False))
    if arguments.quick:
        say(experiment.TOO_SMALL)
    say(f"The evidence is in {out / part}.json")
    return 0


def paper(arguments: Namespace) -> int:
    if arguments.landscapes or arguments.parallel:
        return _side_experiment(arguments, "landscapes" if arguments.landscapes else "parallel")
    quick, out = arguments.quick, arguments.out
    refuse_replacing_others(out / "summary.json", _is_summary)
    refuse_replacing_others(out / "report.html", _is_report)
    instances = experiment.built_in_instances() if quick else experiment.public_instances()
    command = f"imfea paper{' --quick' * quick} --out DIR"
    where = Where(arguments.workers, arguments.scheduler, processes=True)
    with workers_starting(where):
        from imfea.publishing.reports import paper_report
        from imfea.study.paper.conduct import conduct
        from imfea.study.paper.summary import scope
    with counting("runs") as show:
        results = conduct(
            experiment.studies(instances, full_grid=not quick), out, command, where, show
        )
    assert results is not None
    write_atomically(out / "summary.json", json.dumps(results, indent=1).encode() + b"\n")
    say(scope(results))
    for claim in results["claims"]:
        say(f"{claim['id']} {claim['verdict']:14}{claim['statement']}")
    say(experiment.CAVEAT)
    write_atomically(out / "report.html", paper_report(results).encode())
    say(f"The figures and the evidence are in {out / 'report.html'}")
    return _report_failures(out)
