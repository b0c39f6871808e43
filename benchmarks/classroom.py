"""Thirty visitors at once on loopback, each speaking Streamlit's own protocol as a browser does."""

import asyncio
import subprocess
import sys
import time
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import psutil
import websockets
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

import imfea
from benchmarks.server import STREAMLIT, running_app
from benchmarks.watch import megabytes
from imfea.teaching.setup import Setup

VISITORS, TURNS, RUNS_A_TURN = 30, 5, 2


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


async def arrive(url: str) -> list[Visitor]:
    address = url.replace("http", "ws") + "/_stcore/stream"
    options = {
        "subprotocols": ["streamlit"],
        "max_size": None,
        "proxy": None,
        "ping_interval": None,
    }
    visitors = [Visitor(await websockets.connect(address, **options)) for _ in range(VISITORS)]
    await wave(visitors[:1], [0])
    await asyncio.sleep(8)  # the other algorithms' kernels load in the background
    return visitors


async def main(servers: dict[str, tuple[str, subprocess.Popen]]) -> None:
    """The servers take turns, so that a slow minute of the machine falls on both."""
    classes = {name: await arrive(url) for name, (url, _) in servers.items()}
    waits: dict[str, list[float]] = {name: [] for name in servers}
    for turn in range(TURNS):
        for name, visitors in classes.items():
            first = 1 + turn * VISITORS * RUNS_A_TURN
            waits[name] += await wave(visitors, range(first, first + VISITORS * RUNS_A_TURN))
    for name, (_, process) in servers.items():
        print(
            f"{name}: {len(waits[name])} runs, all correct: median wait "
            f"{np.median(waits[name]):.1f} s, 95th percentile "
            f"{np.percentile(waits[name], 95):.1f} s; server "
            f"{megabytes(psutil.Process(process.pid)):.0f} MB"
        )


if __name__ == "__main__":
    with ExitStack() as stack:
        checkouts = [*sys.argv[1:], "."]  # an earlier release, if one is given, and this
        asyncio.run(
            main({at: stack.enter_context(running_app(STREAMLIT, Path(at))) for at in checkouts})
        )
