"""Limits on the number of cuts per gene. Each returns the terms that go on, unpenalised ones included."""

import numpy as np

from tcga_cuts.arrays import Floats, Ints
from tcga_cuts.cutpoints.candidates import Terms
from tcga_cuts.cutpoints.lasso import Lasso
from tcga_cuts.cutpoints.neighbours import largest, merge_runs
from tcga_cuts.cutpoints.solver.path import lambda_grid

# Only the order of the coefficients is needed from these paths.
_PICK_TOLERANCE = 1e-9


def pick_per_gene(lasso: Lasso, count: int, *, exactly: bool) -> Terms:
    """Walk each gene's own path until it has `count` terms. With `exactly`, genes that fall short go."""
    starts, slopes, runs = lasso.penalised.starts, lasso.slopes, lasso.settings.nested
    picked = []
    for gene, path in lasso.gene_paths(_PICK_TOLERANCE):
        own = slice(starts[gene], starts[gene + 1])
        if path.lambda_max <= 0:
            continue
        steps = path.advance(lambda_grid(path.lambda_max)[1:], enough=count, runs=runs)
        if len(steps.coef):
            coef = steps.coef[-1, : own.stop - own.start] * slopes[own]
            best = _best(coef, lasso.penalised.place[own], count, runs)
            if len(best) == count or not exactly:
                picked.append(own.start + best)
    return _with_unpenalised(lasso, picked)


def pick_jointly(lasso: Lasso, count: int) -> Terms:
    """The one-step rule: a gene's terms are taken from the joint path where it first has `count` cuts."""
    path, starts = lasso.path(), lasso.penalised.starts
    picked = {gene: np.zeros(0, dtype=np.int64) for gene in np.flatnonzero(np.diff(starts)).tolist()}
    waiting = set(picked)
    for penalty in lambda_grid(path.lambda_max)[1:] if path.lambda_max > 0 else ():
        steps = path.advance(np.array([penalty]))
        if not waiting or not len(steps.coef):
            break
        coef = lasso.on_indicators(steps.coef[0])
        for gene in sorted(waiting):
            own = slice(starts[gene], starts[gene + 1])
            picked[gene] = own.start + _best(coef[own], lasso.penalised.place[own], count, runs=True)
            if len(picked[gene]) == count:
                waiting.remove(gene)
    return _with_unpenalised(lasso, list(picked.values()))


def _best(coef: Floats, place: Ints, count: int, runs: bool) -> Ints:
    return largest(merge_runs(coef, place, lowest=False) if runs else coef, count)


def _with_unpenalised(lasso: Lasso, picked: list[Ints]) -> Terms:
    kept = lasso.terms.weight == 0
    kept[np.flatnonzero(~kept)[np.concatenate([np.zeros(0, dtype=np.int64), *picked])]] = True
    return lasso.terms.take(kept)
