"""Times each feature through each interface, on a small and a large generated shop.

Every time is also given as a ratio to a yardstick from the same run: by default the `im-static`
search of that shop. Features come from the registries, so a new one is timed with no change here.
"""

import argparse
import asyncio
import inspect
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import imfea
from benchmarks.common import markdown
from benchmarks.server import running_app
from imfea.cli.arguments import COMMANDS
from imfea.formats.writer import WRITERS
from imfea.search.settings.presets import presets_for

SHOPS = {"small": (9, 7), "large": (60, 20)}  # jobs and machines
ALGORITHM, GENERATIONS = "im-static", 200
MOST_ROUNDS, ENOUGH_SECONDS = 15, 0.5

Task = Callable[[], Any]


class Feature(NamedTuple):
    name: str
    task: Task
    yardstick: tuple[str, Task] | None = None  # with its name; the two take turns


class Input(NamedTuple):
    shop: imfea.Instance
    folder: Path  # holds its file, and is the library's
    release: Path | None

    @property
    def search(self) -> partial[imfea.Run]:
        return partial(imfea.solve, self.shop, ALGORITHM, generations=GENERATIONS)


def least_seconds(*tasks: Task) -> list[float]:
    """A shared machine only ever adds time, and so does a first call."""
    least, began = [math.inf] * len(tasks), time.perf_counter()
    for done in range(MOST_ROUNDS):
        if done > 1 and time.perf_counter() - began > ENOUGH_SECONDS * len(tasks):
            break
        for at, task in enumerate(tasks):
            start = time.perf_counter()
            task()
            least[at] = min(least[at], time.perf_counter() - start)
    return least


def unseen(source: Any) -> Any:
    """A run keeps what was worked out from it, which would hide that work."""
    return replace(source) if isinstance(source, imfea.Run) else source


def chart_of(name: str, sources: dict[str, Any]) -> Task:
    """Each argument that a chart needs is found by its name."""
    chart = getattr(imfea.charts, name)
    needed = [
        k for k, one in inspect.signature(chart).parameters.items() if one.default is one.empty
    ]
    return lambda: chart(*(unseen(sources[one]) for one in needed))


def recording(given: Input) -> Iterator[Feature]:
    """What a run costs beyond its search."""
    for islands, population in ((6, 20), (48, 10)):
        search = partial(given.search, islands=islands, population=population)
        run, size, own = search(), f"{islands} × {population}", ("its search", search)
        yield Feature(f"solve, {size}", search, ("trace=False", partial(search, trace=False)))
        save = partial(imfea.save_run, run, given.folder / "run.imfea")
        yield Feature(f"save_run, {size}", save, own)
        for name in ("archipelago", "island_trend"):
            yield Feature(f"{name}, {size}", chart_of(name, {"run": run, "measure": "size"}), own)


def python(given: Input) -> Iterator[Feature]:
    shop, folder = given.shop, given.folder
    for name in presets_for(shop.words.kind):
        generations = 1 if imfea.solve(shop, name, generations=0).settings.uses_tabu else 50
        solve = partial(imfea.solve, shop, name, generations=generations)
        yield Feature(f"solve {name}, to generation {generations}", solve)
    for name, writer in WRITERS.items():
        path = folder / f"written{writer.suffix}"
        yield Feature(f"write {name}", partial(imfea.write, shop, path, name))
        yield Feature(f"read {name}", partial(imfea.read, path))
    run = imfea.solve(shop, "imfea-static", generations=50, census=True)
    imfea.save_run(run, saved := folder / "run.imfea")
    yield Feature("load_run", partial(imfea.load_run, saved))
    yield Feature("resume for 50 generations", partial(imfea.resume, run, generations=100))
    yield Feature("run_report", lambda: imfea.run_report(unseen(run)))
    yield Feature("steps", partial(imfea.steps, shop))
    few: dict[str, Any] = {"seeds": 3, "evaluations": 1000, "workers": 1}
    compare = partial(imfea.compare, shop, ["ga", ALGORITHM], **few)
    sweep = partial(imfea.sweep, shop, ALGORITHM, {"islands": [2, 4]}, **few)
    yield Feature("compare, 6 runs", compare)
    yield Feature("sweep, 6 runs", sweep)
    sources = {"run": run, "source": run, "instance": shop, "measure": "size"}
    sources["comparison"] = compare()
    for name in imfea.charts.__all__:
        if name != "what_matters":  # see what_matters.py
            result = sweep() if name == "sweep" else run
            yield Feature(f"chart {name}", chart_of(name, sources | {"result": result}))


def command_line(given: Input) -> Iterator[Feature]:
    name, folder = given.shop.name, given.folder

    def typed(*words: object, checkout: Path | None = None) -> Task:
        command = [sys.executable, "-m", "imfea", *map(str, words)]
        return partial(subprocess.run, command, cwd=checkout, check=True, capture_output=True)

    imfea.write_schedule(given.search().best, schedule := folder / "schedule.out.csv")
    spec = folder / "study.toml"
    spec.write_text(f'version = 2\ninstances = ["{name}"]\nseeds = 3\nalgorithms = ["ga"]\n')
    examples: dict[str, tuple[object, ...]] = {
        "solve": (name, "--algorithm", ALGORITHM, "--generations", GENERATIONS),
        "info": (name,),
        "check": (name, schedule),
        "convert": (name, folder / "converted.xlsx"),
        "generate": (folder / "made.fjs", "--jobs", given.shop.jobs),
        "list": (),
    }
    for command, words in examples.items():
        yield Feature(f"imfea {command}", typed(command, *words))
    outs = (folder / f"{name}-{number}" for number in count())  # or the study would resume
    yield Feature("imfea study", lambda: typed("study", spec, "--out", next(outs))())
    yield Feature("imfea report", typed("report", folder / f"{name}-0"))
    if name != next(iter(SHOPS)):
        return
    for words in (("--version",), ("info", "print-shop")):
        earlier = given.release and ("the release", typed(*words, checkout=given.release))
        yield Feature(f"imfea {' '.join(words)}", typed(*words), earlier)
    for command in COMMANDS:
        if command not in (*examples, "study", "report"):  # long ones have scripts of their own
            yield Feature(f"imfea {command} --help", typed(command, "--help"))


def app(given: Input) -> Iterator[Feature]:
    """Until the server has sent the page. browser.py adds the drawing."""
    from benchmarks.visitor import Visitor
    from imfea.ui.directory import PAGES

    seeds = count(1)  # or the server would answer from its cache
    with running_app() as (url, _), asyncio.Runner() as runner:
        visitor = runner.run(Visitor.arrive(url))

        def visit(page: str) -> None:
            query = f"instance={given.shop.name}&algorithm={ALGORITHM}&seed={next(seeds)}"
            runner.run(visitor.open("" if page == "explore" else page, query))

        for page in PAGES:
            yield Feature(f"page {page}", partial(visit, page))
        runner.run(visitor.socket.close())


def notebook(given: Input) -> Iterator[Feature]:
    from IPython.core.formatters import DisplayFormatter

    run, seeds = given.search(), count(2)
    explore = partial(imfea.explore, given.shop, ALGORITHM, generations=GENERATIONS)

    def opened() -> None:
        explorer = explore()
        assert explorer.run
        explorer.close()

    def moved() -> None:
        explorer.controls["seed"].value = next(seeds)
        assert explorer.run

    yield Feature("a run as a cell's value", lambda: unseen(run)._repr_html_())
    yield Feature("a shop as a cell's value", given.shop._repr_html_)
    yield Feature("play", lambda: DisplayFormatter().format(imfea.play(unseen(run))))
    yield Feature("explore", opened)
    explorer = explore()
    yield Feature("explore: a control moves", moved)
    explorer.close()


INTERFACES = {one.__name__: one for one in (recording, python, command_line, app, notebook)}


def rows_of(interface: str, given: Input) -> Iterator[dict[str, str]]:
    [search_seconds] = least_seconds(given.search)
    for name, task, yardstick in INTERFACES[interface](given):
        row = {"Feature": name, "Shop": given.shop.name}
        try:
            seconds, *other = least_seconds(task, *yardstick[1:] if yardstick else ())
        except imfea.InputError as refusal:
            print(f"{name} does not apply: {refusal}", file=sys.stderr)
            continue
        against, unit = (yardstick[0], other[0]) if yardstick else ("a search", search_seconds)
        yield row | {"ms": f"{1e3 * seconds:,.1f}", "Ratio": f"{seconds / unit:.2f}", "To": against}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(INTERFACES), help="default: all of them")
    parser.add_argument("--release", type=Path, help="a checkout, to time its commands beside ours")
    parser.add_argument("--seed", type=int, default=2718, help="of the generated shops")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["IMFEA_INSTANCES"] = folder
        for name, size in SHOPS.items():
            imfea.write(imfea.generate(*size, seed=arguments.seed), Path(folder, f"{name}.fjs"))
        inputs = [Input(imfea.read(name), Path(folder), arguments.release) for name in SHOPS]
        for interface in [arguments.only] if arguments.only else INTERFACES:
            rows = [row for given in inputs for row in rows_of(interface, given)]
            print(f"## {interface}\n\n{markdown(pd.DataFrame(rows))}", flush=True)


if __name__ == "__main__":
    main()
