"""Inputs that were once misread or refused. Each holds the same patients as clean.csv."""

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.inputs import FileInput
from tests.sources.synthetic import load


@pytest.fixture
def cases(shared_data):
    folder = shared_data.parent / "cases"
    if not folder.is_dir():
        pytest.skip("needs the folder `cases` beside the real cohorts")
    return folder


@pytest.mark.parametrize(
    ("files", "flags"),
    [
        (["clean.csv"], {}),
        (["tumour_normal.csv"], {}),
        (["dates_only.csv"], {"start": "diagnosis_date", "time": "last_contact_date"}),
        (["two_endpoints.csv"], {}),
        (["firehose.txt", "clinical.csv"], {}),
        (["icgc_exp_seq.tsv", "icgc_donor.tsv"], {}),
        (["icgc_exp_seq.tsv", "icgc_donor.tsv"], {"id": "icgc_donor_id"}),
        (["geo_nested_series_matrix.txt"], {}),
        (["dash_category.csv"], {}),
    ],
)
def test_the_cohort_is_the_clean_one(cases, files, flags):
    cohort = load(FileInput(cases / files[0], tuple(cases / name for name in files[1:]), **flags))
    clean = pd.read_csv(cases / "clean.csv", float_precision="round_trip")
    days = cohort.survival.time * (365.25 if cohort.origin.time_unit == "years" else 1)
    np.testing.assert_array_equal(np.c_[days.round(), cohort.survival.event], clean[["time", "event"]])
    np.testing.assert_array_equal(cohort.expression.values, clean.iloc[:, 3:])
    assert (cohort.expression.symbols, cohort.origin.warnings) == (tuple(clean)[3:], ())


def test_a_dash_is_a_category(cases):
    assert set(load(FileInput(cases / "dash_category.csv")).clinical["er_status"]) == {"+", "-"}


def test_serial_dates_are_refused(cases):
    with pytest.raises(InputError, match="spreadsheet's dates"):
        load(FileInput(cases / "serial_dates.csv"))


def test_featurecounts(cases):
    cohort = load(FileInput(cases / "featurecounts.txt", (cases / "clinical.csv",)))
    counts = pd.read_csv(cases / "featurecounts.txt", sep="\t", skiprows=1).iloc[:, 6:]
    np.testing.assert_array_equal(cohort.expression.values, counts.T)
    assert (cohort.expression.values.shape, cohort.survival.time.sum()) == ((120, 60), 97_863)


def test_metabric_with_competing_deaths(shared_data):
    path = shared_data / "genome" / "metabric.csv.zip"
    with pytest.raises(InputError, match="overall_survival is 0 for the dead"):
        load(FileInput(path))
    values = {"event_value": "Died of Disease", "competing_value": "Died of Other Causes"}
    cohort = load(FileInput(path, time="overall_survival_months", event="death_from_cancer", **values))
    table = pd.read_csv(path, low_memory=False).dropna(subset="death_from_cancer")
    table = table[table["overall_survival_months"] > 0]
    assert cohort.expression.genes == tuple(table)[31:520]
    for rows, value in zip((cohort.survival.event, cohort.survival.competing), values.values(), strict=True):
        np.testing.assert_array_equal(rows, table["death_from_cancer"] == value)
    assert {"er_status", "cohort", "age_at_diagnosis"} <= set(cohort.clinical)
