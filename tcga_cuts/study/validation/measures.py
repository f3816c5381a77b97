"""How well a saved model did on one cohort."""

import math
from dataclasses import replace

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.cohort.time_units import PER_YEAR
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.absolute_risk import AbsoluteRisk, CumulativeHazard
from tcga_cuts.numerics.survival.auc import FALSE_POSITIVES, auc_times, time_dependent_roc
from tcga_cuts.numerics.survival.brier import integrated_brier
from tcga_cuts.numerics.survival.concordance import (
    Proportion,
    harrell_gain,
    harrell_interval,
    proportion,
    uno_interval,
)
from tcga_cuts.numerics.survival.product_limit import enters_late, product_limit, rows_by_stratum
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.numerics.survival.scores import brier_horizon
from tcga_cuts.study.clinical.factors import Factors
from tcga_cuts.study.clinical.final_cox import final_cox
from tcga_cuts.study.clinical.of_score import findings_of_score
from tcga_cuts.study.clinical.scores import GeneScore
from tcga_cuts.study.curves.kaplan_meier import group_curves, median_follow_up, survival_at, time_axis
from tcga_cuts.study.curves.log_rank import log_rank_test
from tcga_cuts.study.diagnostics.calibration import calibration, like_sized_groups
from tcga_cuts.study.evaluation.risk_groups import GROUP_NAMES
from tcga_cuts.study.evaluation.times import landmark_time
from tcga_cuts.study.intervals import Interval
from tcga_cuts.study.models.prediction import Prediction
from tcga_cuts.study.validation.records import Auc, GroupSurvival, Measures, PointsSurvival

_POINT_BANDS = 4


def measure(
    prediction: Prediction, cohort: Cohort, seen: Bools, factors: Factors, further: list[str], terms: Floats
) -> Measures:
    """Discrimination, calibration and added value. `seen` marks the patients that the model was fitted on.

    `further` names covariates, beyond the model's, that the genes must add to; `terms` encodes them.
    """
    model, score, outcome = prediction.model, prediction.score, cohort.survival
    last = float(np.fmin.reduce(prediction.known_until, initial=model.last_time))
    horizon = min(brier_horizon(outcome), last)
    landmark = landmark_time(replace(outcome, time=np.minimum(outcome.time, last)), model.time_unit)
    predicted, known = prediction.survival(np.array([landmark]))[:, 0], prediction.stratum >= 0
    axis, labels = time_axis(outcome, model.time_unit), np.array(prediction.groups)
    groups = {name: labels == name for name in GROUP_NAMES[len(model.risk_thresholds)] if name in labels}
    genes = GeneScore.of(model.method, prediction.from_genes, points=model.has_points)
    points = genes.values.astype(int) if model.has_points and model.genes else np.empty(0, dtype=int)
    bands = {_span(points[rows]): rows for rows in like_sized_groups(points, _POINT_BANDS)}
    clinical_c, c_gain = _against_own_covariates(prediction, outcome)
    ibs, ibs_without_model = _brier_scores(prediction, outcome, horizon)

    def survival(rows: Bools) -> GroupSurvival:
        """Nothing is predicted for a group unless it is for every patient in it."""
        return GroupSurvival(_defined(predicted[rows].mean()), survival_at(outcome.take(rows), landmark))

    def with_total(total: int) -> PointsSurvival:
        rows = points == total
        own = survival(rows)
        return PointsSurvival(
            own.predicted, own.observed, total, int(rows.sum()), int(outcome.event[rows].sum())
        )

    return Measures(
        patients=len(outcome),
        events=int(outcome.event.sum()),
        competing_events=None if outcome.competing is None else int(outcome.competing.sum()),
        delayed_entry=enters_late(outcome),
        training_patients=int(seen.sum()),
        patients_with_absolute_risk=int(known.sum()),
        median_follow_up=median_follow_up(outcome),
        harrell_c=_share(harrell_interval(outcome, score)),
        uno_c=_share(uno_interval(outcome, score, horizon)),
        adjusted_for=(*(effect.name for effect in model.covariates), *further),
        # Covariates are fitted afresh beside the genes, which so get no credit for standing in for them.
        gene_log_hazard_ratio=_last_coefficient(
            np.column_stack([prediction.terms, terms, genes.values]), outcome
        ),
        clinical_c=clinical_c,
        c_gain=c_gain,
        auc=_rocs(outcome, score, model.time_unit),
        horizon=horizon,
        ibs=ibs,
        ibs_without_model=ibs_without_model,
        calibration_slope=_last_coefficient(prediction.log_hazard[:, None], outcome),
        landmark_time=landmark,
        mean_survival=survival(known if known.any() else ~known),
        calibration=calibration(outcome.take(known), predicted[known], landmark) if known.any() else (),
        time_axis=axis,
        risk_groups=group_curves(outcome, groups, axis),
        group_survival=tuple(map(survival, groups.values())),
        log_rank_p=_defined(log_rank_test(outcome, np.unique(labels, return_inverse=True)[1])),
        by_points=tuple(map(with_total, np.unique(points).tolist())),
        point_groups=group_curves(outcome, bands, axis),
        clinical=findings_of_score(cohort, factors, genes, groups, landmark, 1 - predicted),
    )


def _against_own_covariates(
    prediction: Prediction, outcome: Survival
) -> tuple[Interval | None, Interval | None]:
    """The C-index of the saved model of the covariates alone, and the whole model's gain over it."""
    model = prediction.model
    if not (model.covariates and model.genes):
        return None, None
    coef = np.concatenate([effect.coef_without_genes or effect.coef for effect in model.covariates])
    clinical = (prediction.terms * coef).sum(axis=1)
    gain = harrell_gain(outcome, prediction.score, clinical)
    return _share(harrell_interval(outcome, clinical)), _normal(*gain) if gain else None


def _last_coefficient(design: Floats, outcome: Survival) -> Interval | None:
    """Among the rows that have every term."""
    rows = np.flatnonzero(~np.isnan(design).any(axis=1))
    fit = final_cox(design[rows].round(9), outcome.take(rows))
    return _normal(float(fit.coef[-1]), float(fit.se[-1])) if fit.status[-1] == "ok" else None


def _rocs(outcome: Survival, score: Floats, time_unit: str) -> tuple[Auc, ...]:
    return tuple(
        Auc(
            **proportion(roc.auc, roc.se),
            years=years,
            time=time,
            false_positive=tuple(FALSE_POSITIVES.round(4).tolist()),
            true_positive=tuple(roc.sensitivity.round(4).tolist()),
        )
        for years, time in auc_times(outcome, PER_YEAR.get(time_unit, math.inf)).items()
        if math.isfinite((roc := time_dependent_roc(outcome, outcome, score, time)).auc)
    )


def _brier_scores(
    prediction: Prediction, outcome: Survival, horizon: float
) -> tuple[float | None, float | None]:
    """The model's, and the one to beat: that of giving everyone this cohort's own curve for their stratum."""
    outcome, hazards = replace(outcome, stratum=prediction.stratum), {}
    for code, rows in rows_by_stratum(prediction.stratum, len(outcome)).items():
        if code >= 0:
            curve = product_limit(outcome.take(rows))
            with np.errstate(divide="ignore"):
                hazards[code] = CumulativeHazard(curve.time, np.log(np.abs(np.log(curve.survival.clip(0)))))
    risk, zeros = prediction.model.absolute_risk, np.zeros(len(outcome))
    of_model = integrated_brier(outcome, outcome, risk, prediction.log_hazard, horizon, prediction.terms)
    return _defined(of_model), _defined(
        integrated_brier(outcome, outcome, AbsoluteRisk(hazards), zeros, horizon)
    )


def _normal(value: float, se: float) -> Interval:
    return Interval(value, value - Z_95 * se, value + Z_95 * se)


def _share(found: Proportion | None) -> Interval | None:
    return Interval(**found) if found else None


def _span(points: Ints) -> str:
    return "–".join(map(str, np.unique([points.min(), points.max()]))) + " points"


def _defined(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
