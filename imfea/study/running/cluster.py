"""Hands batches to a Dask cluster, as fast as its present workers can take them."""

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from typing import Any

from imfea.base.errors import InputError
from imfea.study.running.batch import Batch, Outcome, run_batch
from imfea.workers.cluster import connected, wait_for_a_worker

BATCHES_PER_THREAD = 3
_POLL_SECONDS = 0.5
_RESUME = "Finished runs in the output folder are kept: run the same command again to resume"


def _results(client: Any, batches: Iterator[Batch]) -> Iterator[Outcome]:
    from distributed import wait

    under_way: set[Any] = set()
    while True:
        # Asked anew each time, so that a worker that joins late finds work waiting.
        wanted = BATCHES_PER_THREAD * max(sum(client.nthreads().values()), 1)
        for batch in islice(batches, max(wanted - len(under_way), 0)):
            under_way.add(client.submit(run_batch, batch, pure=False))
        if not under_way:
            return
        with suppress(TimeoutError):
            done, under_way = wait(under_way, _POLL_SECONDS, return_when="FIRST_COMPLETED")
            yield from (future.result() for future in done)


def on_cluster(address: str, batches: Iterator[Batch]) -> Iterator[Outcome]:
    with connected(address) as client:
        from distributed import KilledWorker

        try:
            wait_for_a_worker(client, address)
            with client.as_current():
                yield from _results(client, batches)
        except KilledWorker:
            raise InputError(f"workers kept dying, perhaps out of memory. {_RESUME}") from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise InputError(f"lost the Dask scheduler at {address}. {_RESUME}") from None
