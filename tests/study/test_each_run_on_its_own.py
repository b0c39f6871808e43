"""Whatever a user's function remembers, every run of several starts from it as it was given."""

import importlib
import random
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import pytest

import imfea
from imfea import InputError, Plan, Study, Variant
from imfea.base.errors import InputWarning
from imfea.exploring.job import Job
from imfea.exploring.session import Session
from imfea.notebook.setups import setup_for
from imfea.notebook.solving import Solving
from imfea.study.running import runner
from tests.cluster import Cluster

SPHERE = imfea.read("sphere-4")
SMALL = {"islands": 2, "population": 6, "generations": 8}
COMMON = """
import functools, itertools, dataclasses
import numpy as np
def moved(genome, rng, step):
    return np.clip(genome + rng.normal(0, step, len(genome)), -5, 5)
"""
GLOBAL = """
step = 1.0
def shrink():
    global step
    step *= 0.97
def mutate(genome, rng):
    shrink()
    return moved(genome, rng, step)
"""
CELLS = {
    "object": """
@dataclasses.dataclass
class Shrinking:
    step: float = 1.0
    def __call__(self, genome, rng):
        self.step *= 0.97
        return moved(genome, rng, self.step)
mutate = Shrinking()
""",
    "class and method": """
class Base:
    step = 1.0
    @classmethod
    def shrink(cls):
        Base.step *= 0.97
class Shrinking(Base):
    def mutate(self, genome, rng):
        super().shrink()
        return moved(genome, rng, self.step)
mutate = Shrinking().mutate
""",
    "closure": """
def make(step=1.0):
    def mutate(genome, rng):
        nonlocal step
        step *= 0.97
        return moved(genome, rng, step)
    return mutate
mutate = make()
""",
    "default": """
def mutate(genome, rng, steps=[1.0]):
    steps[0] *= 0.97
    return moved(genome, rng, steps[0])
""",
    "attribute": """
def mutate(genome, rng):
    mutate.step *= 0.97
    return moved(genome, rng, mutate.step)
mutate.step = 1.0
""",
    "partial": """
def counted(calls, genome, rng):
    return moved(genome, rng, 0.97 ** next(calls))
mutate = functools.partial(counted, itertools.count())
""",
    "view": """
steps = np.ones(2)
first = steps[:1]
def mutate(genome, rng):
    steps[0] *= 0.97
    return moved(genome, rng, first[0])
""",
    "global": GLOBAL,
}


def fresh(cell, name="mutate"):
    exec(COMMON + cell, namespace := {"__name__": "__main__"})
    return namespace[name]


def alone(cell, seeds=(1, 2, 3)):
    return [imfea.solve(SPHERE, "ga", mutation=fresh(cell), seed=k, **SMALL).fitness for k in seeds]


def fitnesses(study, **where):
    rows = [row for some in runner.stream(study, runner.Where(**where)) for row in some]
    return runner.table_of(study, rows)["fitness"].tolist()


@pytest.mark.parametrize("kind", CELLS)
def test_studies_make_the_runs_of_fresh_functions(kind):
    given, expected = fresh(CELLS[kind]), alone(CELLS[kind])
    found = imfea.compare(SPHERE, [{"algorithm": "ga", "mutation": given}, "ga"], seeds=3, **SMALL)
    assert found.runs["fitness"].tolist()[::2] == expected
    swept = imfea.sweep(SPHERE, "ga", {"mutation": ["standard", given]}, seeds=3, **SMALL)
    assert swept.runs["fitness"].tolist()[1::2] == expected
    assert imfea.solve(SPHERE, "ga", mutation=given, **SMALL).fitness == expected[0]


@pytest.mark.filterwarnings("error::imfea.base.errors.InputWarning")
def test_other_processes_do_so_too(tmp_path):
    cells = [CELLS[kind] for kind in ("object", "closure", "default", "global")]
    variants = [Variant(str(at), "ga", {"mutation": fresh(one)}) for at, one in enumerate(cells)]
    study = Study([SPHERE], Plan(variants, SMALL, seeds=3))
    expected = np.transpose([alone(one) for one in cells]).ravel().tolist()
    assert fitnesses(study, workers=2, processes=True) == expected
    with ExitStack() as stack:
        assert fitnesses(study, scheduler=Cluster(stack, tmp_path).address) == expected


def test_an_explorers_runs_do_so_too():
    given = {"mutation": fresh(GLOBAL), **SMALL}
    session, solving = Session(setup_for(SPHERE, "ga", given)), Solving(SPHERE, given)
    for seed in (2, 3):
        session.choose("seed", seed)
        ran = solving.make(Job(print, 0), SPHERE, session.setup, [], None)
        assert [ran.run.fitness] == alone(GLOBAL, [seed])


def test_a_measure_and_an_objective_start_afresh_and_share_what_they_shared():
    cell = """
calls = 0
def drifting(x):
    global calls
    calls += 1
    return x @ x + calls // 30
def count(run):
    return calls
both = drifting, count
"""

    def problem(function):
        return imfea.Landscape.from_function(function, [(-1, 1)] * 2)

    drifting, count = fresh(cell, "both")
    plan = Plan([Variant("ga", "ga")], SMALL, seeds=3, measures=[count])
    with pytest.warns(InputWarning, match="noisy or has changed"):
        table = imfea.run_study(Study([problem(drifting)], plan), workers=1)
        last = imfea.solve(problem(fresh(cell, "drifting")), "ga", seed=3, **SMALL)
    assert table["fitness"].iloc[-1] == last.fitness
    assert set(table["count"]) == {last.evaluations + 1}  # its answer is checked once


@pytest.fixture
def module(tmp_path, monkeypatch):
    def imported(text):
        (tmp_path / "remembering.py").write_text(COMMON + text)
        monkeypatch.syspath_prepend(tmp_path)
        return importlib.import_module("remembering")

    yield imported
    del sys.modules["remembering"]


@pytest.mark.parametrize("budget", [{"generations": 8}, {"time_limit": 0.02}])
def test_state_in_a_module_gets_no_verdict(module, budget):
    own = {"algorithm": "ga", "mutation": module(GLOBAL).mutate}
    with pytest.raises(InputError, match=r"mutation=mutate .* imported module"):
        imfea.compare(SPHERE, [own, "ga"], seeds=3, **budget)


def test_a_module_may_count_calls(module):
    counting = module(GLOBAL.replace("rng, step)", "rng, 0.5)"))
    swept = imfea.sweep(SPHERE, "ga", {"mutation": [counting.mutate]}, seeds=2, **SMALL)
    assert swept.runs["error"].isna().all() and counting.step < 1


@pytest.mark.parametrize("draw", [np.random.random, random.random])
def test_global_generators_get_a_warning(draw):
    def scaled(genome, rng):
        return genome * draw()

    with pytest.warns(InputWarning, match="mutation=scaled draws from .* rng"):
        imfea.solve(SPHERE, "ga", mutation=scaled, **SMALL)
    with pytest.warns(InputWarning, match="mutation=scaled draws from .* rng"):
        imfea.sweep(SPHERE, "ga", {"mutation": [scaled]}, seeds=2, **SMALL)


def test_a_generator_without_a_seed_gets_the_warning_too():
    def scaled(genome, rng):
        return genome * np.random.default_rng().random()

    with pytest.warns(InputWarning, match="mutation=scaled draws from .* rng"):
        imfea.sweep(SPHERE, "ga", {"mutation": [scaled]}, seeds=2, **SMALL)


def test_an_optimisers_threads_can_reach_the_objective():
    bowl = imfea.Landscape.from_function(lambda x: x @ x, [(-1, 1)] * 2, compile=False)

    def threaded(island, evaluate, rng):
        keys = rng.random(island.keys.shape)
        with ThreadPoolExecutor(2) as threads:
            list(threads.map(evaluate, keys))
        return keys

    assert imfea.solve(bowl, "ga", optimiser=threaded, **SMALL).evaluations == 12 * 9


def test_what_matters_leaves_a_function_as_it_was_given():
    given = fresh(CELLS["object"])
    imfea.what_matters(SPHERE, "ga", mutation=given, seeds=2, workers=1, **SMALL)
    assert given.step == 1


def compared_on(objective, **budget):
    landscape = imfea.Landscape.from_function(objective, [(-1, 1)] * 2, compile=False)
    budget = budget or {"generations": 4}
    return imfea.compare(landscape, ["ga", "im-static"], seeds=3, population=6, workers=1, **budget)


COUNTING = """
import threading
calls, lock, rng = 0, threading.Lock(), np.random.default_rng(1)
def ticking(now=0):
    while True:
        yield (now := now + 1)
ticks = ticking()
def objective(x):
    global calls
    with lock:
        calls += 1
    return x @ x + {}
"""


@pytest.mark.parametrize("budget", [{"generations": 4}, {"time_limit": 0.02}])
@pytest.mark.parametrize("term", ["calls", "-calls * (x[0] > 0.5)", "calls + rng.random()"])
def test_an_objectives_state_in_a_module_gets_no_verdict(module, term, budget):
    with pytest.raises(InputError, match=r"objective=objective .* imported module"):
        compared_on(module(COUNTING.format(term)).objective, **budget)


@pytest.mark.parametrize(
    "cell",
    [
        "import remembering\ndef own(x): return x @ x + next(remembering.ticks)",
        "def own(x):\n    import remembering\n    return remembering.objective(x)",
    ],
)
def test_nor_does_state_that_is_further_away(module, cell):
    module(COUNTING.format("calls"))
    with pytest.raises(InputError, match=r"objective=own .* imported module"):
        compared_on(fresh(cell, "own"))


def test_nor_does_a_jump_wherever_it_comes(module):
    jumping = module(COUNTING.format("100 * (calls > limit)"))
    for limit in range(20, 200, 7):
        jumping.calls, jumping.limit = 0, limit
        with pytest.raises(InputError, match="imported module"):
            compared_on(jumping.objective)


@pytest.mark.parametrize("noise", ["rng.random()", "np.random.random()"])
def test_an_objective_in_a_module_may_count_and_be_noisy(module, noise):
    with pytest.warns(InputWarning, match="noisy or has changed"):
        found = compared_on(module(COUNTING.format(noise)).objective)
    assert found.runs["fitness"].nunique() == 6


UNCOPIED = {
    "refuses": """
class Obstacle:
    def __setstate__(self, state):
        raise ValueError
obstacle = Obstacle()
obstacle.size = 1
""",
    "too deep": "obstacle = functools.reduce(lambda inner, _: [inner], range(50_000), [])",
}
REMEMBERING = """
step = 1.0
def shrunk():
    global step
    step *= 0.999 if obstacle else 1
    return step
def mutate(genome, rng):
    return moved(genome, rng, shrunk())
def objective(x):
    return x @ x + shrunk()
"""


@pytest.mark.parametrize("kind", UNCOPIED)
def test_state_that_cannot_be_copied_gets_no_verdict(kind):
    cell = UNCOPIED[kind] + REMEMBERING
    with pytest.raises(InputError, match=r"mutation=mutate .* cannot be copied"):
        imfea.sweep(SPHERE, "ga", {"mutation": [fresh(cell)]}, seeds=2, workers=1, **SMALL)
    with pytest.raises(InputError, match=r"objective=objective .* cannot be copied"):
        compared_on(fresh(cell, "objective"))
    assert compared_on(fresh(cell.replace("0.999", "1"), "objective")).runs["error"].isna().all()
