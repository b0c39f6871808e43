"""Hands batches to a Dask cluster, as fast as its present workers can take them."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from imfea.errors import InputError
from imfea.study.batch import Batch, Row, run_batch

BATCHES_PER_THREAD = 3
_POLL_SECONDS = 0.5
_WORKER_WAIT_SECONDS = 60
_RESUME = "Finished runs in the output folder are kept: run the same command again to resume"


@contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs the dask extra: pip install ".[dask]"') from None
    # Dask logs a traceback for each connection it loses; we report the loss once.
    loggers = list(map(logging.getLogger, ("distributed", "distributed.client", "tornado")))
    levels = [logger.level for logger in loggers]
    try:
        for logger in loggers:
            logger.setLevel(logging.CRITICAL)
        try:
            client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        try:
            yield client
        finally:
            with suppress(Exception):
                client.close(timeout=2)
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _results(client: Any, batches: Iterator[Batch]) -> Iterator[list[Row]]:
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


def on_cluster(address: str, batches: Iterator[Batch]) -> Iterator[list[Row]]:
    with _client(address) as client:
        from distributed import KilledWorker

        try:
            try:
                client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
            except TimeoutError:
                raise InputError(f"the Dask scheduler at {address} has no workers") from None
            with client.as_current():
                yield from _results(client, batches)
        except KilledWorker:
            raise InputError(f"workers kept dying, perhaps out of memory. {_RESUME}") from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise InputError(f"lost the Dask scheduler at {address}. {_RESUME}") from None
