"""--source xena and --source paper."""

import gzip
import hashlib
import shutil

import numpy as np
import pandas as pd
import pytest
import rdata

from tcga_cuts.base.errors import DownloadError
from tcga_cuts.base.shipped import shipped_folder
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.sources.tcga import projects
from tcga_cuts.sources.tcga.loading import fetch_tcga
from tests.sources.tcga.expected import assert_whole
from tests.sources.tcga.synthetic import SyntheticProject

EXPRESSION = "TCGA-BRCA.star_fpkm.tsv.gz"
QUICK_FAULTS = ["500", "reset", "cut off", "cut off unannounced", "corrupt", "error as data", "login page"]


@pytest.fixture
def xena(server, project, load):
    server.static |= project.xena_files()
    return lambda *name, **options: load(*name, source="xena", **options)


@pytest.fixture
def paper_table(server, tmp_path, monkeypatch):
    """A synthetic table in the paper's layout, and manifests that carry its checksum."""
    table = pd.DataFrame(
        {
            "barcode": [
                "TCGA-ZZ-0001-01A-11R-A000-07",
                "TCGA-ZZ-0001-11A-11R-A000-07",
                "TCGA-ZZ-0002-01A-11R-A000-07",
            ],
            "vital_status": [1.0, 1.0, 0.0],
            "tte": [2.5, 2.5, 30.0],
            "Y_RNA_ENSG00000000001.1": [-1.0, 0.0, 1.0],
        }
    )
    plain = table.astype({"barcode": object}).set_axis(table.columns.astype(object), axis=1)
    rdata.write_rds(tmp_path / "table.rds", plain)  # rdata cannot write the strings of pandas 3
    data = server.static["brca_fnl.rds"] = (tmp_path / "table.rds").read_bytes()
    manifests = shutil.copytree(shipped_folder("data_manifests"), tmp_path / "manifests")
    (manifests / "brca.toml").write_text(
        f'[paper]\nfile = "brca_fnl.rds"\nsha256 = "{hashlib.sha256(data).hexdigest()}"'
    )
    monkeypatch.setattr(projects, "shipped_folder", lambda name: manifests)


def test_xena_gives_the_linear_values_and_then_needs_no_network(xena, spec, server, project, cache):
    assert fetch_tcga(spec(source="xena")).is_file()
    server.mend()
    cohort = xena()
    assert_whole(cohort, project, barcode_length=16)
    assert not server.requests
    assert cohort.origin.checksums[EXPRESSION[:-3]] == hashlib.sha256(server.static[EXPRESSION]).hexdigest()
    assert (cohort.origin.source, cohort.origin.time_unit, cohort.origin.lock) == ("xena", "days", None)


def test_xena_says_that_its_gbm_cohort_is_smaller(xena, server, tmp_path, caplog):
    server.static |= SyntheticProject(tmp_path / "gbm", project="TCGA-GBM").xena_files()
    assert any("smaller" in note for note in xena("gbm").origin.notes)
    assert "smaller" in caplog.text


@pytest.mark.parametrize("fault", QUICK_FAULTS)
@pytest.mark.parametrize("name", [EXPRESSION, "TCGA-BRCA.survival.tsv.gz"])
def test_xena_faults(xena, server, project, cache, name, fault):
    server.fail(f"/mirror/{name}", fault, times=4)
    with pytest.raises(DownloadError, match=name):
        xena()
    assert not list(cache.rglob("*.parquet"))
    assert_whole(xena(), project, barcode_length=16)


def test_xena_survives_a_failed_refresh_and_damage(xena, server, project, cache):
    xena()
    server.fail(f"/mirror/{EXPRESSION}", "500")
    with pytest.raises(DownloadError):
        xena(refresh=True)
    assert_whole(xena(), project, barcode_length=16)
    server.mend()
    for name in ("survival", "expression.parquet"):
        next(cache.rglob(name)).write_text("sample\tOS.time\tOS\nTCGA-ZZ-0001-01A\t5\t1\n")
        assert_whole(xena(), project, barcode_length=16)
    assert len(list(cache.rglob("expression.parquet"))) == 1


def test_xena_without_its_optional_tables(xena, server, project, caplog):
    server.static = {
        name: data for name, data in server.static.items() if "fpkm" in name or "survival" in name
    }
    cohort = xena()
    assert cohort.expression.symbols == tuple(project.genes)
    assert cohort.clinical.isna().all(axis=None)
    assert "age, sex and stage are missing" in caplog.text


def test_xena_values_that_were_never_logged_are_refused(xena, server):
    server.static[EXPRESSION] = gzip.compress(b"Ensembl_ID\tTCGA-ZZ-0001-01A\nENSG1\t5000\n")
    with pytest.raises(DownloadError, match="cannot be log2"):
        xena()


def test_a_paper_table_is_marked_as_screened_and_cached(paper_table, load, server):
    assert len(load(source="paper", rules=RowRules(one_per_patient=False)).samples) == 3
    cohort = load(source="paper")
    assert (cohort.expression.genes, cohort.expression.symbols) == (("ENSG00000000001.1",), ("Y_RNA",))
    assert cohort.survival.time.tolist() == [2.5, 30.0]
    assert (cohort.origin.already_screened, cohort.origin.time_unit) == (True, "months")
    assert server.requests == ["/mirror/brca_fnl.rds"]


def test_a_paper_table_with_other_outcomes(paper_table, load, project, tmp_path):
    (tmp_path / "clinical.tsv").write_text(project.clinical_table())
    cohort = load(source="paper", clinical=(tmp_path / "clinical.tsv",))
    assert cohort.survival.time.tolist() == project.patients["time"].iloc[1:3].tolist()
    assert cohort.expression.values.tolist() == [[-1.0], [1.0]]
    assert (cohort.origin.already_screened, cohort.origin.time_unit) == (True, "days")


@pytest.mark.parametrize("fault", QUICK_FAULTS)
def test_paper_faults(paper_table, load, server, cache, fault):
    server.fail("/mirror/", fault, times=4)
    with pytest.raises(DownloadError, match=r"brca_fnl\.rds"):
        load(source="paper")
    assert not list(cache.rglob("*.rds"))
    assert len(load(source="paper").samples) == 2


@pytest.mark.parametrize(
    ("name", "counts"), [("brca", (1166, 197, 96)), ("gbm", (381, 311, 91)), ("kirc", (601, 199, 92))]
)
def test_the_real_paper_tables_match_their_checksums_and_counts(shared_data, load, server, name, counts):
    server.static[f"{name}_fnl.rds"] = (shared_data / "paper" / f"{name}_fnl.rds").read_bytes()
    cohort = load(name, source="paper", rules=RowRules(one_per_patient=False))
    assert (len(cohort.samples), cohort.survival.event.sum(), len(cohort.expression.genes)) == counts
    table = pd.read_csv(shared_data / "paper" / f"{name}.csv")
    np.testing.assert_allclose(cohort.expression.values, table.iloc[:, 3:], atol=1e-12)
    np.testing.assert_allclose(cohort.survival.time, table["tte"])
