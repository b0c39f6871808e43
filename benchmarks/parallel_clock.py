"""The model of parallel time against the real clock of a sleeping function on a local cluster."""

import time
from typing import Any

from distributed import Client, LocalCluster

import imfea

CORES, CALL_SECONDS, LATENCY = 4, 0.05, 10
SMALL = {"islands": CORES, "population": 10, "generations": 12}
CASES = {
    "One population": ("ga", {}),
    "A ring, every 4 generations": ("im-static", {"topology": "ring", "migration_interval": 4}),
    "Dynamic rates": ("im-dynamic", {"migration_rate": 0.4}),
    "IM-FEA": ("imfea-static", {}),
}


def sleeping(x: Any = None) -> float:
    time.sleep(CALL_SECONDS)
    return 0.0


def evaluate(count: int) -> None:
    for _ in range(count):
        sleeping()


def replayed(client: Client, steps: list[Any]) -> float:
    """Each worker is a core, which works through its own queue. An exchange waits for them all."""
    workers, began, queued = list(client.nthreads()), time.perf_counter(), []
    for step in steps:
        settings, homes = step.settings, step.population.island[step.brood.child]
        single = settings.island_count == 1
        for core, worker in enumerate(workers):
            count = len(homes[core::CORES]) if single else int((homes % CORES == core).sum())
            if count:
                queued.append(client.submit(evaluate, count, workers=[worker], pure=False))
        migrates = step.phase == "migrate" and step.generation % settings.migration_interval == 0
        if len(homes) if single else step.phase == "compete" if settings.compete else migrates:
            client.gather(queued)
            time.sleep(LATENCY * CALL_SECONDS)
            evaluate(int(step.phase == "compete"))
    client.gather(queued)
    return time.perf_counter() - began


if __name__ == "__main__":
    shop = imfea.read("bakery")
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=CORES, **local) as cluster, Client(cluster) as client:
        client.run(lambda: __import__("imfea.problems.landscape.pickled_function"))
        for label, (algorithm, settings) in CASES.items():
            model = imfea.solve(shop, algorithm, **SMALL, **settings).parallel_time(CORES, LATENCY)
            real = replayed(client, imfea.steps(shop, algorithm, **SMALL, **settings))
            print(f"{label}: {real:.2f} s, {real / model / CALL_SECONDS:.2f} of the model's")
        own = imfea.Landscape.from_function(sleeping, [(0, 1)] * 2, compile=False)
        run = imfea.solve(own, "ga", generations=12, scheduler=cluster.scheduler_address)
        model = run.parallel_time(CORES, 0) * CALL_SECONDS
        print(
            f"solve itself, with no latency added: {run.seconds:.2f} s, {run.seconds / model:.2f}"
        )
