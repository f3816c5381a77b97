"""Every file counts as large here. The cohorts are synthetic."""

import errno
import logging
import os
import stat
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.tasks.fingerprint import fingerprint
from tcga_cuts.cli.caching import cache_command
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.sources.formats import loading, table
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.cohorts import read_unlabelled
from tcga_cuts.sources.loading import load_input
from tcga_cuts.sources.parsed import copies, packing, store
from tests.sources.synthetic import AGE, GENES, N, assert_is_the_cohort, clinical, describe, tall, wide, write

SITES = ["Köln", "Oslo", None, "007"] * (N // 4)


@pytest.fixture(autouse=True)
def parsings(monkeypatch):
    """The names of the files that were parsed."""
    names, parse = [], loading._read_file
    monkeypatch.setattr(copies, "SMALLEST_BYTES", 0)
    monkeypatch.setattr(
        loading, "_read_file", lambda path, *rest: names.append(path.name) or parse(path, *rest)
    )
    return names


@pytest.fixture
def spec(tmp_path):
    return describe(tmp_path, wide(age=AGE, site=SITES).to_csv(index=False).encode("cp1252"))


def read(spec, **rules):
    return load_input(spec, RowRules(**rules))


def kept():
    return [entry.path for entry in store.CopyStore(None).entries()]


def test_a_second_reading_gives_and_says_the_same_without_parsing(spec, parsings, caplog):
    def heard(spec):
        caplog.clear()
        with caplog.at_level(logging.INFO, "tcga_cuts"):
            return fingerprint(read(spec, exclude=frozenset({"P003"}))), caplog.record_tuples

    plain, said = heard(replace(spec, no_cache=True))
    assert kept() == []
    first, said_first = heard(spec)
    (news,) = [line for line in said_first if line not in said]
    assert f"kept in {store.CopyStore(None).folder}. --no-cache keeps none" in news[2]
    assert heard(spec) == (first, said) == (plain, said)
    assert any("not UTF-8" in line[2] and line[1] == logging.WARNING for line in said)
    assert len(parsings) == 2
    heard(replace(spec, no_cache=True))
    assert len(parsings) == 3


def test_the_checks_and_symbols_are_kept_with_the_cohort(tmp_path, monkeypatch):
    spec = describe(tmp_path, wide().rename(columns={"TP53": "ENSG00000141510"}))
    assert "TP53" not in read(spec).expression.symbols
    named = load_input(spec, RowRules(), name_genes=True)
    assert "TP53" in named.expression.symbols
    for step in ("check_profiles", "annotate"):
        monkeypatch.setattr(f"tcga_cuts.sources.loading.{step}", None)
    assert fingerprint(load_input(spec, RowRules(), name_genes=True)) == fingerprint(named)


def test_a_table_is_kept_and_announced_though_no_cohort_can_be_made_from_it(spec, parsings, caplog):
    with caplog.at_level(logging.INFO, "tcga_cuts"), pytest.raises(InputError, match="no_such_column"):
        read(replace(spec, time="no_such_column"))
    assert "a parsed copy that only you can open is kept" in caplog.text
    read(spec)
    assert len(parsings) == 1


def test_a_table_with_its_patients_attached(parsings):
    spec = FileInput(Path(__file__).parent / "formats/data/experiment.rds")
    read(spec)
    subgroup = {"where": ("seen!=2020-01-30",)}
    assert fingerprint(read(spec, **subgroup)) == fingerprint(read(replace(spec, no_cache=True), **subgroup))
    assert len(parsings) == 2
    assert read(replace(spec, sheet="counts")).expression.values[0, 0] == 2**24 + 1


def test_other_questions_are_answered_anew_from_the_parsed_table(spec, parsings):
    assert len(read(spec).samples) == N
    assert len(read(spec, where=("age>=60",)).samples) == (AGE >= 60).sum()
    assert read(replace(spec, genes="TP53")).expression.genes == ("TP53",)
    np.testing.assert_array_equal(read_unlabelled(spec, ["TP53"])[0].values, GENES)
    assert len(parsings) == 1
    assert "Kцln" in list(read(replace(spec, encoding="cp1251")).clinical["site"])


@pytest.mark.parametrize("changed", ["expression.csv", "clinical.csv"])
def test_a_changed_file_is_read_again_though_its_size_and_time_are_the_same(tmp_path, changed):
    spec, path = describe(tmp_path, tall(), clinical()), tmp_path / changed
    before, status = read(spec), path.stat()
    path.write_text(path.read_text().replace("P001", "P___").replace("P002", "P001").replace("P___", "P002"))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert fingerprint(read(spec)) == fingerprint(read(replace(spec, no_cache=True))) != fingerprint(before)


def test_a_file_that_changes_while_it_is_read_is_not_kept(tmp_path, monkeypatch):
    spec, parse = describe(tmp_path, wide()), loading._read_file
    with monkeypatch.context() as patch:
        patch.setattr(loading, "_read_file", lambda path, *rest: parse(write(path, wide(GENES * 2)), *rest))
        read(spec)
    write(spec.expression, wide())
    assert_is_the_cohort(read(spec))


def test_other_code_does_not_use_the_copy(spec, parsings, monkeypatch):
    read(spec)
    monkeypatch.setattr(copies, "_code", lambda: "another version")
    read(spec)
    assert len(parsings) == 2


def test_a_damaged_copy_is_made_again(spec, parsings):
    expected, rng = fingerprint(read(spec)), np.random.default_rng(0)
    whole = {path: path.read_bytes() for path in kept()}

    def flipped(data, at):
        return data[:at] + bytes([data[at] ^ 1 << int(rng.integers(8))]) + data[at + 1 :]

    damages = [
        lambda data: b"",
        lambda data: data[:-1],
        lambda data: next(other for other in whole.values() if other != data),
        *(lambda data, at=at: flipped(data, int(at * (len(data) - 1))) for at in np.linspace(0, 1, 15)),
    ]
    for damage in damages:
        for path, data in whole.items():
            path.write_bytes(damage(data))
        assert fingerprint(read(spec)) == expected
        assert {path: path.read_bytes() for path in kept()} == whole
    assert len(parsings) == 1 + len(damages)


@pytest.mark.skipif(os.name == "nt", reason="the folder takes its parent's permissions there")
def test_only_the_owner_can_read_it(spec):
    folder = store.CopyStore(None).folder
    folder.mkdir(mode=0o755)
    read(spec)
    assert [stat.S_IMODE(path.stat().st_mode) for path in (folder, *kept())] == [0o700, 0o600, 0o600]


def test_the_copies_used_longest_ago_make_room(tmp_path, monkeypatch, parsings):
    specs = [FileInput(write(tmp_path / f"{name}.csv", wide())) for name in "abc"]
    for at in (0, 1, 0):
        time.sleep(0.02)  # the resolution of a file's time
        read_unlabelled(specs[at])
    monkeypatch.setattr(store, "MOST_BYTES", int(2.9 * kept()[0].stat().st_size))
    for at in (2, 0, 2, 1):
        read_unlabelled(specs[at])
    assert parsings == ["a.csv", "b.csv", "c.csv", "b.csv"]
    assert len(kept()) == 2


def test_old_copies_and_those_of_killed_runs_go(spec, tmp_path):
    read(spec)
    old = [*kept(), write(kept()[0].with_name(".killed.part"), "half")]
    for path in old:
        os.utime(path, (0, time.time() - 31 * 86_400))
    read(FileInput(write(tmp_path / "other.csv", wide())))
    assert not any(path.exists() for path in old)


@pytest.mark.parametrize("fault", ["too large", "not a folder", "full"])
def test_a_cache_that_cannot_be_used_costs_only_time(tmp_path, monkeypatch, caplog, fault):
    def fill_disk(self, file):
        raise OSError(errno.ENOSPC, "No space left on device")

    spec = describe(tmp_path, wide(), cache=tmp_path / "cache")
    if fault == "too large":
        monkeypatch.setattr(store, "MOST_BYTES", 100)
    elif fault == "full":
        monkeypatch.setattr(packing.Packed, "write", fill_disk)
    else:
        write(spec.cache, "a file")
    with caplog.at_level(logging.INFO, "tcga_cuts"):
        assert_is_the_cohort(read(spec))
    assert "no parsed copy is kept" in caplog.text
    assert list(tmp_path.glob("cache/parsed/*")) == []


def test_runs_at_once_and_one_that_clears(spec):
    def work(turn):
        if turn % 4 == 3:
            store.CopyStore(None).clear()
        return fingerprint(read(spec))

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(work, range(16))) == {fingerprint(read(replace(spec, no_cache=True)))}


def test_the_command_shows_and_clears_only_the_copies(spec, capsys):
    read(spec)
    download = store.CopyStore(None).folder.with_name("v1") / "gdc" / "kept"
    download.parent.mkdir(parents=True)
    write(download, "public")
    cache_command.main([], standalone_mode=False)
    assert f"Parsed copies of your files in {kept()[0].parent}: 2 (" in capsys.readouterr().out
    cache_command.main(["--clear"], standalone_mode=False)
    assert (kept(), download.exists()) == ([], True)


def test_small_files_leave_no_copy(spec, monkeypatch):
    monkeypatch.setattr(copies, "SMALLEST_BYTES", spec.expression.stat().st_size + 1)
    read(spec)
    assert kept() == []


@pytest.mark.parametrize(("last", "dtype"), [(7, np.float32), (2**24 + 1, np.float64), (0.1, np.float64)])
def test_a_large_matrix_is_single_precision_only_if_nothing_is_lost(tmp_path, monkeypatch, last, dtype):
    monkeypatch.setattr(table, "_LARGE_CELLS", 1)
    monkeypatch.setattr(table, "_TILE", 4)
    counts = GENES.round()
    counts.iloc[-1, -1] = last
    for _ in range(2):
        values = read(describe(tmp_path, tall(genes=counts), clinical())).expression.values
        assert values.dtype == dtype
        np.testing.assert_array_equal(values, counts)
