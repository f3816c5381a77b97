"""The figures of one validation, as validation.json holds them. Undefined figures are None."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.cohort.time_units import PER_YEAR
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.absolute_risk import AbsoluteRisk, CumulativeHazard
from tcga_cuts.numerics.survival.auc import FALSE_POSITIVES, auc_times, time_dependent_roc
from tcga_cuts.numerics.survival.brier import integrated_brier
from tcga_cuts.numerics.survival.concordance import harrell_gain, harrell_interval, proportion, uno_interval
from tcga_cuts.numerics.survival.log_rank import log_rank_p
from tcga_cuts.numerics.survival.product_limit import enters_late, product_limit, rows_by_stratum
from tcga_cuts.numerics.survival.refit import Z_95, refit_cox
from tcga_cuts.numerics.survival.scores import brier_horizon
from tcga_cuts.study.curves.kaplan_meier import group_curves, median_follow_up, survival_at, time_axis
from tcga_cuts.study.diagnostics.calibration import calibration, like_sized_groups
from tcga_cuts.study.evaluation.risk_groups import GROUP_NAMES
from tcga_cuts.study.evaluation.times import landmark_time
from tcga_cuts.study.models.prediction import Prediction

Figures = dict[str, Any]
_POINT_BANDS = 4


def measure(
    prediction: Prediction, outcome: Survival, seen: Bools, further: list[str], terms: Floats
) -> Figures:
    """`further` names covariates, beyond the model's, that the genes must add to; `terms` encodes them."""
    model, score, until = prediction.model, prediction.score, prediction.known_until
    last = float(np.fmin.reduce(until, initial=model.last_time))
    horizon = min(brier_horizon(outcome), last)
    landmark = landmark_time(replace(outcome, time=np.minimum(outcome.time, last)), model.time_unit)
    predicted, known = prediction.survival(np.array([landmark]))[:, 0], prediction.stratum >= 0
    axis, labels = time_axis(outcome, model.time_unit), np.array(prediction.groups)
    groups = {name: labels == name for name in GROUP_NAMES[len(model.risk_thresholds)] if name in labels}

    def survival(rows: Bools) -> Figures:
        """Nothing is predicted for a group unless it is for every patient in it."""
        return {
            "predicted": _defined(predicted[rows].mean()),
            "observed": survival_at(outcome.take(rows), landmark),
        }

    figures = {
        "patients": len(outcome),
        "events": int(outcome.event.sum()),
        "competing_events": None if outcome.competing is None else int(outcome.competing.sum()),
        "delayed_entry": enters_late(outcome),
        "training_patients": int(seen.sum()),
        "patients_with_absolute_risk": int(known.sum()),
        "median_follow_up": median_follow_up(outcome),
        "harrell_c": harrell_interval(outcome, score),
        "uno_c": uno_interval(outcome, score, horizon),
        **_added_by_genes(prediction, outcome, further, terms),
        "auc": _rocs(outcome, score, model.time_unit),
        "horizon": horizon,
        **_brier_scores(prediction, outcome, horizon),
        "calibration_slope": _last_coefficient(prediction.log_hazard[:, None], outcome),
        "landmark_time": landmark,
        "mean_survival": survival(known if known.any() else ~known),
        "calibration": calibration(outcome.take(known), predicted[known], landmark) if known.any() else [],
        "time_axis": axis,
        "risk_groups": group_curves(outcome, groups, axis),
        "group_survival": [survival(rows) for rows in groups.values()],
        "log_rank_p": _defined(log_rank_p(outcome, np.unique(labels, return_inverse=True)[1])),
        "by_points": [],
        "point_groups": [],
    }
    if model.has_points and model.genes:
        points = prediction.from_genes.astype(int)
        bands = {_span(points[rows]): rows for rows in like_sized_groups(points, _POINT_BANDS)}
        figures["point_groups"] = group_curves(outcome, bands, axis)
        figures["by_points"] = [
            {"points": total, "patients": int(rows.sum()), "events": int(outcome.event[rows].sum())}
            | survival(rows)
            for total, rows in ((total, points == total) for total in np.unique(points).tolist())
        ]
    return figures


def estimate(value: float, se: float) -> dict[str, float]:
    return {"value": value, "low": value - Z_95 * se, "high": value + Z_95 * se}


def _added_by_genes(prediction: Prediction, outcome: Survival, further: list[str], terms: Floats) -> Figures:
    """Covariates are fitted afresh beside the genes' score, so it gets no credit for standing in for them."""
    model, genes = prediction.model, prediction.from_genes
    rows = np.flatnonzero(~np.isnan(terms).any(axis=1))
    unit = 1.0 if model.has_points else float(genes.std()) or 1.0
    design = np.column_stack([prediction.terms, terms, (genes - genes[0]).round(9) / unit])
    figures: Figures = {
        "adjusted_for": [*(effect.name for effect in model.covariates), *further],
        "gene_log_hazard_ratio": _last_coefficient(design[rows], outcome.take(rows)),
        "clinical_c": None,
        "c_gain": None,
    }
    if model.covariates and model.genes:
        coef = np.concatenate([effect.coef_without_genes or effect.coef for effect in model.covariates])
        clinical = (prediction.terms * coef).sum(axis=1)
        gain = harrell_gain(outcome, prediction.score, clinical)
        figures |= {"clinical_c": harrell_interval(outcome, clinical), "c_gain": gain and estimate(*gain)}
    return figures


def _last_coefficient(design: Floats, outcome: Survival) -> dict[str, float] | None:
    fit = refit_cox(design.round(9), outcome)
    return estimate(float(fit.coef[-1]), float(fit.se[-1])) if fit.status[-1] == "ok" else None


def _rocs(outcome: Survival, score: Floats, time_unit: str) -> list[Figures]:
    return [
        {"years": years, "time": time, **proportion(roc.auc, roc.se)}
        | {
            "false_positive": FALSE_POSITIVES.round(4).tolist(),
            "true_positive": roc.sensitivity.round(4).tolist(),
        }
        for years, time in auc_times(outcome, PER_YEAR.get(time_unit, math.inf)).items()
        if math.isfinite((roc := time_dependent_roc(outcome, outcome, score, time)).auc)
    ]


def _brier_scores(prediction: Prediction, outcome: Survival, horizon: float) -> Figures:
    """A useful model has to beat giving all the patients of a stratum this cohort's own curve for it."""
    outcome, hazards = replace(outcome, stratum=prediction.stratum), {}
    for code, rows in rows_by_stratum(prediction.stratum, len(outcome)).items():
        if code >= 0:
            curve = product_limit(outcome.take(rows))
            with np.errstate(divide="ignore"):
                hazards[code] = CumulativeHazard(curve.time, np.log(np.abs(np.log(curve.survival.clip(0)))))
    risk, zeros = prediction.model.absolute_risk, np.zeros(len(outcome))
    return {
        "ibs": _defined(
            integrated_brier(outcome, outcome, risk, prediction.log_hazard, horizon, prediction.terms)
        ),
        "ibs_without_model": _defined(
            integrated_brier(outcome, outcome, AbsoluteRisk(hazards), zeros, horizon)
        ),
    }


def _span(points: Ints) -> str:
    return "–".join(map(str, np.unique([points.min(), points.max()]))) + " points"


def _defined(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
