import logging
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import psutil
import pytest

from tcga_cuts.base.tasks.runner import Runner
from tests.base.tasks import work
from tests.base.tasks.cluster import ROOT, cluster, wait_until  # noqa: F401

SCRIPT = """
import signal, sys
from pathlib import Path
from tcga_cuts.base.tasks.runner import Runner
from tests.base.tasks import work

signal.signal(signal.SIGINT, signal.default_int_handler)
folder = Path(sys.argv[1])
try:
    with Runner(int(sys.argv[2]), sys.argv[3] or None, folder / "store") as runner:
        work.run(runner, work.gated, work.synthetic(folder), range(12))
except KeyboardInterrupt:
    sys.exit(130)
"""


@contextmanager
def started(folder, jobs, scheduler=""):
    (folder / "tmp").mkdir()
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT, folder, str(jobs), scheduler],
        cwd=ROOT,
        env=os.environ | {"TMPDIR": str(folder / "tmp")},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            (folder / "go").touch()
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def midway(folder):
    return any(folder.glob("*.pid")) and len(list(folder.glob("store/*.json"))) == 2


def running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def stop(process, folder, send, number):
    """Return the exit status and error output, once no child and no temporary file is left."""
    children = psutil.Process(process.pid).children(recursive=True)
    send(process.pid, number)
    _, errors = process.communicate(timeout=30)  # the tasks would wait for two minutes
    wait_until(lambda: not any(map(running, children)), 30)
    assert not list((folder / "tmp").iterdir())
    return process.returncode, errors


@pytest.mark.parametrize(("jobs", "send"), [(1, os.killpg), (2, os.killpg), (2, os.kill)])
def test_ctrl_c_stops_quietly_and_the_run_resumes(tmp_path, caplog, jobs, send):
    with started(tmp_path, jobs) as process:
        wait_until(lambda: midway(tmp_path))
        assert stop(process, tmp_path, send, signal.SIGINT) == (130, "")
    assert len(list((tmp_path / "store").iterdir())) == 2

    caplog.set_level(logging.INFO)
    data = work.synthetic(tmp_path)
    resumed = work.run(Runner(1, store=tmp_path / "store"), work.gated, data, range(4))
    assert "reused 2 of 4" in caplog.text
    assert resumed == work.run(Runner(1), work.algebra, data, range(4))


def test_ctrl_c_while_workers_are_starting(tmp_path):
    with started(tmp_path, 2) as process:
        wait_until(lambda: len(psutil.Process(process.pid).children()) >= 4)  # two are resource trackers
        assert stop(process, tmp_path, os.killpg, signal.SIGINT) == (130, "")


@pytest.mark.parametrize(("send", "number"), [(os.kill, signal.SIGKILL), (os.killpg, signal.SIGTERM)])
def test_a_killed_run_leaves_no_worker_and_no_matrix(tmp_path, send, number):
    with started(tmp_path, 2) as process:
        wait_until(lambda: midway(tmp_path))
        assert list(tmp_path.glob("tmp/*/*.npy"))
        assert stop(process, tmp_path, send, number)[0] == -number


def test_ctrl_c_withdraws_tasks_and_data_from_dask(tmp_path, cluster):  # noqa: F811
    with started(tmp_path, 1, cluster.address) as process:
        wait_until(lambda: any(tmp_path.glob("*.pid")))
        assert stop(process, tmp_path, os.killpg, signal.SIGINT) == (130, "")
        with cluster.client() as client:
            wait_until(lambda: not any(client.processing().values()) and not client.who_has(), 30)
            assert client.amm.running()
