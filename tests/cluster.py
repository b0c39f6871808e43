"""A Dask cluster on loopback, of processes that can be killed."""

import subprocess
import sys

from distributed import Client

from benchmarks.server import free_port

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, stack, folder):
        self.stack, self.folder, port = stack, folder, free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.scheduler = self.start("dask", "scheduler", "--port", str(port), *LOCAL)
        self.workers = []
        self.add_worker()

    def start(self, *arguments, stderr=subprocess.DEVNULL):
        command = [sys.executable, "-m", *arguments]
        process = subprocess.Popen(command, cwd=self.folder, stderr=stderr, text=True)
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def add_worker(self):
        options = ["--nthreads", "1", "--no-nanny", "--name", f"w{len(self.workers)}", *LOCAL]
        self.workers.append(self.start("dask", "worker", self.address, *options))
        with Client(self.address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(len(self.workers), timeout=60)

    def tasks_done(self):
        with Client(self.address, set_as_default=False) as client:
            counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
        return list(counts.values())
