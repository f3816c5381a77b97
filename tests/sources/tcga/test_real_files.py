"""Real exports, STAR files and recorded replies of the GDC."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.loading import load_input
from tcga_cuts.sources.tcga.clinical_exports import read_tcga_clinical
from tcga_cuts.sources.tcga.clinical_rules import overall_survival, require_follow_up
from tcga_cuts.sources.tcga.gdc.search import ask_for_listing, case_records
from tcga_cuts.sources.tcga.projects import load_manifest
from tcga_cuts.sources.tcga.sample_sheet import read_sample_sheet
from tcga_cuts.sources.tcga.star import UNIT_COLUMNS, parse_star
from tcga_cuts.sources.tcga.transfer import Server
from tcga_cuts.sources.tcga.xena_tables import read_symbols

ARCHIVE = "clinical/clinical.cart.BRCA-LUAD-OV.2025-10-26.tar.gz"
SHEET = "sample_sheets/gdc_sample_sheet.BRCA-LUAD-OV.2025-10-26.tsv"


@pytest.fixture(scope="module")
def gdc(shared_data):
    return shared_data / "gdc"


def test_star_files_have_60660_genes_with_their_values(gdc):
    paths = sorted((gdc / "star").iterdir())
    symbols = read_symbols(gdc / "xena" / "gencode.v36.annotation.gtf.gene.probemap.gz")
    assert len(paths) == 3
    for path in paths:
        star = parse_star(gzip.decompress(path.read_bytes()), path.name)
        truth = pd.read_csv(path, sep="\t", comment="#").iloc[4:]
        assert len(star.genes) == 60_660
        assert star.genes.to_pydict() == truth[["gene_id", "gene_name"]].to_dict("list")
        assert set(symbols) == set(truth["gene_id"])
        for unit, column in UNIT_COLUMNS.items():
            np.testing.assert_array_equal(star.values[unit], truth[column].to_numpy(np.float32))


@pytest.mark.parametrize(
    ("name", "counts"), [("brca", (1072, 149)), ("luad", (503, 182)), ("ov", (419, 261))]
)
def test_the_october_2025_cart(gdc, project, tmp_path, name, counts):
    """The sheet and the archive are real; the files that they name are stood in for by a synthetic one."""
    rows = [row for row in read_sample_sheet(gdc / SHEET) if row.project == f"TCGA-{name.upper()}"]
    (tmp_path / "cart").mkdir()
    for row in rows:
        (tmp_path / "cart" / row.name).hardlink_to(project.files[0].path)
    spec = FileInput(tmp_path / "cart", (gdc / ARCHIVE,), sample_sheet=gdc / SHEET)
    cohort = load_input(spec, RowRules())
    assert (len(cohort.samples), cohort.survival.event.sum()) == counts
    assert len(cohort.samples) + len(cohort.excluded) == len(rows)
    assert cohort.clinical["age"].between(20, 90).mean() > 0.95
    assert cohort.clinical["stage"].notna().mean() > 0.95
    if name == "brca":
        assert cohort.survival.time.sum() == 1_346_523
        assert "TCGA-A7-A0DC" in cohort.patients  # no diagnosis of hers is flagged primary
        frozen = {row.patient for row in rows if not row.ffpe and row.kind == "primary"}
        ffpe = {row.id: row.sample for row in rows if row.ffpe and row.patient in frozen}
        assert ffpe and not set(ffpe.values()) & set(cohort.samples)


def test_the_old_sheet(gdc):
    rows = read_sample_sheet(gdc / "sample_sheets" / "gdc_sample_sheet.TCGA-KIRC.2019-11-20.htseq.tsv")
    assert pd.Series([row.kind for row in rows]).value_counts().tolist() == [538, 72, 1]
    assert len({row.patient for row in rows}) == 530


@pytest.mark.parametrize(
    ("name", "project", "patients"),
    [
        ("clinical.TCGA-BRCA.2019.tsv", "TCGA-BRCA", 1084),
        ("clinical.TCGA-KIRC.2019-11.tsv", "TCGA-KIRC", 530),
        ("clinical.cases_selection.brain.2021-11-05.tar.gz", "TCGA-GBM", 599),
        ("clinical.KIRC-and-others.excel-damaged.tsv.gz", "TCGA-KIRC", 530),
    ],
)
def test_the_four_layouts(gdc, name, project, patients):
    outcomes = read_tcga_clinical(
        [gdc / "clinical" / name, gdc / "clinical" / "follow_up.header-only.2024.tsv"]
    )
    outcomes = outcomes[outcomes["project"] == project]
    assert len(outcomes) == patients
    assert (outcomes["problem"] == "").mean() > 0.98
    assert outcomes[["age", "sex"]].notna().mean().min() > 0.97


def test_the_release_42_table_is_refused(gdc):
    with pytest.raises(InputError, match="102 of 102 living patients"):
        require_follow_up(read_tcga_clinical([gdc / "clinical" / "clinical.TCGA-GBM.2025.tsv.gz"]))


def test_cdr_and_its_agreement_with_the_rule(gdc):
    cdr = read_tcga_clinical([gdc / "cdr" / "TCGA-CDR-SupplementalTableS1.xlsx"])
    counts = cdr.groupby("project")["event"].agg(["size", "sum"]).loc[["TCGA-BRCA", "TCGA-GBM", "TCGA-KIRC"]]
    assert (len(cdr), counts.to_numpy().tolist()) == (11_160, [[1097, 151], [596, 491], [537, 177]])
    ours = read_tcga_clinical([gdc / "clinical" / "clinical.KIRC-and-others.excel-damaged.tsv.gz"])
    ours = ours.loc[ours["project"] == "TCGA-KIRC", ["time", "event"]]
    assert (ours == cdr.loc[ours.index, ["time", "event"]]).all(axis=1).sum() == 522


def test_recorded_cases(gdc):
    def outcomes(hits):
        return overall_survival(pd.DataFrame(record for hit in hits for record in case_records(hit)))

    one = outcomes([json.loads((gdc / "api" / "cases_hit.TCGA-BRCA.ndjson").read_text())])
    assert one.loc["TCGA-D8-A13Y", ["time", "event", "age", "sex", "stage"]].tolist() == [
        1728,
        0,
        52,
        "female",
        "I",
    ]
    (hit,) = json.loads((gdc / "api" / "docs_cases_two_diagnoses.json").read_text())["data"]["hits"]
    two = outcomes([hit | {"submitter_id": "A", "demographic": {"vital_status": "Alive"}}])
    assert two.loc["A", ["time", "age", "stage"]].tolist() == [3065, 60, "III"]
    many = outcomes(
        json.loads(gzip.decompress((gdc / "api" / "cases_hits.head-and-mouth.2021.json.gz").read_bytes()))
    )
    assert len(many) == 560
    assert (many.loc[many.index.str.startswith("TCGA"), "problem"] == "").sum() >= 199


def test_recorded_star_records_make_a_listing(gdc, server):
    """The portal's export has no cases, so each record's is made from its barcode."""
    records = json.loads((gdc / "api" / "portal_metadata.cart.TCGA-THCA.2025-11-25.json").read_text())
    barcodes = {
        record["file_id"]: record["associated_entities"][0]["entity_submitter_id"] for record in records
    }
    for record in records:
        barcode = barcodes[record["file_id"]]
        case = {"submitter_id": barcode[:12], "samples": [{"submitter_id": barcode[:16]}]}
        record |= {"id": record["file_id"], "cases": [case | {"project": {"project_id": "TCGA-THCA"}}]}
    server.hits["files"] += records
    with Server(server.url, "--gdc-url") as client:
        listing = ask_for_listing(client, load_manifest("thca"))
    assert {file.id: file.sample for file in listing.files} == barcodes
