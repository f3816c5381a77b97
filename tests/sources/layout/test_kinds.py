"""Tumour and normal, primary and relapse, in samples whose names are not TCGA's barcodes."""

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tests.sources.synthetic import EVENT, GENES, SAMPLES, TIME, N, clinical, describe, load, tall, wide


def named(pattern):
    return [pattern.format(patient, number=patient[1:]) for patient in SAMPLES]


def paired(right, wrong, **columns):
    """The samples that should be left out come first, by place and mostly by name."""
    halves = (
        wide(genes, sample=named(pattern), **{name: pair[side] for name, pair in columns.items()})
        for side, pattern, genes in ((1, wrong, GENES + 1), (0, right, GENES))
    )
    return pd.concat(halves)


def assert_keeps(cohort, pattern, reason):
    assert list(cohort.samples) == named(pattern)
    np.testing.assert_array_equal(cohort.expression.values, GENES)
    assert [reason in row.reason for row in cohort.excluded] == [True] * N


@pytest.mark.parametrize(
    ("heading", "right", "wrong", "reason"),
    [
        ("tissue", "Tumor", "Normal", "normal"),
        ("Sample Type", "HCC", "adjacent non-tumour liver", "normal"),
        ("specimen_type", "Primary tumour - solid tissue", "Normal - tissue adjacent to primary", "normal"),
        ("xyz", "T", "N", "normal"),
        ("is_tumor", 1, 0, "normal"),
        ("sample_type", "01", "11", "normal"),
        ("timepoint", "diagnosis", "relapse", "recurrent"),
        ("lesion", "Primary", "Liver metastasis", "metastasis"),
    ],
)
def test_a_column_says_the_kind(read, heading, right, wrong, reason):
    table = paired("Z{number}9", "A{number}7", patient=(SAMPLES, SAMPLES), **{heading: (right, wrong)})
    assert_keeps(read(table), "Z{number}9", reason)


@pytest.mark.parametrize("layout", ["alone", "patient column", "clinical file"])
@pytest.mark.parametrize(
    ("right", "wrong", "reason"),
    [
        ("{}_T", "{}_N", "normal"),
        ("{}T1", "{}N1", "normal"),
        ("{}", "{}-normal", "normal"),
        ("tumour.{}", "normal.{}", "normal"),
        ("T_{}", "N_{}", "normal"),
        ("{}_primary", "{}_met", "metastasis"),
        ("{}-P", "{}-R", "recurrent"),
        ("{}-01", "{}-11", "normal"),
        ("{}_T_rnaseq", "{}_N_rnaseq", "normal"),
    ],
)
def test_the_names_say_the_kind(read, right, wrong, reason, layout):
    if layout == "clinical file":
        cohort = read(tall([*named(wrong), *named(right)], pd.concat([GENES + 1, GENES])), clinical())
    else:
        cohort = read(paired(right, wrong, **({"patient": (SAMPLES, SAMPLES)} if layout != "alone" else {})))
    assert_keeps(cohort, right, reason)
    assert len(set(cohort.patients)) == N


def test_normals_are_left_out_though_nothing_names_their_patients(read):
    table = paired("GSM1{number}", "GSM2{number}", tissue=("Liver Tumor Tissue", "Liver Non-Tumor Tissue"))
    assert_keeps(read(table), "GSM1{number}", "normal")


def test_a_relapse_may_have_a_follow_up_of_its_own(read):
    table = paired(
        "Z{number}",
        "A{number}",
        patient=(SAMPLES, SAMPLES),
        phase=("primary", "relapse"),
        time=(TIME, TIME // 2),
    )
    assert_keeps(read(table), "Z{number}", "recurrent")


def test_the_user_may_choose_another_kind(tmp_path):
    spec = describe(tmp_path, paired("{}_N", "{}_T", tissue=("normal", "tumor")))
    assert_keeps(load(spec, sample_types=("11",)), "{}_N", "not a chosen sample type")
    assert_keeps(load(spec, where=("tissue=normal",)), "{}_N", "not in the subgroup")
    assert len(load(spec, one_per_patient=False).samples) == 2 * N


@pytest.mark.parametrize(
    ("table", "condition"),
    [
        (paired("{}_2", "{}_1", patient=(SAMPLES, SAMPLES), timepoint=("B", "A")), "timepoint=B"),
        (paired("{}_2", "{}_1", patient=(SAMPLES, SAMPLES), grp=("kontrolle", "fall")), "grp=kontrolle"),
        (paired("{}_pre", "{}_post"), "sample_suffix=pre"),
        (paired("{}_rand", "{}_kern"), "sample_suffix=rand"),
    ],
)
def test_kinds_that_cannot_be_read_ask(tmp_path, table, condition):
    spec = describe(tmp_path, table)
    with pytest.raises(InputError, match=f"40 patients differ in .*--where '{condition.partition('=')[0]}="):
        load(spec)
    np.testing.assert_array_equal(load(spec, where=(condition,)).expression.values, GENES)


def test_replicates_need_no_choice(read):
    table = paired("{}_rep1", "{}_rep2", batch=("a", "b"))
    assert_keeps(read(table), "{}_rep1", "another sample of the same patient")
    assert len(read(table, patient="sample").samples) == 2 * N
    assert "taken for replicates" in read(paired("{}A", "{}B")).origin.warnings[-1]


@pytest.mark.parametrize(
    "changes",
    [
        {"pam50": ["Normal", "LumA", "Basal", "Her2"] * 10},
        {"type": ["Normal", "LumA", "Basal", "Her2"] * 10},
        {"karyotype": ["normal", "complex"] * 20},
        {"tumor_status": ["tumor free", "with tumor"] * 20},
        {"tissue": "metastasis"},
        {"sample": [f"{site}{number:02d}" for site in "NT" for number in range(20)]},
        {"sample": [f"P{number}_{'MF'[number % 2]}" for number in range(N)]},
        {"sample": [f"H{site}-{number}" for site in range(10) for number in range(4)]},
    ],
)
def test_nobody_is_lost_to_a_likeness(read, changes):
    cohort = read(wide(**changes))
    assert (len(cohort.samples), cohort.origin.warnings) == (N, ())


def test_a_mixture_across_patients_is_kept_and_pointed_out(tmp_path):
    spec = describe(tmp_path, wide(sample_type=np.where(EVENT, "Metastasis", "Primary")))
    cohort = load(spec)
    assert (len(cohort.samples), "25 primary tumour, 15 metastasis" in cohort.origin.warnings[0]) == (N, True)
    assert len(load(spec, sample_types=("06",)).samples) == 15


def test_tumour_against_normal_keeps_both(read):
    table = wide(tissue=np.where(EVENT, "tumor", "normal"), group=np.where(EVENT, "cancer", "healthy"))
    cohort = read(table, family="binary", outcome="tissue", event_value="tumor")
    assert list(cohort.outcome.value) == list(EVENT)
