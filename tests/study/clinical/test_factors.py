from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tcga_cuts import load_cohort
from tcga_cuts.base.errors import InputError
from tcga_cuts.study.clinical.factors import choose_factors
from tcga_cuts.study.clinical.levels import merge_rare_levels
from tcga_cuts.study.clinical.patients import patient_flow
from tcga_cuts.study.clinical.usual_factors import read_factor, usual_factor
from tests.study.clinical.synthetic import staged_cohort

COHORT = staged_cohort(0, patients=200, events=80, genes=5, carriers=1)
AGE, STAGE = COHORT.clinical["age"], COHORT.clinical["stage"]


def with_columns(**columns):
    return replace(COHORT, clinical=pd.DataFrame(columns))


@pytest.mark.parametrize(
    ("factor", "names"),
    [
        (
            "age",
            "AGE|Diagnosis Age|age_at_initial_pathologic_diagnosis|demographic.age_at_index|age:ch1|AgeYears",
        ),
        ("stage", "AJCC_PATHOLOGIC_TUMOR_STAGE|tumor_stage|diagnoses.figo_stage|pStage|clinical stage"),
        ("grade", "neoplasm_histologic_grade|Grade|WHO grade|histological_grade"),
        ("sex", "Gender|SEX|is_female|demographic.gender"),
        (None, "age_at_death|age_at_last_followup|PATH_T_STAGE|AJCC_STAGING_EDITION|magea8_mut|AGER|lineage"),
        (None, "age_is_obfuscated|stage_at_relapse|tumor_regression_grade|average|tumor"),
    ],
)
def test_columns_are_known_by_their_names(factor, names):
    assert {usual_factor(name) for name in names.split("|")} == {factor}


@pytest.mark.parametrize(
    ("name", "cells", "read", "levels"),
    [
        (
            "stage",
            ["Stage IIA", "stage iv", "IIIC1", "1b", "Stage X", "II."],
            "II IV III I ? II",
            "I II III IV",
        ),
        ("stage", [2.0, 0.0, None, 4.0], "II 0 ? IV", "0 II IV"),
        ("stage", ["limited", "extensive", "not reported"], "limited extensive ?", "extensive limited"),
        ("grade", ["G3", "G1", "GX", "[Not Available]", "g3", "G3"], "G3 G1 ? ? G3 G3", "G1 G3"),
        ("grade", ["poor", "well", "moderate"], "poor well moderate", "well moderate poor"),
        ("grade", [1.0, 2.0, 3.0, 5.0], "1.0 2.0 3.0 5.0", ""),
        ("sex", ["M", "FEMALE", "unknown", "male"], "male female ? male", "female male"),
        ("is_female", [1.0, 0.0], "female male", "female male"),
        ("sex", [1.0, 2.0], "1 2", "1 2"),
        ("age", ["61", "90+", "45 years", "'--"], "61.0 90.0 45.0 ?", ""),
        ("age", [*range(50, 59), 999], "50.0 51.0 52.0 53.0 54.0 55.0 56.0 57.0 58.0 ?", ""),
        ("age", ["<60", ">=60", "<60"], "<60 >=60 <60", "<60 >=60"),
        ("age_at_diagnosis", [7305.0, 14610.0, 21915.0], "20.0 40.0 60.0", ""),
    ],
)
def test_cells_are_read_by_their_factors_rule(name, cells, read, levels):
    reading = read_factor(name, pd.Series(cells))
    assert ["?" if pd.isna(cell) else str(cell) for cell in reading.values] == read.split()
    assert list(reading.levels) == levels.split()


@pytest.mark.parametrize(
    ("name", "sizes", "levels"),
    [
        ("stage", {"0": 4, "I": 60, "II": 70, "III": 30, "IV": 9}, ("0–I", "II", "III–IV")),
        ("stage", {"I": 60, "II": 5, "III": 30, "IV": 10}, ("I", "II–III", "IV")),
        ("stage", {"I": 20, "II": 15, "III": 5}, ("I", "II", "III")),
        ("site", {"a": 6, "b": 80, "c": 20, "d": 5}, ("a or d", "b", "c")),
        ("site", {"a": 3, "b": 100}, ("a", "b")),
    ],
)
def test_rare_levels_join_a_neighbour(name, sizes, levels):
    merged, _ = merge_rare_levels(read_factor(name, pd.Series(np.repeat(list(sizes), list(sizes.values())))))
    assert merged.levels == levels
    assert merged.values.isin(levels).all()


def test_constant_rare_and_mostly_missing_columns_are_passed_over():
    cohort = with_columns(
        Age=18.0,
        age_at_diagnosis=AGE.where(AGE.index >= 5),
        Stage="stage ii",
        pathologic_stage=STAGE.where(STAGE.index >= 8),
        grade=STAGE.where(STAGE.index < 50),
        sex=["male"] * 2 + ["female"] * 198,
    )
    found = choose_factors(cohort, None)
    assert found.names == choose_factors(cohort, ["age", "stage"]).names == ("age", "stage")
    assert "Not compared with grade: only 42 patients would be left." in found.notes
    assert "Not compared with sex: nearly every patient has the same." in found.notes
    flow = patient_flow(cohort.outcome, found, ())
    assert [(own.label, own.count) for own in flow.lacking] == [("age", 5), ("stage", 3)]
    assert (flow.analysed, flow.compared) == (200, 192)


def test_covariates_are_always_factors_and_strata_or_the_time_itself_never():
    cohort = with_columns(age=AGE, tumor_stage=STAGE, batch=["a", "b"] * 100)
    assert choose_factors(cohort, None, ["batch", "tumor_stage"]).names == ("batch", "tumor_stage", "age")
    assert choose_factors(cohort, (), ["batch"]).names == ("batch",)
    assert choose_factors(cohort, ["age", "AGE", "g1"]).names == ("age", "g1")
    assert choose_factors(cohort, None, strata=["tumor_stage"]).names == ("age",)
    assert choose_factors(with_columns(age=COHORT.outcome.time), None).names == ()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("stge", "no clinical column 'stge' to use for --compare. Did you mean 'stage'"),
        ("stage", "'stage' is a stratum"),
        ("same", "'same' is the same for every patient"),
        ("blank", "'blank' is known for no patient"),
        ("few", "'few' leaves only [0-9] events"),
        ("name", "'name' has 200 categories"),
    ],
)
def test_a_factor_that_was_asked_for_must_be_usable(name, message):
    cohort = with_columns(
        stage=STAGE, same="a", blank=np.nan, few=AGE.where(AGE.index < 9), name=COHORT.samples
    )
    with pytest.raises(InputError, match=message):
        choose_factors(cohort, [name], strata=["stage"])


@pytest.mark.parametrize(
    ("clinical", "complete"),
    [
        ("gdc/cdr/TCGA-CDR-SupplementalTableS1.xlsx", 525),
        ("layouts/cbioportal_kirc/data_clinical_patient.txt", 506),
    ],
)
def test_kircs_factors_come_from_the_clinical_file_and_not_its_own_constant_columns(
    shared_data, clinical, complete
):
    cohort = load_cohort(
        expression=shared_data / "cohorts" / "kirc_tpm500.txt", clinical=shared_data / clinical
    )
    found = choose_factors(cohort, None)
    assert (found.names, len(found.complete)) == (("age", "stage", "sex"), complete)
    assert found.each[1].levels == ("I", "II", "III", "IV")
