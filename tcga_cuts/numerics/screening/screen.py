"""Fit one model per gene, a block of genes at a time on a pool of threads, and keep the best."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from tcga_cuts.base import progress
from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.numerics.outcomes import Outcome, Response, Survival
from tcga_cuts.numerics.screening.brier import integrated_brier
from tcga_cuts.numerics.screening.cox import fit_cox
from tcga_cuts.numerics.screening.glm import fit_glm
from tcga_cuts.numerics.screening.lanes import WIDTH
from tcga_cuts.numerics.screening.ranks import rank_tiles
from tcga_cuts.numerics.screening.risk_sets import RiskSets, risk_sets
from tcga_cuts.numerics.screening.status import STATUS_NAMES, Status
from tcga_cuts.numerics.screening.tiles import empty_tiles, read_tiles

__all__ = ["STATUS_NAMES", "Scale", "Screen", "Status", "best_genes", "filter_genes", "screen_genes"]

Scale = Literal["values", "ranks"]

# Takes training rows and some genes, as positions in the matrix. Says which of the genes can be cut there.
Usable = Callable[[Ints, Ints], Bools]

# Takes tiles and their statuses, which it may change. Returns coef, se, aic and, if there is one, ibs.
_Model = Callable[[Floats, Ints], tuple[Floats, ...]]

_BLOCK = 256  # genes: enough to make Python's share small, few enough to stay in cache


@dataclass(frozen=True)
class Screen:
    """One entry per gene. Figures are NaN for a gene that could not be scored."""

    coef: Floats
    se: Floats
    aic: Floats
    ibs: Floats
    status: Ints  # positions in STATUS_NAMES
    kept: Bools


def screen_genes(
    values: Floats,
    outcome: Outcome,
    *,
    rows: Ints | None = None,
    top: int = 50,
    scale: Scale = "values",
    threads: int = 1,
    brier: bool = True,
    covariates: Floats | None = None,
    usable: Usable | None = None,
) -> Screen:
    """Keep the `top` genes by AIC and, for a survival outcome, the `top` by integrated Brier score.

    `values` is samples × genes, and is never copied whole. Only the training `rows`, which may repeat,
    are read. With `brier=False` only the Cox models are fitted. A gene that is not `usable` gives its
    place to the next; only the leaders are asked about.
    """
    _check_options(top, scale, threads)
    values = _readable(values, len(outcome))
    rows = given_rows = _training_rows(rows, len(values))
    training = outcome.take(rows)
    model: _Model
    if isinstance(training, Survival):
        _check_survival(training)
        sets = risk_sets(training)
        rows, model = rows[sets.order], partial(_cox_model, sets, brier)
    else:
        _check_response(training)
        model = partial(_response_model, training)

    (coef, se, aic, ibs), status = _fit_all(values, rows, model, scale, threads)
    infinite = status == Status.INFINITE_COEFFICIENT
    coef[infinite], se[infinite] = np.copysign(np.inf, coef[infinite]), np.nan
    status[(status == Status.OK) & ~np.isfinite(coef)] = Status.NOT_CONVERGED
    for figure in coef, se, aic, ibs:
        figure[~_scored(status)] = np.nan
    kept = np.zeros(len(status), dtype=bool)
    for scores in aic, ibs:
        best, refused = _best(scores, top, usable and partial(usable, given_rows))
        kept[best], status[refused] = True, Status.NO_CUT
    return Screen(coef, se, aic, ibs, status, kept)


def best_genes(
    values: Floats,
    outcome: Outcome,
    row_sets: Sequence[Ints],
    *,
    top: int = 50,
    scale: Scale = "values",
    threads: int = 1,
    covariates: Floats | None = None,
    usable: Usable | None = None,
) -> list[Ints]:
    """For each set of training rows, the genes that `screen_genes` keeps."""
    screen = partial(
        screen_genes, top=top, scale=scale, threads=threads, covariates=covariates, usable=usable
    )
    return [np.flatnonzero(screen(values, outcome, rows=rows).kept) for rows in row_sets]


def filter_genes(values: Floats, rows: Ints | None = None, *, threads: int = 1) -> Ints:
    """Each gene's status before any model is fitted: OK for those that the screen would score."""
    rows = _training_rows(rows, len(values))
    return _fit_all(_readable(values, len(values)), rows, lambda tiles, status: (), "values", threads)[1]


def _fit_all(values: Floats, rows: Ints, model: _Model, scale: Scale, threads: int) -> tuple[Floats, Ints]:
    genes = values.shape[1]
    figures = np.full((4, genes), np.nan)
    status = np.empty(genes, dtype=np.int8)
    own = threading.local()

    def fit_block(first: int) -> int:
        count = min(_BLOCK, genes - first)
        if not hasattr(own, "tiles"):
            own.tiles = empty_tiles(-(-min(_BLOCK, genes) // WIDTH), len(rows))
        tiles = own.tiles[: -(-count // WIDTH)]
        with np.errstate(all="ignore"):  # genes that already have a status go through with the rest
            block_status = read_tiles(values, rows, first, tiles)
            if scale == "ranks":
                rank_tiles(tiles, block_status)
            for figure, fitted in zip(figures, model(tiles, block_status), strict=False):
                figure[first : first + count] = fitted.ravel()[:count]
        status[first : first + count] = block_status.ravel()[:count]
        return count

    with progress.task("Screening genes", genes) as advance:
        pool = ThreadPoolExecutor(threads)
        try:
            for count in (pool.map if threads > 1 else map)(fit_block, range(0, genes, _BLOCK)):
                advance(count)
        finally:
            pool.shutdown(cancel_futures=True)
    return figures, status


def _cox_model(sets: RiskSets, brier: bool, tiles: Floats, status: Ints) -> tuple[Floats, ...]:
    fits = fit_cox(tiles, sets, status)
    fits.coef[~_scored(status)] = np.nan
    figures = fits.coef, fits.information**-0.5, 2 - 2 * fits.log_likelihood
    return (*figures, integrated_brier(tiles, sets, fits)) if brier else figures


def _response_model(response: Response, tiles: Floats, status: Ints) -> tuple[Floats, ...]:
    return fit_glm(tiles, response, status)


def _scored(status: Ints) -> Bools:
    return (status == Status.OK) | (status == Status.INFINITE_COEFFICIENT)


def _best(scores: Floats, top: int, usable: Callable[[Ints], Bools] | None) -> tuple[Ints, Ints]:
    """The usable genes with the lowest `top` scores (of equal ones, the earlier), and those passed over."""
    order = np.argsort(scores, kind="stable")[: np.count_nonzero(~np.isnan(scores))]
    if usable is None:
        return order[:top], order[:0]
    passed = np.zeros(0, dtype=bool)
    while passed.sum() < top and len(passed) < len(order):
        passed = np.append(passed, usable(order[len(passed) : 2 * len(passed) + top]))
    within = np.cumsum(passed) - passed < top
    return order[: len(passed)][passed & within], order[: len(passed)][~passed & within]


def _check_options(top: int, scale: str, threads: int) -> None:
    if top < 1:
        raise InputError(f"The number of genes to keep must be at least 1, not {top}.")
    if scale not in ("values", "ranks"):
        raise InputError(f"Genes are screened on 'values' or 'ranks', not {scale!r}.")
    if threads < 1:
        raise InputError(f"The number of threads must be at least 1, not {threads}.")


def _readable(values: Floats, samples: int) -> Floats:
    """A read-only view, so that arrays and memory maps share one compiled kernel."""
    view = np.asarray(values).view()
    if view.ndim != 2 or len(view) != samples:
        raise InputError(
            f"The expression matrix has shape {view.shape}; it needs a row for each of the "
            f"{samples} outcomes and a column for each gene."
        )
    if view.dtype not in (np.float32, np.float64):
        view = view.astype(np.float64)
    view.flags.writeable = False
    return view


def _training_rows(rows: Ints | None, samples: int) -> Ints:
    rows = np.arange(samples) if rows is None else np.asarray(rows)
    if rows.size == 0:
        raise InputError("There are no patients to screen genes on.")
    if rows.ndim != 1 or rows.dtype.kind not in "iu" or rows.min() < 0 or rows.max() >= samples:
        raise InputError(f"Training rows must be a list of positions from 0 to {samples - 1}.")
    return rows.astype(np.intp)


def _check_survival(outcome: Survival) -> None:
    usable = np.isfinite(outcome.time) & (outcome.time >= 0)
    if not usable.all():
        raise InputError(f"A survival time is {outcome.time[~usable][0]:g}. Leave such patients out.")
    if not outcome.time.any():
        raise InputError("Every survival time is zero. Check the time column.")
    if not outcome.event.any():
        raise InputError(
            f"None of the {len(outcome)} patients had an event, so genes cannot be screened. "
            "Check the event column and its coding."
        )


def _check_response(outcome: Response) -> None:
    value = outcome.value
    usable = np.isfinite(value)
    if outcome.family != "continuous":
        usable &= np.isin(value, (0, 1)) if outcome.family == "binary" else value >= 0
    if not usable.all():
        raise InputError(f"A {outcome.family} outcome cannot be {value[~usable][0]:g}. Check its column.")
    if value.min() == value.max():
        raise InputError(
            f"The outcome is {value[0]:g} for all {len(value)} patients, so genes cannot be screened. "
            "Check its column."
        )
