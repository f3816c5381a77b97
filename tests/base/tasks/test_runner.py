import json
import logging
import os
from contextlib import contextmanager
from pathlib import Path

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from tcga_cuts.base import progress
from tcga_cuts.base.errors import InputError, TcgaCutsError
from tcga_cuts.base.tasks.runner import Runner, _code
from tests.base.tasks import work
from tests.base.tasks.cluster import wait_until
from tests.base.tasks.work import run


@pytest.fixture(scope="module")
def pool():
    with Runner(2) as runner:
        yield runner


@pytest.fixture(params=[1, 2])
def runner(request, pool):
    return pool if request.param == 2 else Runner(1)


def calls(folder):
    return (folder / "calls").read_text().split()


def test_results_come_in_order_and_to_the_bit(runner):
    data, seeds = work.synthetic(), [3, 1, 4, 1, 5]
    with threadpool_limits(1):
        expected = [work.algebra(data, seed) for seed in seeds]
    assert run(runner, work.algebra, data, seeds) == [e | {"values": list(e["values"])} for e in expected]
    assert run(runner, work.algebra, data, []) == []


def test_items_and_odd_values_survive(runner):
    expected = [[["fold", 1], "tuple", work.ODD_VALUES], ["a", "str", work.ODD_VALUES]]
    assert repr(run(runner, work.echo, None, [("fold", 1), "a"])) == repr(expected)


def test_tasks_have_one_thread_and_no_display(runner):
    shown = []

    @contextmanager
    def display(description, total, in_bytes):
        shown.append((description, total))
        yield shown.append

    with threadpool_limits(2), progress.shown_by(display):
        before = threadpool_info()
        results = run(runner, work.conditions, work.synthetic(), range(3))
        assert threadpool_info() == before
    assert [(result["threads"], result["nested"]) for result in results] == [([1], 1)] * 3
    assert shown == [("Folds", 3), 1, 1, 1]


def test_a_matrix_is_written_once_and_again_only_if_it_changes(pool):
    data = work.synthetic()
    results = [r for _ in range(2) for r in run(pool, work.conditions, work.Data(data.matrix), range(2))]
    (file,) = {result["file"] for result in results}
    assert Path(file).is_file()
    for corner in range(4):
        data.matrix[0, 0] = corner
        assert run(pool, work.conditions, data, range(2))[0]["corner"] == corner
    assert not Path(file).exists()


def test_an_input_error_arrives_as_itself_and_the_runner_goes_on(runner):
    with pytest.raises(InputError) as raised:
        run(runner, work.refuse, None, range(40))
    assert str(raised.value) == "column 'age' holds 'old'"
    assert run(runner, work.refuse, None, range(2)) == [0, 1]


def test_a_dead_worker_is_explained(pool):
    with pytest.raises(TcgaCutsError, match="fewer --jobs"):
        run(pool, work.die, None, range(2))


def test_jobs_must_be_positive():
    with pytest.raises(InputError, match="--jobs must be at least 1, not 0"):
        Runner(0)


def test_finished_tasks_are_reused(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    first = run(Runner(1, store=tmp_path / "store"), work.counted, tmp_path, range(2))
    second = run(Runner(1, store=tmp_path / "store"), work.counted, tmp_path, range(3))
    assert repr(second[:2]) == repr(first)
    assert calls(tmp_path) == ["0", "1", "2"]
    assert caplog.messages == ["Folds: reused 2 of 3 tasks from an earlier run."]


def test_another_key_function_version_or_source_is_computed_afresh(tmp_path, monkeypatch):
    runner = Runner(1, store=tmp_path / "store")
    run(runner, work.counted, tmp_path, [0])
    run(runner, work.counted, tmp_path, [0], key="other data")
    assert run(runner, work.refuse, tmp_path, [0]) == [0]
    monkeypatch.setattr("tcga_cuts.base.tasks.runner.VERSION", "99")
    run(runner, work.counted, tmp_path, [0])
    monkeypatch.setattr("tcga_cuts.base.tasks.runner._PACKAGE", tmp_path)
    monkeypatch.setattr("tcga_cuts.base.tasks.runner._code", _code.__wrapped__)  # as a new process would
    for source in ("a = 1", "a = 2", "a = 2"):
        (tmp_path / "module.py").write_text(source)
        run(runner, work.counted, tmp_path, [0])
    assert calls(tmp_path) == ["0"] * 5


DAMAGE = {
    "empty": lambda own, other: b"",
    "truncated": lambda own, other: own[:-20],
    "binary": lambda own, other: b"\x80\x04\xff",
    "another shape": lambda own, other: b"[1]",
    "edited": lambda own, other: own.replace(b"5e-324", b"1.0"),
    "another task's": lambda own, other: other,
    "newer": lambda own, other: json.dumps(json.loads(own) | {"format": 2}).encode(),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_entry_is_recomputed(tmp_path, damage):
    runner = Runner(1, store=tmp_path / "store")
    expected = run(runner, work.counted, tmp_path, range(2))
    own, other = (tmp_path / "store").iterdir()
    whole = own.read_bytes()
    own.write_bytes(DAMAGE[damage](whole, other.read_bytes()))
    assert repr(run(runner, work.counted, tmp_path, range(2))) == repr(expected)
    assert len(calls(tmp_path)) == 3
    assert own.read_bytes() == whole


def test_an_unwritable_store_costs_one_warning(tmp_path, caplog):
    (tmp_path / "store").write_text("a file in the way")
    assert run(Runner(1, store=tmp_path / "store"), work.refuse, None, range(2)) == [0, 1]
    assert len(caplog.messages) == 1
    assert "cannot be kept" in caplog.text


def test_workers_go_through_several_calls_while_the_caller_is_busy(pool, tmp_path):
    with (
        pool.start(work.counted, tmp_path, range(3), key="", description="Folds") as first,
        pool.start(work.counted, tmp_path, range(3, 8), key="", description="Resamples") as second,
    ):
        wait_until(lambda: (tmp_path / "calls").exists() and len(calls(tmp_path)) == 8)
        assert [result["item"] for result in second() + first()] == [3, 4, 5, 6, 7, 0, 1, 2]


def test_tasks_that_nobody_waits_for_are_given_up(runner, tmp_path):
    with runner.start(work.gated, work.synthetic(tmp_path), range(2, 9), key="", description="Folds"):
        pass
    assert run(runner, work.refuse, None, range(2)) == [0, 1]  # the gate never opens


def test_tasks_of_other_code_or_long_unused_are_removed_and_nothing_else(tmp_path, monkeypatch):
    store = tmp_path / "store"
    runner = Runner(1, store=store)
    run(runner, work.counted, tmp_path, range(2))
    (store / f"{'0' * 64}.json").write_text("{}")  # as the first release named them
    (store / "mine.json").write_text("{}")
    monkeypatch.setattr("tcga_cuts.base.tasks.runner.VERSION", "99")
    run(runner, work.counted, tmp_path, [0], key="old data")
    (old,) = set(store.iterdir()) - {store / "mine.json"}
    run(runner, work.counted, tmp_path, [0])
    assert old.exists()
    os.utime(old, (0, 0))
    run(runner, work.counted, tmp_path, [0])
    assert not old.exists()
    assert len(list(store.iterdir())) == 2
