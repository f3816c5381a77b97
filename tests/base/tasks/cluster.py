"""A real `dask scheduler` with `dask worker` processes, on loopback only.

To use the fixture: `from tests.base.tasks.cluster import cluster  # noqa: F401`, then `cluster.address`.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.scheduler_file = folder / "scheduler.json"
        self.workers = []
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", self.scheduler_file)

    @property
    def address(self):
        wait_until(lambda: self.scheduler_file.exists() and self.scheduler_file.read_text().endswith("}"))
        return json.loads(self.scheduler_file.read_text())["address"]

    def client(self):
        from distributed import Client

        return Client(self.address, set_as_default=False)

    def add_worker(self, first_on_path=ROOT):
        options = ["--nthreads", "1", "--no-nanny", "--memory-limit", "0", "--local-directory", self.folder]
        self.workers.append(self._start("worker", self.address, *options, first_on_path=first_on_path))

    def wait_for_workers(self):
        with self.client() as client:
            client.wait_for_workers(sum(worker.poll() is None for worker in self.workers), timeout=120)

    def stop(self):
        for process in [*self.workers, self.scheduler]:
            process.kill()
            process.wait()

    def _start(self, command, *options, first_on_path=ROOT):
        with (self.folder / f"{command}{len(self.workers)}.log").open("w") as log:
            return subprocess.Popen(
                [sys.executable, "-m", "dask", command, *map(str, options), *LOOPBACK],
                cwd=self.folder,
                env=os.environ | {"PYTHONPATH": f"{first_on_path}{os.pathsep}{ROOT}"},
                stdout=log,
                stderr=log,
            )


@contextmanager
def running_cluster(folder, workers=2):
    started = Cluster(folder)
    try:
        for _ in range(workers):
            started.add_worker()
        if workers:
            started.wait_for_workers()
        yield started
    finally:
        started.stop()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Two workers, shared by a module's tests. A test that kills one starts its own `running_cluster`."""
    with running_cluster(tmp_path_factory.mktemp("dask")) as started:
        yield started
