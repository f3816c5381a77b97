"""The cache: offline runs, damage, interruptions and sharing."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tcga_cuts.base.errors import DownloadError
from tcga_cuts.sources.tcga.gdc.download import CONNECTIONS
from tcga_cuts.sources.tcga.loading import fetch_tcga
from tests.sources.tcga.expected import assert_whole
from tests.sources.tcga.loopback import RELEASE, closed_port

FETCH = """
import signal, sys
from pathlib import Path
from tcga_cuts.sources.inputs import TcgaInput
from tcga_cuts.sources.tcga.loading import fetch_tcga
signal.signal(signal.SIGINT, signal.default_int_handler)
fetch_tcga(TcgaInput("brca", gdc_url=sys.argv[1], cache=Path(sys.argv[2])))
"""


@pytest.fixture
def start_fetch(server, cache):
    started = []

    def start():
        command = [sys.executable, "-c", FETCH, server.url, cache]
        started.append(
            subprocess.Popen(command, stderr=subprocess.PIPE, text=True, cwd=Path(__file__).parents[3])
        )
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize("unit", ["fpkm", "tpm", "fpkm-uq"])
def test_a_full_cache_needs_no_network_in_any_unit(spec, load, project, unit):
    fetch_tcga(spec())
    with closed_port() as url:
        cohort = load(gdc_url=url, unit=unit.upper())
    assert_whole(cohort, project, unit)
    assert (cohort.origin.release, cohort.origin.lock["unit"]) == (RELEASE, unit)


def test_the_variable_names_the_cache_unless_the_option_does(spec, monkeypatch, tmp_path, cache):
    monkeypatch.setenv("TCGA_CUTS_CACHE", str(tmp_path / "by variable"))
    assert fetch_tcga(spec(cache=None)).is_relative_to(tmp_path / "by variable")
    assert fetch_tcga(spec()).is_relative_to(cache)


def test_a_cache_that_is_a_file_is_explained(load, cache):
    cache.write_text("")
    with pytest.raises(DownloadError, match="--cache"):
        load()


def test_refresh_fetches_only_what_changed_and_a_failed_one_loses_nothing(load, server, project, cache):
    late = server.hits["files"].pop(4)
    before = load()
    server.hits["files"].append(late)
    server.fail("/data/", "500")
    with pytest.raises(DownloadError):
        load(refresh=True)
    server.mend()
    assert load().samples == before.samples
    assert not server.requests
    assert_whole(load(refresh=True), project)
    assert server.downloads() == [late["id"]]
    assert len(list(cache.rglob("fpkm.*.parquet"))) == 1


@pytest.mark.parametrize("cut_off", [True, False])
@pytest.mark.parametrize(
    ("pattern", "downloads"), [("listing.json", 0), ("fpkm.*", 0), ("*.npz", 1), ("genes-*", 1)]
)
def test_damage_is_repaired(load, server, project, cache, pattern, downloads, cut_off):
    load()
    path = next(cache.rglob(pattern))
    data = path.read_bytes()
    at = len(data) // 4
    path.write_bytes(data[:at] if cut_off else data[:at] + b"\1" * 300 + data[at + 300 :])
    if downloads:
        next(cache.rglob("fpkm.*")).unlink()
    server.mend()
    assert_whole(load(), project)
    assert len(server.downloads()) == downloads


@pytest.mark.parametrize("ending", [signal.SIGINT, *([signal.SIGKILL] if hasattr(signal, "SIGKILL") else [])])
def test_an_interrupted_download_ends_and_resumes(start_fetch, load, server, project, cache, ending):
    server.fail("/data/", "stall in body", after=8)
    process = start_fetch()
    wait_for(lambda: len(server.downloads()) == 8 + CONNECTIONS)
    finished = set(server.downloads()[:8])
    process.send_signal(ending)
    assert process.wait(20) == -ending  # the stalled reads would time out only after 60 s
    leftover = next(cache.rglob("files")) / ".half-written.part"
    leftover.write_text("")
    server.mend()
    assert_whole(load(), project)
    assert sorted(server.downloads()) == sorted({file.id for file in project.files} - finished)
    assert not leftover.exists()


def test_runs_that_share_a_cache_fetch_each_file_once(start_fetch, load, server, project):
    server.fail("/data/", "stall in body", after=8, times=CONNECTIONS)
    first = start_fetch()
    wait_for(lambda: len(server.downloads()) == 8 + CONNECTIONS)
    second = start_fetch()
    assert "waiting" in second.stderr.readline()
    server.closing.set()  # ends the stalls
    assert (first.wait(60), second.wait(60)) == (0, 0)
    assert_whole(load(), project)
    assert len(server.downloads()) == len(project.files) + CONNECTIONS
