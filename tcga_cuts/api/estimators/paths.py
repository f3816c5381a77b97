"""Candidates and whole lasso paths, on arrays, as the paper defines them."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from tcga_cuts.api.estimators.features import Matrix, as_frame, gene_values
from tcga_cuts.api.estimators.targets import evident_family, read_target
from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.methods.binacox import TotalVariation
from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.fitting.dataset import Sample
from tcga_cuts.methods.minilasso import UnivariateLasso
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.solver.candidates import Terms, quantile_cuts
from tcga_cuts.sources.inputs import Family

log = logging.getLogger(__name__)

_PROBLEMS = {"binilasso": Lasso, "minilasso": UnivariateLasso, "binacox": TotalVariation}
_AS_IN_THE_PAPER = Settings(protocol="paper")


@dataclass(frozen=True)
class LassoPath:
    """Lambdas and candidates are in the order given, candidates gene by gene. Unsolved lambdas have NaN."""

    lambdas: Floats
    objective: Floats
    """Per lambda: the mean negative log-likelihood, without constants, plus the penalty."""
    coef: Floats
    """Candidates × lambdas: the coefficient of each 0/1 indicator `X[:, gene] >= cut`."""
    gene: Ints
    cut: Floats
    covariate_coef: Floats
    """Covariates × lambdas."""
    intercept: Floats
    """Per lambda; 0 for a survival outcome."""
    stage_one: Floats | None
    """For miniLasso, each penalised candidate's coefficient in a model of its own; 0 for the others."""


def quantile_candidates(X: Matrix, bins: int = 50) -> list[Floats]:
    """An ascending array for each column: up to `bins` quantiles of its distinct values but the extremes."""
    bins = Settings(bins=bins).bins
    columns = gene_values(as_frame(X)).T
    return [quantile_cuts(own[~np.isnan(own), None].astype(np.float64), bins)[0] for own in columns]


def lasso_path(
    X: Matrix,
    y: ArrayLike,
    candidates: Sequence[ArrayLike],
    lambdas: ArrayLike,
    method: Literal["binilasso", "minilasso", "binacox"] = "binilasso",
    *,
    covariates: Matrix | None = None,
    weights: ArrayLike | Sequence[ArrayLike] | None = None,
    family: Family | None = None,
) -> LassoPath:
    """Solve the lasso on the indicators of `candidates`, an array for each column of X, at each lambda.

    `covariates` (rows × any number) are unpenalised. `weights` multiply the candidates' penalties, and are
    one flat array or shaped like `candidates`. `family` is read from `y` where that is unambiguous.
    A constant candidate gets 0, and so do all but one of a gene's candidates that split the rows alike.
    """
    if method not in _PROBLEMS:
        raise InputError(f"There is no path for the method {method!r}. {suggest(str(method), _PROBLEMS)}")
    sample = _sample(X, y, covariates, family)
    if len(candidates) != sample.values.shape[1]:
        raise InputError(f"candidates has {len(candidates)} entries for {sample.values.shape[1]} columns.")
    cuts = [_flat(own, "candidates") for own in candidates]
    gene, cut = np.repeat(np.arange(len(cuts)), [len(own) for own in cuts]), np.concatenate(cuts)
    penalties = _flat(lambdas, "lambdas")
    weight = np.ones(len(cut)) if weights is None else _flat(weights, "weights")
    if len(weight) != len(cut) or not (weight >= 0).all():
        raise InputError(f"weights needs a number, 0 or more, for each of the {len(cut)} candidates.")
    if not (np.isfinite(cut).all() and np.isfinite(penalties).all() and (penalties >= 0).all()):
        raise InputError("candidates and lambdas must be finite, and no lambda may be negative.")

    stand_in, solved_for = _stand_ins(sample.values, cuts, gene, weight)
    terms = Terms.weighted(len(cuts), gene[solved_for], cut[solved_for], weight[solved_for])
    lasso = _PROBLEMS[method](sample, np.arange(len(sample)), terms, _AS_IN_THE_PAPER)

    objective, chosen, chosen_coef, covariate_coef, intercept = _solve(lasso, penalties)
    coef = np.zeros((len(cut), len(penalties)))
    coef[solved_for[chosen]], coef[:, np.isnan(objective)] = chosen_coef, np.nan
    stage_one = None
    if isinstance(lasso, UnivariateLasso):
        slopes = np.zeros(len(cut) + 1)  # the last is for candidates with no stand-in
        slopes[solved_for[terms.weight > 0]] = lasso.stage_one.slope
        stage_one = slopes[stand_in]
    return LassoPath(penalties, objective, coef, gene, cut, covariate_coef, intercept, stage_one)


def _solve(lasso: Lasso, penalties: Floats) -> tuple[Floats, Ints, Floats, Floats, Floats]:
    """The objective, the terms that are ever used, their coefficients, the covariates' and the intercept.

    The last axis of each result but the second follows `penalties`.
    """
    path, order = lasso.path(), np.argsort(-penalties, kind="stable")
    steps = path.advance(penalties[order])
    if len(steps.coef) < len(order):
        log.warning("The fits stop converging at lambda %g.", penalties[order[len(steps.coef)]])
    solved, found = order[: len(steps.coef)], lasso.coefficients(steps.coef)
    is_used = (steps.coef != 0).any(axis=0)
    used, chosen = np.flatnonzero(is_used), np.flatnonzero(lasso.coefficients(is_used.astype(float)).terms)
    objective, intercept = np.full((2, len(order)), np.nan)
    penalty = np.abs(steps.coef[:, used]) @ path.weight[used]
    objective[solved] = steps.loss / len(lasso.sample) + penalties[solved] * penalty
    coef, covariate_coef = (
        np.full((size, len(order)), np.nan) for size in (len(chosen), found.covariates.shape[1])
    )
    coef[:, solved], covariate_coef[:, solved] = found.terms[:, chosen].T, found.covariates.T
    intercept[solved] = found.intercept
    return objective, chosen, coef, covariate_coef, intercept


def _sample(X: Matrix, y: ArrayLike, covariates: Matrix | None, family: Family | None) -> Sample:
    values = _filled(X)
    outcome = read_target(y, family or evident_family(y), len(values))
    if not outcome.marked.any() and outcome.family != "continuous":
        raise InputError("y has no events, so there is nothing to fit.")
    if covariates is None:
        return Sample(values, np.empty((len(values), 0)), outcome)
    table = np.reshape(covariates, (-1, 1)) if np.ndim(covariates) == 1 else covariates
    terms = gene_values(as_frame(table, "covariates"), what="covariates").astype(np.float64)
    if len(terms) != len(values) or np.isnan(terms).any():
        raise InputError(f"covariates needs a row without missing values for each of X's {len(values)}.")
    return Sample(values, terms, outcome)


def _filled(X: Matrix) -> Floats:
    """Rows × genes, laid out gene by gene, with a gene's median for its missing values."""
    is_float_matrix = type(X) is np.ndarray and X.ndim == 2 and X.size > 0 and X.dtype.kind == "f"
    if is_float_matrix and np.isfinite(values := np.array(X, np.float64, order="F")).all():
        return values  # a data frame's checks would take a tenth of the whole path's time
    values = np.array(gene_values(as_frame(X)), np.float64, order="F")
    for gene in np.flatnonzero(np.isnan(values).any(axis=0)):
        missing = np.isnan(values[:, gene])
        values[missing, gene] = 0.0 if missing.all() else np.median(values[~missing, gene])
    return values


def _stand_ins(values: Floats, cuts: list[Floats], gene: Ints, weight: Floats) -> tuple[Ints, Ints]:
    """For each candidate, the cheapest that splits the rows as it does; -1 if constant or priced out.

    Also the stand-ins themselves, by gene and then by cut.
    """
    below = np.concatenate(
        [column.searchsorted(own) for column, own in zip(np.sort(values.T), cuts, strict=True)]
    )
    division = gene * len(values) + below
    usable = np.flatnonzero((below > 0) & (below < len(values)))
    order = usable[np.lexsort((weight[usable], division[usable]))]
    cheapest = np.diff(division[order], prepend=-1) > 0
    stand_in = np.full(len(gene), -1)
    stand_in[order] = order[cheapest][np.cumsum(cheapest) - 1]
    stand_in[np.isinf(weight)] = -1
    return stand_in, order[cheapest & np.isfinite(weight[order])]


def _flat(numbers: ArrayLike | Sequence[ArrayLike], name: str) -> Floats:
    try:
        if not isinstance(numbers, (list, tuple)):
            return np.array(numbers, np.float64).ravel()
        return np.concatenate([np.empty(0), *(np.asarray(part, np.float64).ravel() for part in numbers)])
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers: {error}.") from None
