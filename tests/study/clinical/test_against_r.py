"""Tables 1 and 2 and the decision curve against R's survival 3.5-3: see make_reference.R."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.study.clinical.cox_table import cox_table
from tcga_cuts.study.clinical.decision_curve import decision_curve
from tcga_cuts.study.clinical.factors import Factor, Factors
from tcga_cuts.study.clinical.patients import patient_table

DESIGNS = ("plain", "strata", "entry", "competing", "all")


def r_values(name):
    return pd.read_csv(Path(__file__).with_name("r_values") / f"{name}.csv")


COHORT = r_values("cohort")


def outcome_of(design):
    def under(own, values):
        return values.to_numpy() if design in (own, "all") else None

    return Survival(
        COHORT["time"].to_numpy(dtype=float),
        COHORT["status"].to_numpy() == 1,
        under("entry", COHORT["entry"].astype(float)),
        under("strata", COHORT["stratum"]),
        under("competing", COHORT["status"] == 2),
    )


def factor(name):
    levels = sorted(set(COHORT[name].dropna())) if name in ("stage", "sex") else ()
    return Factor(name, COHORT[name], tuple(levels))


def factors(*names):
    return Factors(len(COHORT), tuple(map(factor, names)))


@pytest.mark.parametrize("design", DESIGNS)
def test_table_2_equals_coxph(design):
    rows = cox_table(outcome_of(design), factors("age", "stage", "sex"), factor("genes")).rows
    by_term = {row.factor + (row.term if row.reference else ""): row for row in rows}
    expected = r_values("cox").query("design == @design")
    assert set(by_term) - set(expected["term"]) == {"stageI", "sexfemale"}
    assert by_term["stageI"].adjusted.status == "reference"
    for own in expected.itertuples():
        effect = by_term[own.term].adjusted if own.adjusted else by_term[own.term].alone
        ratio = effect.hazard_ratio
        assert (effect.patients, effect.events) == (own.n, own.events)
        assert (ratio.value, ratio.low, ratio.high, effect.p_value) == pytest.approx(
            (own.hazard_ratio, own.ci_low, own.ci_high, own.p_value), rel=1e-6
        )


def test_a_curved_number_is_given_at_its_knots_against_the_middle_one():
    low, middle, high = cox_table(outcome_of("plain"), factors("size"), factor("genes")).rows[1:]
    for row, own in zip((low, high), r_values("curved").itertuples(), strict=True):
        ratio = row.alone.hazard_ratio
        assert (row.term, row.reference, middle.term) == (f"at {own.at}", *[f"at {own.against}"] * 2)
        assert (ratio.value, ratio.low, ratio.high) == pytest.approx(
            (own.hazard_ratio, own.ci_low, own.ci_high)
        )


@pytest.mark.parametrize("design", DESIGNS)
def test_net_benefit_equals_that_from_survfit(design):
    curve = decision_curve(outcome_of(design), {"genes": COHORT["risk"].to_numpy()}, 15.0)
    for own in r_values("net_benefit").query("design == @design").itertuples():
        found = curve.net_benefit[own.model][curve.thresholds.index(own.threshold)]
        assert found == pytest.approx(own.net_benefit, abs=1e-12)


def test_there_is_no_net_benefit_where_follow_up_ends_too_soon():
    outcome = Survival(np.array([1.0, 2, 3, 9]), np.array([True, False, False, False]))
    risks = {"genes": np.array([0.5, 0.3, 0.1, 0.05])}
    curve = decision_curve(outcome, risks, 5.0)
    by_threshold = dict(zip(curve.thresholds, curve.net_benefit["genes"], strict=True))
    assert (by_threshold[0.2], by_threshold[0.4]) == (None, 0.25)
    assert decision_curve(outcome, risks, 10.0) is None


def test_table_1_counts_every_patient_and_tests_as_r_does():
    groups = {
        name: (COHORT["group"] == name).to_numpy() for name in ("low", "average", "intermediate", "high")
    }
    table = patient_table(outcome_of("competing"), factors("age", "stage"), groups)
    age, stage = table.characteristics
    assert [group.label for group in table.groups] == ["all", "low", "intermediate", "high"]
    assert table.groups[0].competing_events == (COHORT["status"] == 2).sum()
    counted = np.sum([stage.missing, *(level.counts for level in stage.levels)], axis=0)
    assert counted.tolist() == [group.patients for group in table.groups]
    assert age.quartiles[-1].median == COHORT["age"][groups["high"]].median()
    assert [age.p_value, stage.p_value] == pytest.approx(r_values("groups")["p_value"].tolist())
