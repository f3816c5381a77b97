"""The outer cross-validation: every method fitted without a fold, then scored on it."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.tasks.fingerprint import fingerprint
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.fitting.folds import assign_folds
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tcga_cuts.numerics.survival.scores import brier_horizon, harrell_c, integrated_brier, survival_curves
from tcga_cuts.study.evaluation.risk_groups import risk_groups, risk_thresholds


@dataclass(frozen=True)
class Plan:
    dataset: Dataset
    settings: Settings
    methods: tuple[str, ...]
    folds: Ints
    genes: Ints | None  # under `paper`, those screened on all rows
    horizon: float | None  # of the Brier score; None for each fold's own last time
    landmark: float  # when held-out survival is predicted for


class FoldScore(NamedTuple):
    """One method on one fold. The lists follow the fold's rows."""

    aic: float
    ibs: float
    c_index: float
    n_cuts: int
    status: str
    risk_score: list[float]
    risk_group: list[str]
    survival: list[float]


@dataclass(frozen=True)
class Comparison:
    plan: Plan
    scores: list[dict[str, FoldScore]]  # per fold, by method


def outer_folds(dataset: Dataset, settings: Settings) -> Ints:
    events = dataset.outcome.marked
    folds = assign_folds(events, dataset.units, settings.folds, (settings.seed, 0))
    if folds.max() + 1 < settings.folds:
        raise InputError(
            f"{settings.folds} folds need at least as many patients with an event, but there are "
            f"{folds.max() + 1}. Lower --folds."
        )
    return folds


def plan_comparison(whole: Split, methods: tuple[str, ...], landmark: float) -> Plan:
    dataset, settings = whole.dataset, replace(whole.settings, bootstrap=0)
    plan = Plan(dataset, settings, methods, outer_folds(dataset, settings), None, None, landmark)
    if settings.nested:
        return replace(plan, horizon=brier_horizon(cast(Survival, dataset.outcome)))
    return replace(plan, genes=whole.genes)


def compare(plan: Plan, runner: Runner) -> Comparison:
    folds = range(plan.settings.folds)
    scored = runner.map(score_fold, plan, folds, key=fingerprint(plan), description="Cross-validating")
    return Comparison(plan, [{name: FoldScore(*own) for name, own in fold.items()} for fold in scored])


def training_split(plan: Plan, fold: int) -> Split:
    rows = np.flatnonzero(plan.folds != fold)
    return Split(plan.dataset, plan.settings, rows, genes=plan.genes, label=(1, fold))


def score_fold(plan: Plan, fold: int) -> dict[str, FoldScore]:
    split = training_split(plan, fold)
    held_out = np.flatnonzero(plan.folds == fold)
    return {name: score_fit(plan, split, METHODS[name].fit(split), held_out) for name in plan.methods}


def score_fit(plan: Plan, split: Split, fit: Any, held_out: Ints) -> FoldScore:
    training, test = split.sample, split.sample_of(held_out)
    trained_on, observed = cast(Survival, training.outcome), cast(Survival, test.outcome)
    fitted: Floats = fit.linear_predictor(training.values, training.covariates)
    eta = fit.linear_predictor(test.values, test.covariates) - fitted.mean()
    fitted = fitted - fitted.mean()
    baseline = PartialLikelihood(trained_on, "efron").baseline(fitted)
    # Under `paper` the censoring curve is the fold's own, as in pec.
    censoring = trained_on if plan.settings.nested else observed
    return FoldScore(
        aic=fit.aic,
        ibs=integrated_brier(observed, censoring, *baseline, eta, plan.horizon),
        c_index=harrell_c(observed, eta),
        n_cuts=fit.n_cuts,
        status=fit.status,
        risk_score=eta.tolist(),
        risk_group=risk_groups(eta, risk_thresholds(fitted)),
        survival=survival_curves(*baseline, eta, np.array([plan.landmark]))[:, 0].tolist(),
    )
