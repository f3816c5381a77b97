import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from scipy.stats import chi2, false_discovery_control, t

import tcga_cuts
from tcga_cuts import InputError
from tests.study.marker.synthetic import GROWTH, amounts, as_ct, logged

TABLE = amounts()


def marker(names, table=TABLE, unit=None, **options):
    return tcga_cuts.marker(
        names, tcga_cuts.load_cohort(expression=table, unit=unit), **{"cut": "median", **options}
    )


def values(found):
    return found.groups["value"].to_numpy()


def z_scores(genes):
    logs = np.log(TABLE[genes])
    return (logs - logs.mean()) / logs.std()


@pytest.mark.parametrize(("form", "unit"), [(pd.DataFrame, None), (logged, None), (as_ct, "Ct")])
def test_ratios_and_signatures_are_the_same_in_amounts_logarithms_and_ct(form, unit):
    table, weights = form(TABLE), {"UP0": 2, "NOISE0": -0.5}
    np.testing.assert_allclose(
        values(marker("UP0/UP1", table, unit)), np.log2(TABLE["UP0"] / TABLE["UP1"]), atol=1e-5
    )
    mean, weighted = (values(marker("mine", table, unit, signature=own)) for own in (GROWTH, weights))
    np.testing.assert_allclose(mean, z_scores(GROWTH).mean(axis=1), atol=1e-5)
    np.testing.assert_allclose(weighted, z_scores(list(weights)) @ pd.Series(weights), atol=1e-5)


def test_a_zero_in_a_ratio_counts_as_half_the_least_positive_value(caplog):
    table = TABLE.assign(UP1=TABLE["UP1"].where(TABLE.index > 2, 0))
    with caplog.at_level("INFO"):
        found = marker("UP0/UP1", table)
    assert values(found)[:3] == pytest.approx(np.log2(table["UP0"][:3] / (table["UP1"][3:].min() / 2)))
    assert "at zero in 3 patients" in caplog.text


def test_a_gene_whose_name_holds_a_slash_wins():
    table = TABLE.assign(**{"UP0/UP1": TABLE["NOISE0"] + TABLE["NOISE1"]})
    assert values(marker("UP0/UP1", table)) == pytest.approx(table["UP0/UP1"])
    assert values(marker("UP0/UP1/UP2", table)) == pytest.approx(
        np.log2(table["UP0/UP1"] / table["UP2"]), abs=1e-6
    )


def test_a_patient_without_a_value_is_listed_and_a_signature_does_without_a_gene():
    table = TABLE.assign(UP0=TABLE["UP0"].where(TABLE.index > 0))
    alone = marker("UP0", table)
    assert alone.table["n"].tolist() == [149, 149]
    assert alone.tables["excluded"][["sample", "reason"]].to_numpy().tolist() == [
        ["C0-case-000", "no value of UP0"]
    ]
    found = marker("mine", table, signature=[*GROWTH, "ABSENT"])
    assert values(found)[0] == pytest.approx(z_scores(GROWTH[1:]).iloc[0].mean(), abs=1e-6)
    assert found.tables["signature"]["not_found"].tolist() == ["ABSENT"]


def test_a_real_signature_beats_random_sets_and_one_of_noise_does_not():
    sets = {"real": GROWTH, "noise": [f"NOISE{at}" for at in range(4)]}
    p_values = marker("all", signature=sets).tables["signature"].set_index("marker")["random_p"]
    assert p_values["real"] == 1 / 1001 and p_values["noise"] > 0.05


def test_two_markers_form_four_groups_and_are_tested_against_each_other_as_in_lifelines():
    found = marker("UP0,NOISE0", covariates="age")
    table = TABLE[["days", "event", "age"]].assign(
        **(TABLE[["UP0", "NOISE0"]] > TABLE[["UP0", "NOISE0"]].median())
    )
    assert found.tables["pair_groups"]["n"].tolist() == table.groupby(["UP0", "NOISE0"]).size().tolist()
    both = CoxPHFitter().fit(table, "days", "event")
    for row in found.tables["pair"].query("group == 'high'").itertuples():
        without = CoxPHFitter().fit(table.drop(columns=row.marker), "days", "event")
        assert row.hazard_ratio == pytest.approx(both.hazard_ratios_[row.marker], rel=1e-4)
        assert row.p_value == pytest.approx(
            chi2.sf(2 * (both.log_likelihood_ - without.log_likelihood_), 1), rel=1e-4
        )
    assert set(marker("UP0,NOISE0", cut="best").tables["pair"]["group"]) == {"per_sd"}


def test_many_markers_get_q_values_and_one_that_cannot_be_cut_does_not_stop_them():
    found = marker(["UP0", "NOISE0", "NOISE1", "NOISE2"], TABLE.assign(NOISE2=(TABLE.index > 5) * 80.0))
    for _, rows in found.table.groupby("group"):
        assert rows["q_value"].tolist() == pytest.approx(false_discovery_control(rows["p_value"]))
    assert found.tables["skipped"]["marker"].tolist() == ["NOISE2"]


def test_cohorts_are_pooled_and_those_that_cannot_be_used_are_listed():
    tables = {
        "a": amounts(1),
        "b": amounts(2),
        "c": amounts(3),
        "lacking": amounts(4).drop(columns="UP0"),
        "few": amounts(5, rows=12),
    }
    cohorts = [tcga_cuts.load_cohort(expression=table, name=name) for name, table in tables.items()]
    found = tcga_cuts.marker("UP0", cohorts, cut="median")
    reasons = found.tables["skipped"].set_index("cohort")["reason"]
    assert "no gene 'UP0'" in reasons["lacking"] and "too few events" in reasons["few"]

    *each, pooled = found.table.query("group == 'high'").itertuples()
    logs = np.log([row.hazard_ratio for row in each])
    assert (pooled.cohort, pooled.n) == ("pooled", 450) and logs.min() < np.log(
        pooled.hazard_ratio
    ) < logs.max()
    se = np.log(pooled.ci_high / pooled.hazard_ratio) / t.ppf(0.975, 2)
    assert pooled.p_value == pytest.approx(2 * t.sf(np.log(pooled.hazard_ratio) / se, 2))


def test_at_best_cuts_the_pooled_claim_is_of_the_uncut_marker():
    found = tcga_cuts.marker(
        "UP0", [tcga_cuts.load_cohort(expression=logged(amounts(seed))) for seed in (1, 2)]
    )
    pooled = found.table.query("cohort == 'pooled' and group == 'per_sd'").iloc[0]
    assert f"hazard ratio per SD {pooled['hazard_ratio']:.2f}" in found.verdict


def test_an_interaction_cannot_be_tested_if_a_group_has_one_arm():
    table = TABLE.assign(arm=TABLE["arm"].where(TABLE["UP0"] < TABLE["UP0"].median(), "drug"))
    found = marker("UP0", table, treatment="arm")
    assert found.interaction["hazard_ratio"].isna().tolist() == [False, True]
    assert found.interaction["interaction_p"].isna().all() and "cannot be compared" in found.verdict


def test_a_clinical_column_can_be_read_as_the_marker():
    cohort = tcga_cuts.load_cohort(expression=TABLE, genes="age")
    assert values(tcga_cuts.marker("age", cohort, cut=60)).tolist() == TABLE["age"].tolist()


def test_noise_is_seldom_significant_at_its_best_cut():
    cohort, names = (
        tcga_cuts.load_cohort(expression=amounts(rows=120, others=100)),
        [f"NOISE{at}" for at in range(100)],
    )
    best = tcga_cuts.marker(names, cohort).table.query("group == 'high'")
    assert (best["p_value"] < 0.05).sum() <= 10 and (best["p_value"] < 0.5).sum() >= 35
    assert (best["uncorrected_hazard_ratio"].map(np.log).abs() > best["hazard_ratio"].map(np.log).abs()).all()


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        ("UPO", {}, "no gene 'UPO'. Did you mean UP"),
        ("UP0/NOIS1", {}, "no gene 'NOIS1'. Did you mean NOISE1"),
        ("UP0/UP0", {}, "divides a gene by itself"),
        ("UP0/NONE", {}, "NONE is the same in every patient"),
        ("age", {}, "read as a clinical column.*--genes 'age'"),
        ("UP0/", {}, "neither a gene nor a ratio"),
        ("__import__('os')", {}, "no gene"),
        ("", {}, "Name a gene"),
        ("UP0", {"cut": 1e6}, "outside the data, and leaves a group empty: UP0 runs from"),
        ("UP0", {"cut": "60.0001,60.0002"}, "no patient lies between two of the cuts"),
        ("UP0", {"cut": "medain"}, "cut cannot be 'medain'. Choose from: best, median"),
        ("UP0", {"cut": "5,50%"}, "mixes shares and values"),
        ("UP0", {"cut": "100%"}, "not between 0% and 100%"),
        ("ZEROS", {"cut": "tertiles"}, "empty, as 94% of the patients have the same value, 0"),
        ("ZEROS", {"cut": "best"}, "too many of its values are equal"),
        (
            "mine",
            {"signature": ["UP0", "X1", "X2"]},
            "2 of the 3 genes of mine were not found.*at least half",
        ),
        ("UP0", {"signature": {"growth": GROWTH}}, "--signature has no effect.*It defines growth"),
        ("UP0", {"treatment": "arm", "cut": "best"}, "--cut best cannot go with --treatment"),
        ("UP0", {"treatment": "arm", "where": "arm=drug"}, "'arm' has only one level, drug"),
        ("UP0", {"treatment": "age"}, "compares two arms.*levels"),
        ("UP0", {"treatment": "arm", "covariates": "arm"}, "is the treatment"),
        ("UP0", {"folds": 3}, "folds is not an option of marker"),
    ],
)
def test_bad_input_gets_its_own_message(names, options, message):
    with pytest.raises(InputError, match=message):
        marker(names, TABLE.assign(NONE=0.0, ZEROS=np.maximum(TABLE.index - 140, 0) * 30.5), **options)
