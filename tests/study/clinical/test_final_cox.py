from dataclasses import replace

import lifelines
import numpy as np
import pandas as pd
import pytest

from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.study.clinical.cox_table import cox_table
from tcga_cuts.study.clinical.factors import Factor, Factors
from tcga_cuts.study.clinical.final_cox import effects, final_cox
from tests.study.clinical.synthetic import staged_cohort

COHORT = staged_cohort(0, patients=120, events=60, genes=5, carriers=1, design="entry")
VALUES = COHORT.expression.values


@pytest.fixture
def fitted(monkeypatch):
    """The models that lifelines has fitted."""
    models, fit = [], lifelines.CoxPHFitter.fit
    monkeypatch.setattr(
        lifelines.CoxPHFitter, "fit", lambda *a, **k: models.append(fit(*a, **k)) or models[-1]
    )
    return models


def test_lifelines_fits_what_can_be_fitted_in_any_unit_and_with_odd_strata(fitted):
    stratum = np.arange(120) % 2
    stratum[np.flatnonzero(COHORT.outcome.event)[0]], stratum[np.flatnonzero(~COHORT.outcome.event)[:3]] = (
        2,
        3,
    )
    outcome = replace(COHORT.outcome, stratum=stratum)
    design = np.column_stack([VALUES[:, 0] * 1e9, stratum, VALUES[:, 1] * 1e-9, VALUES[:, 0] - VALUES[:, 1]])
    found, own = final_cox(design, outcome), refit_cox(design, outcome)
    assert found.status == ("ok", "constant", "ok", "collinear")
    assert found.se[[0, 2]] * design[:, [0, 2]].std(axis=0, ddof=1) == pytest.approx(
        fitted[0].standard_errors_.values
    )
    np.testing.assert_allclose(found.coef, own.coef, rtol=1e-7)
    np.testing.assert_allclose(found.se, own.se, rtol=1e-5)


def test_a_separating_term_has_no_ratio_and_the_others_have_theirs_without_its_patients():
    spared = ~COHORT.outcome.event & (np.arange(120) % 4 == 0)
    separating, other = effects(np.column_stack([spared, VALUES[:, 0]]), COHORT.outcome)
    (expected,) = effects(VALUES[~spared, :1], COHORT.outcome.take(~spared))
    assert (separating.status, separating.hazard_ratio, separating.p_value) == ("infinite", None, None)
    assert other.hazard_ratio.high == pytest.approx(expected.hazard_ratio.high, rel=1e-4)


def test_no_level_is_put_against_a_reference_that_the_model_lacks():
    stage, age = COHORT.clinical["stage"], COHORT.clinical["age"]
    each = Factor("age", age.where(stage != "I")), Factor("stage", stage, ("I", "II", "III", "IV"))
    rows = cox_table(COHORT.outcome, Factors(120, each), Factor("genes", pd.Series(VALUES[:, 0]))).rows
    assert [(row.alone.status, row.adjusted.status) for row in rows[-3:]] == [("ok", "collinear")] * 3
