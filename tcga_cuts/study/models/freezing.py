"""Turning a fit into a model that needs nothing else."""

from itertools import pairwise

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.cohort.normalisation import is_raw_counts
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.absolute_risk import AbsoluteRisk, fit_absolute_risk
from tcga_cuts.numerics.survival.null_model import fit_null
from tcga_cuts.numerics.survival.product_limit import enters_late, rows_by_stratum
from tcga_cuts.study.evaluation.risk_groups import risk_thresholds
from tcga_cuts.study.models.model import (
    QUANTILES,
    Baseline,
    CovariateEffect,
    GeneEffect,
    Model,
    Step,
    Training,
)
from tcga_cuts.study.models.recognition import name_hash, profile_hash
from tcga_cuts.study.preparation import Study


def freeze(study: Study, split: Split, method: str, fit: Fit) -> Model:
    """`split` is the one whose genes the fit's terms count."""
    cohort, sample, origin = study.cohort, split.sample_of(split.rows), study.cohort.origin
    expression, outcome = cohort.expression, sample.outcome
    eta = fit.linear_predictor(sample.values, sample.covariates)
    centre, events, late = 0.0, None, False
    baselines: tuple[Baseline, ...] = ()
    coefs = [fit.covariate_coef]
    if isinstance(outcome, Survival):
        centre, events, late = float(eta.mean()), int(outcome.event.sum()), enters_late(outcome)
        risk = fit_absolute_risk(outcome, eta - centre, sample.covariates)
        baselines = _baselines(outcome, risk, cohort.strata)
        coefs += [fit_null(outcome, sample.covariates).coef, risk.competing_coef]
    used = np.union1d(fit.terms.gene, np.flatnonzero(fit.slopes)).astype(int)
    profiles = map(profile_hash, cohort.patients, expression.values[:, split.genes[used]])
    ends = np.cumsum([0, *(len(covariate.term_labels) for covariate in study.covariates)])
    as_given = study.settings.normalise == "none" or is_raw_counts(expression)
    return Model(
        method=method,
        family=outcome.family,
        expression_unit=expression.unit,
        time_unit=origin.time_unit,
        genes=tuple(_gene_effect(study, split, fit, place) for place in used),
        covariates=tuple(
            CovariateEffect(
                own.name, own.levels, *(tuple(coef[start:end].tolist()) for coef in coefs), own.knots
            )  # type: ignore[call-arg, arg-type]
            for own, (start, end) in zip(study.covariates, pairwise(ends), strict=True)
        ),
        offset=fit.intercept - centre,
        risk_thresholds=tuple(risk_thresholds(eta - centre).tolist()),
        baseline=baselines[0] if baselines and not cohort.strata else None,
        training=Training(
            cohort.name,
            study.settings.protocol,
            len(sample),
            events,
            tuple(sorted(set(map(name_hash, cohort.patients)))),
            tuple(sorted(set(profiles) - {""})),
            origin.endpoint,
            len(expression.genes) + len(expression.excluded_genes),
            origin.subgroup,
            origin.max_time,
            late,
        ),
        normalisation=expression.normalisation or ("none" if as_given else "auto"),
        count_floor=expression.count_floor,
        count_log_base=expression.count_log_base,
        shares_of_measured=True,
        has_points=fit.points is not None,
        strata=study.settings.strata if cohort.strata else (),
        stratum_baselines=baselines if cohort.strata else (),
    )


def fit_baseline(outcome: Survival, score: Floats) -> Baseline:
    """For an outcome without strata."""
    return _baselines(outcome, fit_absolute_risk(outcome, score), ())[0]


def _baselines(outcome: Survival, risk: AbsoluteRisk, labels: tuple[str, ...]) -> tuple[Baseline, ...]:
    return tuple(
        Baseline(
            tuple(risk.hazards[code].time.tolist()),
            tuple(np.exp(-risk.hazards[code].at(np.zeros(1), risk.hazards[code].time)[0]).tolist()),
            tuple(risk.hazards[code].log_hazard.tolist()),
            float(outcome.time[rows].max()),
            labels[code] if labels else "",
            *(tuple(own.tolist()) for own in risk.competing.get(code, ())),
        )
        for code, rows in rows_by_stratum(outcome.stratum, len(outcome)).items()
        if outcome.event[rows].any()
    )


def _gene_effect(study: Study, split: Split, fit: Fit, place: int) -> GeneEffect:
    expression, column = study.cohort.expression, split.genes[place]
    measured = expression.values[split.rows, column].astype(np.float64)
    measured = measured[np.isfinite(measured)]
    steps = tuple(
        Step(
            _as_written(float(fit.terms.cut[term]), expression.values.dtype),
            float(fit.coef[term]),
            float(np.mean(measured < fit.terms.cut[term])),
            bool(fit.terms.boundary[term]),
            0 if fit.points is None else int(fit.points[term]),
        )
        for term in range(*fit.terms.starts[place : place + 2])
    )
    return GeneEffect(
        gene=expression.genes[column],
        symbol=expression.symbols[column],
        cuts=steps,
        slope=float(fit.slopes[place]) if len(fit.slopes) else 0.0,
        median=float(split.medians[place]),
        quantiles=tuple(np.quantile(measured, QUANTILES).tolist()),
    )


def _as_written(cut: float, stored_as: np.dtype) -> float:
    """A cut on a single-precision value must hold for the file's own digits, which can be a hair lower."""
    if stored_as == np.float32 and float(np.float32(cut)) == cut:
        return min(cut, float(str(np.float32(cut))))
    return cut
