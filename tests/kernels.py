"""Compiles every kind of kernel once, so that each process of the tests only loads them."""

import gc
import subprocess
import sys
import zlib
from pathlib import Path

import imfea
from imfea.search.engine.compiled.cache import kernel_folder

# One process for each. They share few kernels.
INSTANCES = ("bakery", "sphere-8")


def _unchanged(island, evaluate, rng):
    return island.keys


OWN_PARTS = (
    {"optimiser": _unchanged},
    {"mutation": lambda genome, rng: genome},
    {"crossover": lambda mother, father, rng: mother},
    {"share": lambda island, solution, rng: [solution] * len(island), "compete_every": 1},
)
VARIATIONS = (
    {"migrants": "best", "census": True},
    {"migrant_count": 1, "topology": "random", "spacing": 0.5},
    {"optimiser": "cellular"},
)


def run_every_kind(name):
    from imfea.search.settings.presets import presets_for  # slow, and needless with a warm cache

    instance = imfea.read(name)
    kinds = [(preset, {}) for preset in presets_for(instance.words.kind)]
    kinds += [("im-static", settings) for settings in VARIATIONS]
    kinds += [(preset, part) for preset in ("im-static", "fea") for part in OWN_PARTS]
    if isinstance(instance, imfea.Instance):
        kinds.append(("imfea-static", {"competition": "sequences"}))
    for preset, settings in kinds:
        for trace in (True, False):
            imfea.solve(instance, preset, generations=2, trace=trace, **settings)


def compile_once():
    """If a process fails, the tests compile what is missing, and meet its error themselves."""
    if (folder := kernel_folder()) is None:
        return
    done = folder / f"tests-{zlib.crc32(Path(__file__).read_bytes())}"
    if not done.exists():
        command, root = [sys.executable, "-m", "tests.kernels"], Path(__file__).parents[1]
        processes = [subprocess.Popen([*command, name], cwd=root) for name in INSTANCES]
        if {process.wait() for process in processes} == {0}:
            done.touch()
            (folder / "complete").touch()  # or each server would start a process to compile


if __name__ == "__main__":
    gc.disable()
    run_every_kind(sys.argv[1])
