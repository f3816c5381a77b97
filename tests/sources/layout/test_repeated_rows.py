"""Visits and regions of one patient, tissues named only in a label, and mixtures of tumours."""

import numpy as np
import pandas as pd
import pytest

from tcga_cuts import load_cohort
from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.cohort.checks import check_profiles
from tcga_cuts.sources.layout.cohorts import read_reference
from tests.sources.synthetic import EVENT, GENES, SAMPLES, TIME, N, describe, load, notes, wide


def rows_of(*patterns, **labels):
    """A row for each patient and pattern. Only those of the first pattern hold GENES."""

    def spelled(pattern, turn):
        return [
            pattern.format(own, n=at, serial=7919 * (turn * N + at) % 1009) for at, own in enumerate(SAMPLES)
        ]

    return pd.concat(
        wide(
            GENES + turn,
            sample=spelled(pattern, turn),
            **{k: spelled(v[turn], turn) for k, v in labels.items()},
        )
        for turn, pattern in enumerate(patterns)
    )


def assert_one_row_each(cohort):
    assert (len(cohort.samples), len(set(cohort.patients))) == (N, N)
    assert sorted(zip(cohort.survival.time, cohort.survival.event, strict=True)) == sorted(
        zip(TIME, EVENT, strict=True)
    )


@pytest.mark.parametrize(
    "patterns",
    [
        ("{}_1_BM", "{}_2_BM", "{}_3_BM"),
        ("{}_S{serial}_L001",) * 2,
        ("GSM{serial}_{}_R1", "GSM{serial}_{}_R2"),
        ("2019-03-{serial} {}", "2020-11-{serial} {}"),
        ("MMRF_{n}_1_BM_CD138pos", "MMRF_{n}_4_BM_CD138pos"),
        ("R1.{}", "R2.{}", "R3.{}"),
        ("{}", "{}.1"),
    ],
)
def test_rows_that_share_a_stem_and_an_outcome_are_one_patient(read, patterns):
    cohort = read(rows_of(*patterns))
    assert_one_row_each(cohort)
    assert "taken for one patient's" in notes(cohort) and "--patient sample" in notes(cohort)
    assert len(read(rows_of(*patterns), patient="sample").samples) == N * len(patterns)


@pytest.mark.parametrize("heading", ["title", "tumour_code"])
def test_the_stem_may_be_in_another_label(read, heading):
    assert_one_row_each(
        read(rows_of(*["GSM{serial}"] * 2, **{heading: ("case {n}, core 1", "case {n}, core 2")}))
    )


def test_one_repeated_patient_is_enough_and_one_slip_in_an_outcome_hides_nothing(read):
    table = rows_of("{}_1_BM", "{}_2_BM").reset_index(drop=True)
    assert_one_row_each(read(table[: N + 1]))
    table.loc[N, "time"] += 1
    assert "The samples of 1 patient differ in outcome: P000" in read(table).origin.warnings


def test_visits_may_each_count_from_their_own_day(read):
    table = rows_of("{}_visit1", "{}_visit2").assign(time=[*TIME, *(TIME - 20)])
    with pytest.raises(InputError, match="sample_suffix=visit1"):
        read(table.assign(sample=table["sample"].str.replace("visit2", "week2")))
    assert_one_row_each(read(table))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("in_order", [False, True])
def test_patients_numbered_by_site_or_well_stay_apart_though_times_tie(read, seed, in_order):
    years = np.random.default_rng(seed).integers(1, 5, N)
    outcome = pd.DataFrame({"time": years, "event": EVENT * (years < 4)})
    outcome = outcome.sort_values(["time", "event"], ignore_index=True) if in_order else outcome
    for names in (
        [f"H{at // 2}-{at % 2}-x" for at in range(N)],
        [f"PL1_{'ABCD'[at % 4]}{at // 4}" for at in range(N)],
    ):
        assert len(read(wide(sample=names, **outcome)).samples) == N


def test_repeats_that_no_name_shows_are_pointed_out(read):
    rng = np.random.default_rng(0)
    own = np.tile(rng.normal(size=(N, 60)), (2, 1))
    table = rows_of(*["GSM{serial}"] * 2)[["sample", "time", "event"]].reset_index(drop=True)
    for likeness, warned in ((1, True), (0, False)):
        genes = pd.DataFrame(likeness * own + rng.normal(size=own.shape)).add_prefix("G")
        cohort = check_profiles(read(pd.concat([table, genes], axis=1)), nested=True)
        assert ("seem to have several rows" in notes(cohort)) == warned


@pytest.mark.parametrize("with_patients", [True, False])
@pytest.mark.parametrize(
    "labels",
    [
        ("RK{n}_Cancer", "RK{n}_Normal"),
        ("HCC patient {n}, tumor liver", "HCC patient {n}, non-tumor liver"),
        ("{n}T", "{n}N"),
        ("primary {n} (rna)", "relapse {n} (rna)"),
    ],
)
def test_a_label_names_the_tissue(read, labels, with_patients):
    patients = {"patient": ("{}", "{}")} if with_patients else {}
    cohort = read(rows_of("SA{serial}", "SA{serial}", title=labels, **patients))
    np.testing.assert_array_equal(cohort.expression.values, GENES)
    assert "Kinds of sample: from title" in notes(cohort)


def test_an_organ_beside_a_cancer_is_a_question_whose_answer_works(tmp_path):
    table = rows_of(
        *["SA{serial}"] * 2, donor_id=("{}",) * 2, submitted_sample_id=("RK{n}_Cancer", "RK{n}_Breast")
    )
    spec = describe(tmp_path, table[: N + 4])
    with pytest.raises(InputError, match="--where 'submitted_sample_id_suffix=Cancer'"):
        load(spec)
    np.testing.assert_array_equal(
        load(spec, where=("submitted_sample_id_suffix=Cancer",)).expression.values, GENES
    )


def test_labels_of_regions_or_of_a_diagnosis_cost_nobody(read):
    titles = ("Tumour A {n}", "Tumour B {n}", "Normal {n}")
    assert_one_row_each(read(rows_of(*["SA{serial}"] * 3, title=titles)))
    cohort = read(wide(title=[f"{('normal weight', 'obese')[at % 2]} {at}" for at in range(N)]))
    assert (len(cohort.samples), cohort.origin.warnings) == (N, ())


@pytest.mark.parametrize("heading", ["PRS_type", "Recurrence", "setting"])
def test_a_mixture_of_tumours_gives_the_condition_that_ends_it(tmp_path, heading):
    spec = describe(
        tmp_path, wide(**{heading: ["Primary"] * 28 + ["Recurrent"] * 8 + ["Secondary"] * 4}), event="event"
    )
    warning = load(spec).origin.warnings[-1]
    assert (
        "28 primary tumour, 8 recurrent, 4 secondary" in warning and f"--where '{heading}=Primary'" in warning
    )
    cohort = load(spec, where=(f"{heading}=Primary",))
    assert (len(cohort.samples), "mixture" in notes(cohort)) == (28, False)


def test_what_happened_later_is_no_mixture_and_nor_are_samples_without_an_outcome(read):
    unfollowed = wide(setting=["Primary"] * 30 + ["Recurrent"] * 10, time=[*TIME[:30], *[None] * 10])
    assert "mixture" not in notes(read(unfollowed))
    assert read(wide(next_finding=["New Primary Tumor", "Distant Metastasis"] * 20)).origin.warnings == ()


def test_a_reference_is_chosen_like_a_cohort_without_an_outcome(tmp_path):
    table = rows_of("{}_T", "{}_N").drop(columns=["time", "event"]).assign(sex=["F", "M"] * N)
    spec = describe(tmp_path, table)
    expression, clinical, excluded = read_reference(
        spec, RowRules(exclude=frozenset({"P000"}), where=("sex=F",))
    )
    np.testing.assert_array_equal(expression.values, GENES[2::2])
    assert (set(clinical["sex"]), len(excluded)) == ({"F"}, 2 * N - 19)
    with pytest.raises(InputError, match="no clinical column 'stage'"):
        read_reference(spec, RowRules(where=("stage=I",)))


def test_copies_under_another_prefix_are_no_second_tissue():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.lognormal(size=(N, 60))).add_prefix("GENE").assign(time=TIME, event=EVENT)
    named = [table.assign(sample=[f"{prefix}{row:03}" for row in range(N)]) for prefix in ("PT", "RX")]
    cohort = load_cohort(expression=pd.concat(named, ignore_index=True))
    assert_one_row_each(cohort)
    assert "The same expression appears under different names for 40 patients" in notes(cohort)
