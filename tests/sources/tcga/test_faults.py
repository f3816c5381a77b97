"""Every fault ends in the right matrix or a clear error, never in part of a cohort."""

import shutil
import time

import pytest

from tcga_cuts.base.errors import DownloadError
from tcga_cuts.sources.tcga import transfer
from tests.sources.tcga.expected import assert_whole
from tests.sources.tcga.loopback import FAULTS, closed_port

REASONS = {
    "500": "HTTP 500, saying 'internal server error'",
    "429": "HTTP 429",
    "reset": "reset",
    "stall": "stopped answering",
    "stall in body": "stopped answering",
    "drip": "too slowly",
    "cut off": "cut off",
    "cut off unannounced": "bytes came instead of",
    "corrupt": "md5 checksum is wrong",
    "error as data": "saying 'internal server error'",
    "login page": "bytes came instead of",
}


@pytest.fixture(params=FAULTS)
def fault(request, spec, patience):
    if request.param.startswith(("stall", "drip")):
        patience(silence=0.3)
    return request.param


def test_a_passing_fault_costs_only_a_retry(load, server, project, fault):
    unlucky = project.files[3].id
    for prefix in ("/status", "/files", "/cases", f"/data/{unlucky}"):
        server.fail(prefix, fault, times=1)
    assert_whole(load(), project)
    assert server.downloads().count(unlucky) == 2


def test_a_lasting_fault_names_the_file_and_the_next_run_fetches_only_it(load, server, project, cache, fault):
    unlucky = project.files[3]
    server.fail(f"/data/{unlucky.id}", fault)
    with pytest.raises(DownloadError, match=rf"1 of 20 files.*\n  {unlucky.id} .*{REASONS[fault]}") as raised:
        load()
    assert raised.value.exit_status != 0
    assert server.downloads().count(unlucky.id) == 3
    assert not list(cache.rglob("fpkm*.parquet"))
    server.mend()
    assert_whole(load(), project)
    assert server.downloads() == [unlucky.id]
    assert not list(cache.rglob("missing.tsv"))


@pytest.mark.parametrize("endpoint", ["/status", "/files", "/cases"])
@pytest.mark.parametrize("kind", ["500", "400", "reset", "error as data", "login page"])
def test_a_failed_search_downloads_nothing(load, server, endpoint, kind):
    server.fail(endpoint, kind)
    with pytest.raises(DownloadError, match=f"{endpoint} could not be fetched"):
        load()
    assert not server.downloads()


@pytest.mark.parametrize("status", ["403", "404"])
def test_a_refusal_is_not_retried(load, server, project, status):
    server.fail(f"/data/{project.files[0].id}", status)
    with pytest.raises(DownloadError, match=f"HTTP {status}"):
        load()
    assert server.downloads().count(project.files[0].id) == 1


def test_an_outage_ends_the_run_and_lists_every_missing_file(load, server, project, cache):
    server.fail("/data/", "404")
    with pytest.raises(DownloadError, match="20 of 20 files"):
        load()
    assert len(server.downloads()) < len(project.files)
    report = next(cache.rglob("missing.tsv")).read_text()
    assert all(file.id in report for file in project.files)


@pytest.mark.parametrize(("asked", "pause"), [("7", 7), ("86400", 120), ("soon", 0)])
def test_retry_after_is_heeded_within_a_limit(spec, server, monkeypatch, asked, pause):
    pauses = []
    server.retry_after = asked
    server.fail("/status", "429", times=1)
    with transfer.Server(server.url, "--gdc-url") as client:
        monkeypatch.setattr(client.stop, "wait", pauses.append)
        client.request("status", lambda body: body.read(1000))
    assert pauses == [pytest.approx(pause, abs=0.01)]


@pytest.mark.parametrize("endpoint", ["files", "cases"])
@pytest.mark.parametrize(
    "edit", [lambda hits: hits[:-1], lambda hits: [*hits[:-1], hits[0]], lambda hits: []]
)
def test_hits_that_fall_short_of_the_total_are_refused(load, server, endpoint, edit):
    def shorten(asked, reply):
        if asked == endpoint:
            reply["data"]["hits"] = edit(reply["data"]["hits"])

    server.edit_page = shorten
    with pytest.raises(DownloadError, match=rf"announced \d+ {endpoint} but listed"):
        load()


def test_a_total_that_changes_between_pages_restarts_the_query(load, server, project):
    late = [server.hits["files"].pop(4)]
    server.largest_page = 7
    server.edit_page = lambda *_: late and server.hits["files"].append(late.pop())
    assert_whole(load(), project)


@pytest.mark.parametrize("field", ["md5sum", "follow_ups"])
def test_a_needed_field_that_was_removed_stops_the_run(load, server, field):
    server.removed_fields = {field, "file_name"}
    with pytest.raises(DownloadError, match=f"no longer knows {field}"):
        load()


def test_an_optional_field_that_was_removed_is_reported(load, server, project, caplog):
    server.removed_fields = {"associated_entities.entity_submitter_id", "cases.samples.preservation_method"}
    cohort = load()
    assert_whole(cohort, project, barcode_length=16)
    assert "FFPE samples cannot be told" in caplog.text
    assert any("FFPE samples cannot be told" in note for note in cohort.origin.notes)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: b'{"message": "internal server error"}', "not a STAR gene-count file"),
        (lambda text: text.replace(b"fpkm_unstranded", b"other"), "fpkm_unstranded"),
        (lambda text: text.replace(b"ENSG00000000003", b"ENSG00000099999"), "other genes"),
    ],
)
def test_a_file_with_the_right_checksum_and_the_wrong_content(load, server, project, edit, message):
    file = project.files[2]
    file.write(edit(file.path.read_bytes()))
    server.hits["files"][2] = project.file_hits()[2]
    with pytest.raises(DownloadError, match=message):
        load()


def test_names_in_a_reply_never_become_paths(load, server, project, tmp_path, cache):
    def outside():
        return {path for path in tmp_path.rglob("*") if not path.is_relative_to(cache)}

    before = outside()
    server.hits["files"][0]["file_name"] = "../../../../../escaped.tsv"
    server.hits["files"][1]["file_name"] = str(tmp_path / "absolute.tsv")
    assert_whole(load(), project)
    assert outside() == before


@pytest.mark.parametrize(
    "change",
    [{"md5sum": "../../../../../escaped"}, {"id": "../status"}, {"file_size": 10**12}, {"cases": []}],
)
def test_an_unusable_record_is_refused(load, server, change):
    server.edit_page = lambda endpoint, reply: endpoint == "files" and reply["data"]["hits"][0].update(change)
    with pytest.raises(DownloadError, match="reply cannot be used"):
        load()
    assert not server.downloads()


def test_the_disk_is_checked_first(load, server, monkeypatch, tmp_path):
    nearly_full = shutil.disk_usage(tmp_path)._replace(free=1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: nearly_full)
    with pytest.raises(DownloadError, match=r"has 1.0 kB free.*--cache"):
        load()
    assert not server.downloads()


@pytest.mark.parametrize("source", ["gdc", "xena", "paper"])
def test_no_network_is_said_at_once_with_the_offline_routes(load, monkeypatch, source):
    monkeypatch.setattr(transfer, "PATIENCE", transfer.Patience())  # all its retries would take over 20 s
    started = time.monotonic()
    with closed_port() as url, pytest.raises(DownloadError, match="no network") as raised:
        load(source=source, gdc_url=url, mirror_url=url)
    assert time.monotonic() - started < 10
    assert all(
        route in str(raised.value)
        for route in ("tcga-cuts demo", "--cache", "--sample-sheet", "--expression")
    )
