"""The files are synthetic, and written by data/make_tables.R."""

import gzip
import struct
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.sources.formats.loading import load_table
from tcga_cuts.sources.inputs import FileInput
from tests.sources.synthetic import load, notes, write

DATA = Path(__file__).parent / "data"
TPM = np.arange(1, 31).reshape(6, 5) / 8
SYMBOLS = ("TP53", "EGFR", "MKI67", "ESR1", "CA9")
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def read(name, *clinical, **options):
    return load(FileInput(DATA / name, tuple(DATA / one for one in clinical), **options))


def assert_is_the_cohort(cohort, samples=6):
    assert cohort.samples == tuple(f"s{number + 1}" for number in range(samples))
    assert cohort.expression.genes == tuple(f"ENSG{number:011d}" for number in range(1, 6))
    np.testing.assert_array_equal(cohort.expression.values, TPM[:samples])
    np.testing.assert_allclose(cohort.survival.time, np.arange(1, samples + 1) * 10.1, rtol=1e-15)
    assert list(cohort.survival.event) == [True, False] * (samples // 2)


@pytest.mark.parametrize("name", ["expression_set.rds", "experiment.rds", "ranged_experiment.rda"])
def test_bioconductor_containers(name):
    cohort = read(name)
    assert_is_the_cohort(cohort)
    assert cohort.expression.symbols == SYMBOLS
    assert list(cohort.clinical["seen"][1:3]) == ["2020-01-31", "2020-02-01"]


@pytest.mark.parametrize(
    "name",
    [
        *("list_of_sets.rds", "sparse_experiment.rds", "workspace.RData", "workspace_ascii.RData"),
        *("list.rds", "vectors.rds"),
    ],
)
def test_lists_and_workspaces(name):
    assert_is_the_cohort(read(name))


@pytest.mark.parametrize("name", ["workspace.RData", "experiment.rds", "list.rds"])
def test_one_file_given_twice(name):
    assert_is_the_cohort(read(name, name))


@pytest.mark.parametrize("options", [{"sheet": "Unstranded"}, {"unit": "counts"}])
def test_the_assay_is_named_and_can_be_chosen(options):
    assert "expression from tpm_unstrand; --sheet" in notes(read("ranged_experiment.rda"))
    assert read("ranged_experiment.rda", **options).expression.values[0, 0] == 2**24 + 1
    with pytest.raises(InputError, match=r"one of: unstranded \(5 × 6\), stranded_first"):
        read("ranged_experiment.rda", sheet="vst")


def test_two_cohorts_in_one_file_are_a_question():
    with pytest.raises(InputError, match=r"train\$x \(5 × 6\), test\$x \(5 × 4\). Choose one with --sheet"):
        read("two.rds")
    assert_is_the_cohort(read("two.rds", sheet="test$x"), samples=4)
    assert_is_the_cohort(read("two.rds", sheet="train", clinical_sheet="train$y"))


def test_typed_columns():
    table = load_table(DATA / "typed.rds", FileInput(DATA / "typed.rds"), Notes())
    assert {title: table.text(column) for column, title in enumerate(table.header)} == {
        "id": ["1", "2"],
        "day": ["1969-12-31", ""],
        "instant": ["2020-06-01", "2020-06-01 08:30:00"],
        "gap": ["3", "4.5"],
        "gap_unit": ["days", "days"],
        "flag": ["TRUE", ""],
        "long": ["1152921504606846977", "2"],
        "latin": ["Köln", "a b"],
        "sorted": ["1", "2.5"],
        "parts": ["2020-02-29", ""],
    }


def test_assays_that_are_data_frames():
    cohort = read("experiment_of_frames.rds")
    assert_is_the_cohort(cohort)
    assert (cohort.expression.unit, cohort.expression.symbols) == ("TPM", SYMBOLS)


def test_whole_numbers_as_row_names_are_kept():
    cohort = read("entrez_rows.rds")
    assert cohort.expression.genes == ("7157", "1956", "4288", "2099", "768")
    assert cohort.samples == ("101", "102", "103", "104", "105", "106")
    np.testing.assert_array_equal(cohort.expression.values, TPM)
    np.testing.assert_allclose(cohort.survival.time, np.arange(1, 7) * 10.1)


@pytest.mark.parametrize(
    ("time", "unit"), [("in_secs", "days"), ("span", "weeks"), ("divided_months", "months")]
)
def test_a_difftime_has_its_unit(time, unit):
    cohort = read("workspace.RData", "durations.rds", time=time)
    assert_is_the_cohort(cohort)
    assert cohort.origin.time_unit == unit
    assert "the time zone 'Mars/Olympus' is unknown" in notes(cohort)
    assert cohort.clinical["seen"][0] == "2020-01-30"


def test_zstd_is_unpacked(tmp_path):
    packed = pa.compress(gzip.decompress((DATA / "experiment.rds").read_bytes()), "zstd", asbytes=True)
    assert_is_the_cohort(load(FileInput(write(tmp_path / "experiment.rds", packed))))
    with pytest.raises(InputError, match="damaged or cut short"):
        load(FileInput(write(tmp_path / "experiment.rds", packed[:-40])))


@pytest.mark.parametrize("name", ["clinical.dta", "clinical_old.dta", "clinical.sav", "clinical_haven.rds"])
def test_stata_and_spss(name):
    """Dead is coded 1 and alive 2, so the numbers alone would turn the outcome round."""
    cohort = read("workspace.RData", name)
    assert_is_the_cohort(cohort)
    assert list(cohort.clinical["grade"].fillna("")[:3]) == ["low", "high", ""]
    np.testing.assert_array_equal(cohort.clinical["age"][:3], [50, 61, np.nan])
    assert cohort.clinical["seen"][0] == "2020-01-30"


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ((14, 2_000_000_000), "more than 8 GB"),  # a vector of doubles
        ((14, -1, 1, 0), "more than 8 GB"),  # a long one
        ((19 | 3 << 8, 50_000, 14, 30_000), "more than 8 GB"),  # a data frame
        ((19 | 3 << 8, 2, 13, 60_000_000), "rows"),
        ((16, 1_000_000_000), "cells of text"),
    ],
)
def test_an_oversized_file_is_refused_by_the_lengths_that_it_states(tmp_path, start, message):
    data = b"X\n" + struct.pack(f">{3 + len(start)}i", 2, 0, 0, *start) + bytes(100)
    with pytest.raises(InputError, match=message):
        load(FileInput(write(tmp_path / "huge.rds", gzip.compress(data))))
