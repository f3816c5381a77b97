"""Each test has joblib's one pool to itself, which is why they are apart from those that share a runner."""

import multiprocessing
import os
import threading

import joblib
import pytest

from tcga_cuts.base.tasks.runner import Runner
from tests.base.tasks import work
from tests.base.tasks.cluster import wait_until
from tests.base.tasks.work import run


def test_a_rehearsal_runs_in_a_worker(tmp_path, monkeypatch):
    monkeypatch.setenv("REHEARSAL", str(tmp_path / "pid"))
    with Runner(2) as runner:
        runner.warm_up(2, "tests.base.tasks.work:rehearse")
        wait_until(lambda: (tmp_path / "pid").exists() and (tmp_path / "pid").read_text())
    assert int((tmp_path / "pid").read_text()) != os.getpid()


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_worker_that_has_grown_stays():
    with Runner(2) as runner:
        run(runner, work.echo, None, range(4))
        workers = {child.pid for child in multiprocessing.active_children()}
        assert len(run(runner, work.hoard, None, range(6))) == 6
        assert {child.pid for child in multiprocessing.active_children()} == workers


def test_no_worker_or_thread_is_left_and_joblib_still_works():
    before = set(threading.enumerate())
    with Runner(2) as runner:
        run(runner, work.echo, None, range(2))
    assert not multiprocessing.active_children()
    assert not set(threading.enumerate()) - before
    assert joblib.Parallel(2)(joblib.delayed(abs)(-n) for n in range(3)) == [0, 1, 2]
    assert run(Runner(2), work.refuse, None, range(2)) == [0, 1]


def test_a_second_analysis_in_the_process_leaves_the_first_ones_workers_alone(tmp_path):
    data = work.synthetic(tmp_path)
    with Runner(2) as first, first.start(work.gated, data, [2, 3], key="", description="Folds") as results:
        assert run(Runner(2), work.refuse, None, range(2)) == [0, 1]
        (tmp_path / "go").touch()
        assert [result["seed"] for result in results()] == [2, 3]


def test_batches_give_every_result_in_order():
    assert run(Runner(2), work.refuse, None, range(3, 120)) == list(range(3, 120))
