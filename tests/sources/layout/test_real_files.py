"""Public files as they were published, against counts that were made independently."""

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.cohorts import read_unlabelled
from tests.sources.synthetic import load


@pytest.mark.parametrize(
    ("name", "patients", "events", "first_gene"),
    [
        ("kirc_tpm500.txt", 528, 175, 7),
        ("gbm670.csv.gz", 314, 233, 3),
        ("NKI_cleaned.csv", 272, 77, 16),
        ("gse3143.csv.gz", 158, 50, 5),
        ("freije.csv.gz", 85, 59, 8),
        ("phillips.csv.gz", 77, 62, 8),
    ],
)
def test_cohorts_need_no_flags(shared_data, name, patients, events, first_gene):
    path = shared_data / "cohorts" / name
    cohort = load(FileInput(path))
    assert (len(cohort.samples), cohort.survival.event.sum()) == (patients, events)
    table = pd.read_csv(path, sep="\t" if name.endswith("txt") else ",", float_precision="round_trip")
    genes = table.set_axis(table.iloc[:, 0].astype(str)).iloc[:, first_gene:]
    assert cohort.expression.genes == tuple(genes)
    np.testing.assert_array_equal(cohort.expression.values, genes.loc[list(cohort.samples)])


@pytest.mark.parametrize(("cancer", "patients", "events"), [("kirc", 345, 92), ("brca", 956, 130)])
def test_censorship_needs_the_event_value(shared_data, cancer, patients, events):
    path = shared_data / "cohorts" / f"tcga_{cancer}_all_clean.csv.zip"
    with pytest.raises(InputError, match=r"censorship.*--event-value"):
        load(FileInput(path))
    cohort = load(FileInput(path, event_value="0"))
    assert (len(cohort.samples), cohort.survival.event.sum()) == (patients, events)
    assert cohort.expression.genes == tuple(pd.read_csv(path, nrows=0).filter(regex="_rnaseq$"))


@pytest.mark.parametrize(
    ("folder", "expression", "clinical", "counts"),
    [
        ("cbioportal_brca", "data_expression_median.txt", "data_clinical_*", (492, 63, 6)),
        ("cbioportal_brca", "data_expression_median.txt", "data_clinical_patients.txt", (492, 63, 6)),
        ("xena_kirc", "miRNA_HiSeq_gene.gz", "KIRC_clinicalMatrix.gz", (238, 72, 2048)),
        ("r_writetable_kirc", "female_exp .txt", "clinical.tsv", (183, 62, 494)),
    ],
)
def test_layouts_need_no_flags(shared_data, folder, expression, clinical, counts):
    folder = shared_data / "layouts" / folder
    cohort = load(FileInput(folder / expression, tuple(folder.glob(clinical))))
    assert (len(cohort.samples), cohort.survival.event.sum(), len(cohort.expression.genes)) == counts


def test_a_transposed_clinical_table(shared_data):
    folder = shared_data / "layouts" / "dotted_lgg"
    cohort = load(FileInput(folder / "miRNA.csv", (folder / "Clinical.csv",)))
    genes, table = (pd.read_csv(folder / name, index_col=1).T[1:] for name in ("miRNA.csv", "Clinical.csv"))
    outcome = table.reindex(genes.index)[["overall_survival", "status"]].astype(float).dropna()
    outcome = outcome[outcome["overall_survival"] > 0]
    assert (cohort.samples, cohort.expression.genes) == (tuple(outcome.index), tuple(genes))
    np.testing.assert_array_equal(np.c_[cohort.survival.time, cohort.survival.event], outcome)


def test_a_clinical_file_overrules_the_outcome_in_the_expression_file(shared_data):
    folder = shared_data / "layouts" / "cbioportal_kirc"
    cohort = load(FileInput(shared_data / "cohorts" / "kirc_tpm500.txt", tuple(folder.iterdir())))
    table = pd.read_csv(folder / "data_clinical_patient.txt", sep="\t", skiprows=4, index_col=0)
    np.testing.assert_allclose(cohort.survival.time, table.loc[list(cohort.patients), "OS_MONTHS"])
    assert (len(cohort.samples) + len(cohort.excluded), len(cohort.expression.genes)) == (528, 500)


@pytest.mark.parametrize(("folder", "shape"), [("gct", (48, 9020)), ("geo_series_matrix", (43, 22268))])
def test_files_without_outcomes(shared_data, folder, shape):
    spec = FileInput(next((shared_data / "layouts" / folder).iterdir()))
    assert read_unlabelled(spec)[0].values.shape == shape
    with pytest.raises(InputError, match="--clinical"):
        load(spec)


@pytest.mark.parametrize("suffix", [".csv", "_fnl.rds"])
@pytest.mark.parametrize(
    ("cancer", "rows", "events"), [("brca", 1166, 197), ("gbm", 381, 311), ("kirc", 601, 199)]
)
def test_the_papers_tables(shared_data, cancer, suffix, rows, events):
    cohort = load(FileInput(shared_data / "paper" / f"{cancer}{suffix}"), one_per_patient=False)
    table = pd.read_csv(shared_data / "paper" / f"{cancer}.csv", float_precision="round_trip")
    assert (len(cohort.samples), cohort.survival.event.sum()) == (rows, events)
    assert (cohort.origin.already_screened, cohort.origin.time_unit) == (True, "months")
    assert cohort.expression.genes == tuple(table)[3:]
    np.testing.assert_array_equal(cohort.expression.values, table.iloc[:, 3:])
    np.testing.assert_array_equal(cohort.survival.time, table["tte"])
