"""A full disk, and what Windows does, are mocked."""

import errno
from pathlib import Path

import pytest

from tcga_cuts.base import atomic
from tcga_cuts.base.errors import InputError
from tcga_cuts.output.destination import check_destination
from tcga_cuts.sources.tcga.cache import project_folder


def failing(monkeypatch, method, number, times=10**9):
    """Makes a method of Path fail, and returns the list of the paths that it was tried on."""
    tried, real = [], getattr(Path, method)

    def fail(path, *args, **kwargs):
        tried.append(path)
        if len(tried) > times:
            return real(path, *args, **kwargs)
        raise OSError(number, "No space left on device" if number == errno.ENOSPC else "Access is denied")

    monkeypatch.setattr(Path, method, fail)
    return tried


@pytest.fixture
def result(tmp_path):
    atomic.write_text(tmp_path / "cuts.csv", "old")
    return tmp_path / "cuts.csv"


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(atomic, "_ON_WINDOWS", True)
    monkeypatch.setattr(atomic, "_PAUSES", (0, 0))


def test_a_full_disk_names_the_file_and_keeps_the_old_one(result, monkeypatch):
    failing(monkeypatch, "write_text", errno.ENOSPC)
    message = f"{result} cannot be written: No space left on device. Free some space there"
    with pytest.raises(OSError, match=message):
        atomic.write_text(result, "new")
    with pytest.raises(OSError, match=message), atomic.staging(result.parent) as staged:
        atomic.write_text(staged / result.name, "new")
    assert (list(result.parent.iterdir()), result.read_text()) == ([result], "old")


def test_a_result_that_is_open_in_excel(result, windows, monkeypatch):
    failing(monkeypatch, "replace", errno.EACCES)
    with pytest.raises(
        OSError, match=r"cuts\.csv cannot be written: it is open in another program.*Close it"
    ):
        atomic.write_text(result, "new")
    assert (list(result.parent.iterdir()), result.read_text()) == ([result], "old")


def test_an_open_result_is_found_before_the_work(result, windows, monkeypatch):
    check_destination(result.parent, [result.name])
    monkeypatch.setattr("tcga_cuts.output.destination.require_writable", lambda folder: None)
    failing(monkeypatch, "open", errno.EACCES)
    with pytest.raises(OSError, match=r"cuts\.csv cannot be written: it is open"):
        check_destination(result.parent, [result.name])


def test_a_file_that_is_held_for_a_moment_is_replaced(result, windows, monkeypatch):
    failing(monkeypatch, "replace", errno.EACCES, times=2)
    atomic.write_text(result, "new")
    assert result.read_text() == "new"


def test_a_folder_that_denies_writing_is_tried_once(tmp_path, monkeypatch):
    tried = failing(monkeypatch, "open", errno.EACCES)
    with pytest.raises(InputError, match=r"cannot be written to .*new \(Access is denied\)"):
        check_destination(tmp_path / "new")
    assert len(tried) == 1
    with project_folder(tmp_path, "gdc", "TCGA-KIRC") as folder:  # it still serves, with no lock
        assert list(folder.iterdir()) == []
