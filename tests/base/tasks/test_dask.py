import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tcga_cuts import load_cohort, pool
from tcga_cuts.base.errors import InputError, TcgaCutsError
from tcga_cuts.base.tasks.runner import Runner
from tests.base.tasks import work
from tests.base.tasks.cluster import cluster, running_cluster, wait_until  # noqa: F401
from tests.base.tasks.work import run
from tests.study.models.synthetic import cohort


@pytest.fixture
def remote(cluster):  # noqa: F811
    with Runner(scheduler=cluster.address) as runner:
        yield runner


def test_dask_gives_the_same_bits(remote):
    data = work.synthetic()
    for function, items in [(work.algebra, range(6)), (work.echo, [("fold", 1), "a"])]:
        assert repr(run(remote, function, data, items)) == repr(run(Runner(1), function, data, items))
    assert [result["threads"] for result in run(remote, work.conditions, data, range(4))] == [[1]] * 4


def test_screening_is_the_same_in_this_process_on_local_workers_and_on_dask(remote):
    here, *elsewhere = (
        run(r, work.screened, work.synthetic(), range(4)) for r in (Runner(1), Runner(2), remote)
    )
    assert here[0] != here[1]
    assert elsewhere == [here, here]


def test_a_pool_is_the_same_on_dask(remote):
    cohorts = [load_cohort(expression=cohort(seed, 60)) for seed in range(2)]
    here, there = (pool(cohorts, jobs=jobs, compare="none").tables["scores"] for jobs in (1, remote))
    assert here["score"].std() > 0 and here.equals(there)


def test_each_worker_gets_the_matrix_once(cluster, remote):  # noqa: F811
    def matrices(client):
        return {
            key: set(client.who_has()[key])
            for key, size in client.nbytes(summary=False).items()
            if size > 1e6
        }

    with cluster.client() as client:
        wait_until(lambda: not client.who_has())
        run(remote, work.algebra, work.synthetic(), range(4))
        first = matrices(client)
        assert list(first.values()) == [set(client.nthreads())]
        assert not client.amm.running()
        run(remote, work.conditions, work.synthetic(), range(4))
        assert matrices(client) == first


def test_an_input_error_arrives_as_itself(remote):
    with pytest.raises(InputError) as raised:
        run(remote, work.refuse, None, range(5))
    assert str(raised.value) == "column 'age' holds 'old'"


def test_a_scheduler_file_stands_for_the_address(cluster):  # noqa: F811
    assert run(Runner(scheduler=str(cluster.scheduler_file)), work.refuse, None, range(2)) == [0, 1]


@pytest.mark.parametrize("killed", [1, 2])
def test_workers_killed_midway(tmp_path, killed):
    data = work.synthetic(tmp_path)
    with ThreadPoolExecutor(1) as thread, running_cluster(tmp_path) as own:
        results = thread.submit(run, Runner(scheduler=own.address), work.gated, data, range(10))
        wait_until(lambda: all((tmp_path / f"{worker.pid}.pid").exists() for worker in own.workers))
        for worker in own.workers[:killed]:
            worker.kill()
            worker.wait()
        if killed == 2:  # every copy of the matrix is gone
            own.add_worker()
        (tmp_path / "go").touch()
        assert results.result(120) == run(Runner(1), work.algebra, data, range(10))


def test_a_scheduler_killed_midway(tmp_path, monkeypatch):
    monkeypatch.setattr("tcga_cuts.base.tasks.cluster.CONNECT_SECONDS", 3)
    with ThreadPoolExecutor(1) as thread, running_cluster(tmp_path, workers=1) as own:
        results = thread.submit(
            run, Runner(scheduler=own.address), work.gated, work.synthetic(tmp_path), [2, 3]
        )
        wait_until(lambda: any(tmp_path.glob("*.pid")))
        own.scheduler.kill()
        with pytest.raises(TcgaCutsError, match=r"Lost contact .* 2 tasks to go"):
            results.result(120)


def test_a_worker_with_another_version(tmp_path):
    (tmp_path / "old" / "tcga_cuts").mkdir(parents=True)
    (tmp_path / "old" / "tcga_cuts" / "__init__.py").write_text("__version__ = '0.0.1'")
    with running_cluster(tmp_path, workers=0) as own:
        own.add_worker(first_on_path=tmp_path / "old")
        with pytest.raises(InputError, match=r"worker at tcp://127.0.0.1:\d+ has tcga-cuts 0.0.1"):
            run(Runner(scheduler=own.address), work.refuse, None, [0])


def test_an_unreachable_scheduler(tmp_path, monkeypatch):
    monkeypatch.setattr("tcga_cuts.base.tasks.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for address in [f"tcp://127.0.0.1:{closed.getsockname()[1]}", "tcp://127.0.0.1:port"]:
            with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
                run(Runner(scheduler=address), work.refuse, None, [0])
    with pytest.raises(InputError, match="does not exist"):
        run(Runner(scheduler=str(tmp_path / "absent.json")), work.refuse, None, [0])


def test_dask_is_not_installed(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install 'dask\[distributed\]'"):
        run(Runner(scheduler=str(tmp_path / "scheduler.json")), work.refuse, None, [0])
