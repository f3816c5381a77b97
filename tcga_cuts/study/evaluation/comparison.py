"""The outer cross-validation: every method fitted without a fold, then scored on it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, cast

import numpy as np

from tcga_cuts.base import seeds
from tcga_cuts.base.arrays import Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.tasks.fingerprint import fingerprint
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.fitting.fit import Comparator, Fit
from tcga_cuts.methods.fitting.folds import assign_folds
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.absolute_risk import fit_absolute_risk
from tcga_cuts.numerics.survival.brier import integrated_brier
from tcga_cuts.numerics.survival.scores import brier_horizon, harrell_c
from tcga_cuts.study.evaluation.gene_scores import gene_part, inner_score, separates
from tcga_cuts.study.evaluation.risk_groups import risk_groups, risk_thresholds

_PARTS = 3


@dataclass(frozen=True)
class Plan:
    dataset: Dataset
    settings: Settings
    methods: tuple[str, ...]
    folds: Ints
    genes: Ints | None  # under `paper`, those screened on all rows
    horizon: float | None  # of the Brier score; None for each fold's own last time
    landmark: float  # when held-out survival is predicted for
    combines: bool = False  # the genes' score will be combined with clinical factors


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
    points: list[int]  # of a panel: how many of its cuts a row is on the riskier side of
    c_by_size: list[float]  # of its first 1, 2, ... cuts, up to the most allowed
    gene_score: list[float]  # without the covariates, less the training rows' mean; a panel's is in points
    genes_alone: bool  # False if the covariates could not be taken out of `gene_score`
    c_genes: float
    inner_score: Sequence[float] = ()  # of the training rows, as if held out; only if the plan combines


@dataclass(frozen=True)
class Comparison:
    plan: Plan
    scores: list[dict[str, FoldScore]]  # per fold, by method

    def c_index_of(self, method: str) -> Literal["genes", "clinical", "both"]:
        """What the method's score, and so its C-index, draws on."""
        if method == "clinical":
            return "clinical"
        return "both" if self.plan.dataset.covariates.shape[1] else "genes"

    def relative(self, method: str, fold: int, metric: str) -> float:
        """The method's figure over the Cox-GAM's in the same fold; NaN if that is undefined or 0."""
        own, gam = (getattr(self.scores[fold][name], metric) for name in (method, "cgam"))
        return own / gam if gam else np.nan

    def held_out(self, method: str, field: str) -> np.ndarray:
        """One of a `FoldScore`'s lists for all patients, in the cohort's order."""
        by_fold = np.concatenate([getattr(scores[method], field) for scores in self.scores])
        return by_fold[np.argsort(np.argsort(self.plan.folds, kind="stable"))]


def outer_folds(dataset: Dataset, settings: Settings) -> Ints:
    """Each row's fold, from 0."""
    events = dataset.outcome.marked
    folds = assign_folds(events, dataset.units, settings.folds, (settings.seed, seeds.OUTER_FOLDS))
    if folds.max() + 1 < settings.folds:
        raise InputError(
            f"{settings.folds} folds need at least as many patients with an event, but there are "
            f"{folds.max() + 1}. Lower --folds."
        )
    return folds


def plan_comparison(
    whole: Split, methods: tuple[str, ...], landmark: float, *, combines: bool = False
) -> Plan:
    """All that a worker needs to score any one fold."""
    dataset, settings = whole.dataset, replace(whole.settings, bootstrap=0, show=())
    plan = Plan(dataset, settings, methods, outer_folds(dataset, settings), None, None, landmark, combines)
    if settings.nested:
        return replace(plan, horizon=brier_horizon(cast(Survival, dataset.outcome)))
    return replace(plan, genes=whole.genes)


@contextmanager
def comparing(plan: Plan, runner: Runner) -> Iterator[Callable[[], Comparison]]:
    """Start on the folds, and yield a function that waits for them."""
    folds = range(plan.settings.folds)
    with runner.start(
        score_fold, plan, folds, key=fingerprint(plan), description="Cross-validating"
    ) as scored:
        yield lambda: Comparison(plan, [{name: FoldScore(*own[name]) for name in own} for own in scored()])


def compare(plan: Plan, runner: Runner) -> Comparison:
    """Every fold's scores."""
    with comparing(plan, runner) as comparison:
        return comparison()


def training_split(plan: Plan, fold: int) -> Split:
    """The rows outside the fold. They alone decide whether a covariate is a curve."""
    rows = np.flatnonzero(plan.folds != fold)
    return Split(
        plan.dataset.curved_on(rows), plan.settings, rows, genes=plan.genes, label=(seeds.IN_OUTER_FOLD, fold)
    )


def score_fold(plan: Plan, fold: int) -> dict[str, FoldScore]:
    """Each method, fitted without the fold and scored on it."""
    split = training_split(plan, fold)
    held_out = np.flatnonzero(plan.folds == fold)
    parts, scores = _parts(plan, split, fold) if plan.combines else [], {}
    for name in plan.methods:
        fit = METHODS[name].fit(split)
        scores[name] = score_fit(plan, split, fit, held_out)
        if plan.combines and METHODS[name].chosen_by_user:
            scores[name] = scores[name]._replace(inner_score=inner_score(split, name, fit, parts).tolist())
    return scores


def _parts(plan: Plan, split: Split, fold: int) -> list[Split]:
    """For methods that keep no scores of inner folds. A split computes nothing until one of them asks."""
    dataset, label = split.dataset, (seeds.IN_OUTER_FOLD, fold, seeds.INNER_FOLDS)
    events, units = dataset.outcome.marked[split.rows], dataset.units[split.rows]
    part_of = assign_folds(events, units, _PARTS, (plan.settings.seed, *label))
    return [
        Split(dataset, plan.settings, split.rows[part_of != part], genes=plan.genes, label=(*label, part))
        for part in range(part_of.max() + 1)
    ]


def score_fit(plan: Plan, split: Split, fit: Fit | Comparator, held_out: Ints) -> FoldScore:
    """The figures and predictions of `fit`, which was made on `split`, for the rows `held_out`."""
    outcome, covariates = cast(Survival, plan.dataset.outcome), split.dataset.covariates
    trained_on, observed = outcome.take(split.rows), outcome.take(held_out)
    fitted, eta = split.predict(fit, split.rows), split.predict(fit, held_out)
    of_genes = gene_part(split, fit, eta, held_out) - gene_part(split, fit, fitted, split.rows).mean()
    eta, fitted = eta - fitted.mean(), fitted - fitted.mean()
    risk = fit_absolute_risk(trained_on, fitted, covariates[split.rows])
    survival = risk.survival(eta, np.array([plan.landmark]), observed.stratum, covariates[held_out])
    # Under `paper` the censoring curve is the fold's own, as in pec.
    censoring = trained_on if plan.settings.nested else observed
    points, c_by_size = _by_points(split, fit, held_out) if isinstance(fit, Fit) else ([], [])
    return FoldScore(
        aic=fit.aic,
        ibs=integrated_brier(observed, censoring, risk, eta, plan.horizon, covariates[held_out]),
        c_index=harrell_c(observed, eta),
        n_cuts=fit.n_cuts,
        status=fit.status,
        risk_score=eta.tolist(),
        risk_group=risk_groups(eta, risk_thresholds(fitted)),
        survival=survival[:, 0].tolist(),
        points=points,
        c_by_size=c_by_size,
        gene_score=of_genes.round(12).tolist(),
        genes_alone=separates(split, fit),
        c_genes=harrell_c(observed, of_genes) if separates(split, fit) else np.nan,
    )


def _by_points(split: Split, fit: Fit, held_out: Ints) -> tuple[list[int], list[float]]:
    """A panel that stopped early stands for all the larger sizes too."""
    if fit.points_by_size is None:
        return [], []
    test = split.for_fit(fit).sample_of(held_out)
    totals = fit.points_by_size @ fit.terms.indicators(test.values).T.astype(np.int64)
    etas = totals * np.abs(fit.coef).max(initial=0) + (test.covariates * fit.covariate_coef).sum(axis=1)
    c_index = [harrell_c(cast(Survival, test.outcome), eta) for eta in etas]
    points = totals[-1] + np.sum(fit.points_by_size[-1] < 0)
    return points.tolist(), c_index + c_index[-1:] * (split.settings.panel_size - len(c_index))
