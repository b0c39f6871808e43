"""A hundred visitors take the first class of docs/teaching.md, each acting about every 15 s."""

import asyncio
import random
from collections import defaultdict
from collections.abc import AsyncIterator
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

import numpy as np
import psutil

import imfea
from benchmarks.server import STREAMLIT, running_app
from benchmarks.visitor import Visitor
from benchmarks.watch import megabytes
from imfea.base.words import number
from imfea.exploring.comparing import Comparing
from imfea.exploring.running import ran_for
from imfea.exploring.scenes import SCENES
from imfea.exploring.setup import Setup
from imfea.study.analysis.comparison import Comparison
from imfea.study.analysis.rival import with_tuned_rival
from imfea.study.design import Study
from imfea.teaching.challenge_files import OPENING
from imfea.teaching.lesson import in_order, lesson_files, read_lesson
from imfea.ui.text import plain

VISITORS, PAUSE_SECONDS = 100, (10, 20)
LESSONS = {name: read_lesson(path) for name, path in lesson_files().items()}
COURSE = [name for name in in_order(LESSONS) if LESSONS[name].path == "islands"]
SCENE = SCENES["Sealed or a ring"]
seen: dict[str, list] = defaultdict(list)  # by address or lesson
verdicts: list[str] = []


async def explore(visitor: Visitor, setup: Setup, pinned: Setup | None = None) -> float:
    query = urlencode(setup.to_query())
    beside = {f"pin.{name}": one for name, one in pinned.to_query().items()} if pinned else {}
    wait = await visitor.open("", f"{query}&{urlencode(beside)}")
    seen[query].append(visitor.result)
    return wait


async def plan(visitor: Visitor, rng: random.Random) -> AsyncIterator[tuple[str, float]]:
    yield "Explore", await explore(visitor, OPENING)
    yield "Play", await visitor.play()
    for at, name in enumerate(COURSE):
        yield "a lesson's page", await visitor.open("lessons", f"lesson={name}")
        wait = await visitor.press("Run the experiment", "The experiment says")
        seen[name].append(visitor.text)
        yield name, wait
        if LESSONS[name].watch:
            yield "Play", await visitor.play()
        if at == 2:
            yield "a scene", await explore(visitor, SCENE.setup, SCENE.pinned)
            island = rng.randrange(1, 6)
            cut = f"{rng.randrange(5, 40)}:cut={island}-{island + 1}"
            changed = SCENE.setup.with_change("at", cut)
            yield "a change of one's own", await explore(visitor, changed, SCENE.pinned)
            yield "taking it back", await explore(visitor, SCENE.setup, SCENE.pinned)
    yield "Compare", await visitor.open("compare", "", "a dot per run")
    yield "a tuned rival", await visitor.press("Add a tuned", "a dot per run")
    verdicts.append(visitor.text)


async def main(url: str, server: psutil.Process) -> None:
    waits: dict[str, list[float]] = defaultdict(list)
    await explore(await Visitor.arrive(url), OPENING)  # the teacher
    await asyncio.sleep(10)

    async def attend(rng: random.Random) -> None:
        await asyncio.sleep(rng.uniform(0, 15))
        async for action, wait in plan(await Visitor.arrive(url), rng):
            waits[action].append(wait)
            await asyncio.sleep(rng.uniform(*PAUSE_SECONDS))

    everyone = asyncio.gather(*(attend(random.Random(seed)) for seed in range(VISITORS)))
    peak = 0.0
    while not everyone.done():
        peak = max(peak, megabytes(server))
        await asyncio.sleep(1)
    await everyone
    waits["all"] = [wait for own in waits.values() for wait in own]
    for action, own in waits.items():
        median, late, worst = np.percentile(own, [50, 95, 100])
        print(f"{action}: {len(own)}, median {median:.2f} s, 95% {late:.2f} s, worst {worst:.1f} s")
    print(f"server at most {peak:.0f} MB", flush=True)


def is_right(asked: str, shown: list) -> bool:
    if asked in LESSONS:
        lesson = LESSONS[asked]
        outcome = lesson.outcome(imfea.run_study(lesson.on_seeds(0)))
        best = outcome.means.iloc[0]
        wanted = (outcome.answer, number(best if abs(best) < 100 else round(best, 1)))
        return all(plain(part) in text for text in shown for part in wanted)
    setup, _ = Setup.read_query(dict(parse_qsl(asked)))
    return set(shown) == {ran_for(imfea.read(setup.instance), setup).run.fitness}


def are_verdicts_right() -> bool:
    plan = Comparing().contest.in_force(OPENING).plan
    study = with_tuned_rival(Study([imfea.read(OPENING.instance)], plan), imfea.run_study)
    wanted = Comparison(study, imfea.run_study(study)).verdicts
    return all(plain(line) in shown for shown in verdicts for line in wanted)


if __name__ == "__main__":
    with running_app(STREAMLIT, Path.cwd()) as (address, process):
        asyncio.run(main(address, psutil.Process(process.pid)))
    print("wrong results:", [asked for asked, shown in seen.items() if not is_right(asked, shown)])
    print("the verdicts of Compare are right:", are_verdicts_right())
