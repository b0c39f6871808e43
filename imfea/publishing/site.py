"""The whole course as the files of a static site."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from markupsafe import Markup

from imfea.base.errors import InputError, quoted
from imfea.charts import paper as paper_charts
from imfea.charts.emblems import lesson_emblem
from imfea.charts.figure import Figure
from imfea.charts.lesson import TYPICAL, opening_figure, present
from imfea.charts.player.packed import pack
from imfea.exploring.budgets import BUDGET
from imfea.exploring.scenes import SCENES
from imfea.exploring.setup import Setup
from imfea.formats import library
from imfea.publishing.command import command_for, is_timed
from imfea.publishing.grid import ALGORITHM, Grid
from imfea.publishing.packing import ISLAND_ROWS, packed_runs
from imfea.publishing.rendering import downloads, render, script, style
from imfea.search.engine.parallel_time import CAVEAT
from imfea.study.design import Study
from imfea.study.paper import claims, experiment, landscapes, parallel, summary
from imfea.study.running.batch import Row
from imfea.study.running.runner import Where, stream
from imfea.teaching.challenge_files import OPENING
from imfea.teaching.experiment import conduct
from imfea.teaching.lesson import (
    BUILT_IN_LESSONS,
    PATHS,
    in_order,
    lesson_files,
    read_lesson,
)
from imfea.teaching.outcome import NO_DIFFERENCE

_START = OPENING.settings()
SLIDERS: dict[str, list[Any]] = {
    ALGORITHM: [OPENING.algorithm, "ga", "imfea-static"],
    "islands": [2, _START.islands, 16],
    "population": [4, _START.population, 40],
    "topology": ["none", _START.topology],
    "migration_rate": [0.01, _START.migration_rate],
    "migration_interval": [1, _START.migration_interval, 100],
    BUDGET: ["parallel_time", "evaluations", "generations"],
}
Files = Iterator[tuple[str, bytes]]


def _lesson_file(name: str) -> str:
    return f"lesson-{name}.html"


def _run_file(packed: str) -> tuple[str, str, bytes]:
    """A script, as a page opened from disk may load nothing else. Its name follows its content."""
    key = hashlib.sha256(packed.encode()).hexdigest()[:16]
    return key, f"runs/{key}.js", f"imfeaRun({json.dumps(key)}, {json.dumps(packed)});\n".encode()


def _grid(setup: Setup, pinned: Setup | None = None, **vary: list[Any]) -> Grid:
    instances = {one.instance: library.read(one.instance) for one in (setup, pinned) if one}
    return Grid(instances, setup, pinned, vary)


def _chosen_files(names: Sequence[str]) -> dict[str, Path]:
    files = lesson_files()
    for name in names:
        if name not in files:
            raise InputError(f"there is no lesson {quoted(name)}; there are {', '.join(files)}")
    return {name: files[name] for name in names}


class Site:
    """Making it reads its lessons, so a faulty one is found before any run.

    With `only` some lessons, it has just those and the glossary.
    """

    def __init__(self, workers: int | None = None, only: Sequence[str] | None = None) -> None:
        self.workers, self.is_whole = workers, only is None
        files = lesson_files() if only is None else _chosen_files(only)
        read = {name: read_lesson(path) for name, path in files.items()}
        self.lessons = {name: read[name] for name in in_order(read)}
        scenes = SCENES if self.is_whole else {}
        self.scenes = {f"scene-{at}.html": title for at, title in enumerate(scenes, 1)}
        self.grids = {
            file: _grid(SCENES[title].setup, SCENES[title].pinned)
            for file, title in self.scenes.items()
        }
        if self.is_whole:
            self.grids["explore.html"] = _grid(OPENING, None, **SLIDERS)
        self._render = partial(render, is_whole=self.is_whole)

    @property
    def runs(self) -> int:
        lessons = sum(len(lesson.study) for lesson in self.lessons.values())
        return lessons + sum(len(grid.setups) for grid in self.grids.values())

    def estimated_seconds(self) -> float:
        lessons = sum(lesson.study.estimated_seconds() for lesson in self.lessons.values())
        return lessons + sum(grid.estimated_seconds() for grid in self.grids.values())

    def _link(self, name: str) -> dict[str, str]:
        return {"href": quote(_lesson_file(name)), "title": self.lessons[name].title}

    def _lesson(self, name: str, advance: Callable[[int], None]) -> Files:
        def run_all(study: Study) -> list[Row]:
            return [row for rows in stream(study, Where(self.workers)) for row in rows]

        lesson, course = self.lessons[name], list(self.lessons)
        found = conduct(lesson, 0, run_all)
        assert found is not None
        advance(len(lesson.study))
        shown, key = present(found), ""
        if shown.replay:
            player = shown.replay.payload(island_rows=ISLAND_ROWS)
            key, file, content = _run_file(pack({"player": player}))
            yield file, content
        commands = {
            one.heading: command_for(one.run.instance, one.setup, lesson.study.instances)
            for one in found.typical
        }
        yield (
            _lesson_file(name),
            self._render(
                "lesson.html",
                title=lesson.title,
                lesson=lesson,
                opening=opening_figure(lesson),
                answers=[*lesson.measure_of, NO_DIFFERENCE],
                shown=shown,
                typical=TYPICAL,
                run=key,
                commands=commands,
                timed=any(is_timed(one.run.instance, one.setup) for one in found.typical),
                files=downloads(lesson.study.instances),
                following=next(map(self._link, course[course.index(name) + 1 :]), None),
            ),
        )

    def _explore(self, file: str, advance: Callable[[int], None]) -> Files:
        grid, keys = self.grids[file], []
        for packed in packed_runs(grid, self.workers):
            key, name, content = _run_file(packed)
            keys.append(key)
            advance(1)
            yield name, content
        scene = SCENES.get(title := self.scenes.get(file, "Explore"))
        yield (
            file,
            render(
                "explore.html",
                title=title,
                point=scene.point if scene else "",
                lesson=self._link(scene.lesson) if scene else None,
                controls=grid.controls(keys) | {"greets": scene is None},
                files={},
            ),
        )

    def _still_pages(self) -> Files:
        paths = {
            title: [
                self._link(name) | {"line": one.summary, "emblem": Markup(lesson_emblem(one))}
                for name, one in self.lessons.items()
                if one.path == path
            ]
            for path, title in PATHS.items()
        }
        scenes = [(file, title, SCENES[title].point) for file, title in self.scenes.items()]
        index = self._render("index.html", title="Island models", paths=paths, scenes=scenes)
        yield "index.html", index
        glossary = (BUILT_IN_LESSONS / "glossary.md").read_text(encoding="utf-8")
        yield "glossary.html", self._render("glossary.html", title="Glossary", text=glossary)
        yield "imfea.js", script().encode()
        yield "imfea.css", style().encode()

    def _paper(self) -> Files:
        results, elsewhere, modelled = (
            summary.shipped_summary(),
            landscapes.shipped(),
            parallel.shipped(),
        )
        yield (
            "paper.html",
            render(
                "paper.html",
                title="Does the paper's experiment hold up?",
                experiment=experiment,
                claims=claims,
                results=results,
                scope=summary.scope(results),
                figures=[
                    Figure.of(paper_charts.figure(results, measure), title)
                    for measure, title in paper_charts.FIGURES.items()
                ],
                tables=[
                    (
                        "Other readings of the paper",
                        summary.readings_table(results),
                        summary.sample_scope(results),
                    ),
                    ("On landscapes", landscapes.verdicts_table(elsewhere), landscapes.METHOD),
                    (
                        "In parallel time (a model)",
                        parallel.verdicts_table(modelled),
                        f"{CAVEAT} {parallel.METHOD}",
                    ),
                ],
            ),
        )

    def files(
        self, on_progress: Callable[[int, int], None] = lambda done, total: None
    ) -> dict[str, bytes]:
        done, total = 0, self.runs

        def advance(runs: int) -> None:
            nonlocal done
            on_progress(done := done + runs, total)

        parts = [self._still_pages(), *[self._paper()] * self.is_whole]
        parts += map(partial(self._lesson, advance=advance), self.lessons)
        parts += map(partial(self._explore, advance=advance), self.grids)
        return {name: content for part in parts for name, content in part}
