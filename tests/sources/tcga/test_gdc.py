"""From a project's name to a cohort, when the service behaves."""

import json
import logging
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import requests

from tcga_cuts.base import progress
from tcga_cuts.base.errors import DownloadError, InputError
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.sources.tcga.loading import fetch_tcga
from tcga_cuts.sources.tcga.projects import is_tcga_project, load_manifest, project_names
from tests.sources.tcga.expected import assert_whole, reasons
from tests.sources.tcga.loopback import RELEASE
from tests.sources.tcga.synthetic import SyntheticProject


def test_the_server_has_the_quirks_of_the_real_one(server, project):
    def ask(**query):
        return requests.get(f"{server.url}/files", params=query, timeout=5).json()

    assert len(ask()["data"]["hits"]) == 10
    assert "md5sum" not in ask()["data"]["hits"][0]
    assert ask(size=99)["data"]["hits"] != ask(size=99)["data"]["hits"]
    assert ask(sort="file_id:asc") == ask(sort="file_id:asc")
    assert ask(fields="file_id,nonsense")["warnings"] == {"fields": "unrecognized values: [nonsense]"}
    ids = [file.id for file in project.files]
    one, two = (requests.post(f"{server.url}/data", json={"ids": ids[:n]}, timeout=5).content for n in (1, 2))
    assert one == project.files[0].path.read_bytes()
    assert two.startswith(b"\x1f\x8b")


@pytest.mark.parametrize("largest_page", [1, 7, 10_000])
def test_a_name_gives_the_whole_cohort(load, server, project, largest_page):
    server.largest_page = largest_page
    cohort = load("TCGA-brca")
    assert_whole(cohort, project)
    origin = cohort.origin
    assert (cohort.name, cohort.expression.unit) == ("BRCA", "FPKM")
    assert (origin.source, origin.release, origin.endpoint, origin.time_unit) == (
        "gdc",
        RELEASE,
        "OS",
        "days",
    )
    assert sorted(server.downloads()) == sorted(file.id for file in project.files)
    assert list(reasons(cohort).values()) == [
        "another sample of the same patient was kept",
        "not a primary tumour (metastasis)",
        "not a primary tumour (normal tissue)",
    ]


def test_repeated_symbols_and_par_y_copies_keep_their_own_ids(load):
    expression = load().expression
    assert expression.symbols.count("Y_RNA") == 2
    assert expression.genes[-1] == f"{expression.genes[-2]}_PAR_Y"


def test_the_paper_protocol_keeps_every_file(load, project):
    assert set(load(rules=RowRules(one_per_patient=False)).samples) == {
        file.barcode for file in project.files
    }


def test_chosen_sample_types_replace_the_manifests(load):
    assert load(rules=RowRules(sample_types=("06",))).samples == ("TCGA-ZZ-0001-06A-11R-A000-07",)


def test_ffpe_comes_last_even_as_the_first_vial(load, server):
    for hit in server.hits["files"]:
        sample = hit["cases"][0]["samples"][0]
        if sample["submitter_id"].startswith("TCGA-ZZ-0000-01"):
            sample["preservation_method"] = "FFPE" if sample["submitter_id"].endswith("A") else "OCT"
    assert load().samples[0].startswith("TCGA-ZZ-0000-01B")


def test_two_files_of_one_aliquot_are_told_apart(load, server, project):
    first, second = project.files[0], project.files[-3]
    next(hit for hit in server.hits["files"] if hit["id"] == second.id)["associated_entities"] = [
        {"entity_submitter_id": first.barcode}
    ]
    cohort = load()
    assert cohort.samples[0] == f"{first.barcode}#{first.id}"
    assert f"{first.barcode}#{second.id}" in reasons(cohort)


@pytest.mark.parametrize("name", ["TCGA-ZZ-0005", "tcga.zz.0005.01", "TCGA-ZZ-0005-01A"])
def test_a_short_barcode_excludes_the_samples_under_it(load, name):
    cohort = load(rules=RowRules(exclude=frozenset([name])))
    assert reasons(cohort)["TCGA-ZZ-0005-01A-11R-A000-07"] == "on the list of samples to exclude"


def test_any_project_works_and_leukaemia_has_its_own_primary_code(load, server, tmp_path):
    leukaemia = SyntheticProject(tmp_path / "laml", project="TCGA-LAML", seed=1, primary="03")
    server.hits = {"files": [], "cases": []}
    server.serve(leukaemia)
    assert_whole(load("laml"), leukaemia)


def test_project_names():
    assert len(project_names()) == 33
    assert all(load_manifest(name).project == f"TCGA-{name.upper()}" for name in project_names())
    assert all(map(is_tcga_project, ["brca", "TCGA-LUAD", "tcga-Ov"]))
    assert not any(map(is_tcga_project, ["", "tcga", "paper", "../brca", "brca.toml"]))


def test_fetch_leaves_one_float32_matrix_and_no_text(spec, project, cache):
    table = pq.read_table(fetch_tcga(spec()))
    assert table.shape == (len(project.genes), len(project.files) + 2)
    assert set(table.schema.types[2:]) == {pa.float32()}
    assert not any(b"protein_coding" in path.read_bytes() for path in cache.rglob("*") if path.is_file())


def test_the_size_is_announced_and_progress_is_in_bytes(load, server, project, caplog):
    steps, total = [], sum(file.size for file in project.files)

    @contextmanager
    def display(description, size, in_bytes):
        assert (size, in_bytes) == (total, True)
        yield steps.append

    server.fail("/data/", "cut off", times=2)
    with caplog.at_level(logging.INFO), progress.shown_by(display):
        load()
    assert sum(steps) == total
    assert f"downloading {total / 1000:.1f} kB" in caplog.text


def test_a_lock_fetches_exactly_its_files_after_a_new_release(load, server, project, tmp_path):
    first = load(unit="tpm")
    lock = tmp_path / "gdc.lock.json"
    lock.write_text(json.dumps(first.origin.lock), encoding="utf-16")
    server.hits, server.release = {"files": [], "cases": []}, "a later release"
    server.serve(SyntheticProject(tmp_path / "later", seed=1))
    server.mend()
    again = load(lock=lock, cache=tmp_path / "empty")
    assert_whole(again, project, "tpm")
    assert again.origin == first.origin
    assert sorted(server.requests) == sorted(f"/data/{file.id}" for file in project.files)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda lock: lock.update(version=2), "its version is 2"),
        (lambda lock: lock.update(project="TCGA-GBM"), "locks TCGA-GBM"),
        (lambda lock: lock.update(files=[]), "no file"),
        (lambda lock: lock.pop("release"), "no 'release'"),
        (lambda lock: lock.pop("format"), "another kind"),
        (lambda lock: lock["files"][0].update(md5="../" * 8 + "escaped1"), "md5"),
        (lambda lock: lock["files"][0].update(id="../status"), "id"),
        (lambda lock: lock["clinical"][0].update(death="soon"), "death of TCGA-ZZ"),
    ],
)
def test_a_bad_lock_is_refused(load, tmp_path, edit, message):
    lock = load().origin.lock
    edit(lock)
    (tmp_path / "lock.json").write_text(json.dumps(lock))
    with pytest.raises(InputError, match=message):
        load(lock=tmp_path / "lock.json")


def test_an_empty_query_is_explained(load, server):
    for hit in server.hits["files"]:
        hit["analysis"] = {"workflow_type": "Its successor"}
    with pytest.raises(DownloadError, match=r"'STAR - Counts' for TCGA-BRCA.*withdrawn"):
        load()


def test_lost_follow_up_stops_the_run_before_any_download(load, server, project, tmp_path):
    for case in server.hits["cases"]:
        case["follow_ups"] = case["diagnoses"][1]["days_to_last_follow_up"] = None
    with pytest.raises(InputError, match="living patients have no follow-up time"):
        load()
    assert not server.downloads()
    (tmp_path / "clinical.tsv").write_text(project.clinical_table())
    cohort = load(clinical=(tmp_path / "clinical.tsv",))
    assert_whole(cohort, project)
    assert "clinical.tsv" in cohort.origin.checksums


def test_patients_without_an_outcome_are_logged(load, server):
    cases = server.hits["cases"]
    cases[5]["demographic"] = None
    cases[6]["demographic"] = {"vital_status": "Dead", "days_to_death": 0}
    cases[7]["demographic"] = {"vital_status": "Dead", "days_to_death": "Not Reported"}
    del cases[8]
    left_out = reasons(load())
    assert [left_out[f"TCGA-ZZ-000{n}-01A-11R-A000-07"] for n in (5, 6, 7, 8)] == [
        "vital status not reported",
        "survival time is zero",
        "dead with no date of death",
        "not in the clinical data",
    ]


def test_a_cohort_with_nobody_censored_is_warned_of(load, server, caplog):
    for case in server.hits["cases"]:
        case["demographic"] = {"vital_status": "Dead", "days_to_death": 9000}
    load()
    assert "nobody is censored" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"project": "brac"}, "Did you mean 'brca'"),
        ({"unit": "counts"}, "--unit counts"),
        ({"endpoint": "PFI"}, "TCGA-CDR"),
        ({"gdc_url": "127.0.0.1"}, "--gdc-url"),
        ({"gdc_url": "http://"}, "--gdc-url"),
        ({"source": "xena", "lock": "x"}, "--lock"),
        ({"refresh": True, "lock": "x"}, "Choose one"),
        ({"source": "paper", "project": "luad"}, "brca, gbm and kirc only"),
        ({"source": "paper", "unit": "tpm"}, "z-scores"),
    ],
)
def test_a_mistake_is_named_before_any_request(load, server, options, message):
    with pytest.raises(InputError, match=message):
        load(**options)
    assert not server.requests


def test_a_password_in_the_address_is_not_recorded(load, server):
    origin = load(gdc_url=server.url.replace("//", "//someone:hunter2@")).origin
    assert "hunter2" not in repr(origin)
