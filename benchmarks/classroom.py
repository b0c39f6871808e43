"""Thirty visitors at once on loopback, each speaking Streamlit's own protocol as a browser does."""

import asyncio
import sys
import time
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import psutil
import websockets
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

import imfea
from benchmarks.server import STREAMLIT, running_app
from benchmarks.watch import megabytes
from imfea.ui.widgets.setup import Setup

VISITORS, RUNS_EACH, FURTHER_RUNS = 30, 10, 510


class Visitor:
    def __init__(self, socket: websockets.ClientConnection) -> None:
        self.socket = socket
        self.cached: dict[str, ForwardMsg] = {}

    async def run(self, seed: int) -> tuple[float, int]:
        """The wait for a default run with this seed, and the makespan that the page shows."""
        request = BackMsg()
        request.rerun_script.query_string = f"seed={seed}"
        request.rerun_script.cached_message_hashes.extend(self.cached)
        began, makespan = time.perf_counter(), -1
        await self.socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(await asyncio.wait_for(self.socket.recv(), 120))
            if message.metadata.cacheable and len(self.cached) < 2:
                self.cached[message.hash] = message
            element = message.delta.new_element
            if element.HasField("exception") or element.alert.format == element.alert.ERROR:
                raise RuntimeError(f"the page showed an error: {element}")
            if element.metric.label == "Makespan":
                makespan = int(element.metric.body.split()[0])
            if message.HasField("script_finished") and makespan >= 0:
                return time.perf_counter() - began, makespan


async def wave(visitors: list[Visitor], seeds: Iterable[int]) -> list[float]:
    """Every visitor asks for their next run the moment the last one is shown."""
    setup, listed = Setup(), list(seeds)
    instance = imfea.read(setup.instance)
    expected = {seed: imfea.solve(instance, setup.algorithm, seed=seed).makespan for seed in listed}
    waits = []

    async def visit(visitor: Visitor, own: list[int]) -> None:
        for seed in own:
            wait, makespan = await visitor.run(seed)
            if makespan != expected[seed]:
                raise RuntimeError(f"seed {seed} showed {makespan}, not {expected[seed]}")
            waits.append(wait)

    await asyncio.gather(
        *(visit(one, listed[n :: len(visitors)]) for n, one in enumerate(visitors))
    )
    return waits


async def main(url: str, server: psutil.Process) -> None:
    address = url.replace("http", "ws") + "/_stcore/stream"
    options = {
        "subprotocols": ["streamlit"],
        "max_size": None,
        "proxy": None,
        "ping_interval": None,
    }
    visitors = [Visitor(await websockets.connect(address, **options)) for _ in range(VISITORS)]
    await wave(visitors[:1], [0])
    await asyncio.sleep(4)  # the other algorithms' kernels load in the background
    waits = await wave(visitors, range(1, VISITORS * RUNS_EACH + 1))
    print(
        f"{len(waits)} runs, all correct: median wait {np.median(waits):.1f} s, 95th percentile "
        f"{np.percentile(waits, 95):.1f} s; server {megabytes(server):.0f} MB"
    )
    for third in range(1, 4):
        await wave(visitors, range(1000 * third, 1000 * third + FURTHER_RUNS // 3))
        print(f"after {third * FURTHER_RUNS // 3} further runs: {megabytes(server):.0f} MB")


if __name__ == "__main__":
    for checkout in map(Path, [*sys.argv[1:], "."]):  # an earlier release goes first, if given
        print(checkout)
        with running_app(STREAMLIT, checkout) as (url, process):
            asyncio.run(main(url, psutil.Process(process.pid)))
