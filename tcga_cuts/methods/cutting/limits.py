"""Limits on the number of cuts per gene. Each returns the terms that go on, unpenalised ones included."""

import numpy as np

from tcga_cuts.base.arrays import Bools
from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.cutting.relocation import relocate
from tcga_cuts.numerics.solver.candidates import Terms
from tcga_cuts.numerics.solver.neighbours import largest_per_gene, merge_runs
from tcga_cuts.numerics.solver.path import lambda_grid
from tcga_cuts.numerics.solver.walk import Goal


def pick_per_gene(lasso: Lasso, count: int, *, exactly: bool) -> Terms:
    """Walk each gene's own path until it has `count` terms. With `exactly`, genes that fall short go."""
    nested = lasso.settings.nested
    terms, coef = lasso.penalised, lasso.first_terms_per_gene(Goal(int(count), runs=nested))
    picked = largest_per_gene(
        merge_runs(coef, terms.place, lowest=False) if nested else coef, terms.gene, count
    )
    if nested:
        picked = relocate(lasso, picked, prune=not exactly)
    if exactly:
        picked &= _is_full(lasso.penalised, picked, count)
    return _with_unpenalised(lasso, picked)


def pick_jointly(lasso: Lasso, count: int) -> Terms:
    """The one-step rule: a gene's terms are taken from the joint path where it first has `count` cuts."""
    path, terms = lasso.path(), lasso.penalised
    picked = np.zeros(len(terms), dtype=bool)
    if path.lambda_max == 0:
        return _with_unpenalised(lasso, picked)
    for penalty in lambda_grid(path.lambda_max)[1:]:
        settled = _is_full(terms, picked, count)
        if settled.all() or not len(path.advance(np.array([penalty])).coef):
            break
        coef = merge_runs(lasso.on_indicators(path.coef)[: len(terms)], terms.place, lowest=False)
        picked = np.where(settled, picked, largest_per_gene(lasso.spread_out(coef), terms.gene, count))
    return _with_unpenalised(lasso, picked)


def _is_full(terms: Terms, picked: Bools, count: int) -> Bools:
    """For each term, whether its gene has all its cuts."""
    return np.bincount(terms.gene[picked], minlength=terms.gene_count)[terms.gene] == count


def _with_unpenalised(lasso: Lasso, picked: Bools) -> Terms:
    kept = lasso.terms.weight == 0
    kept[~kept] = picked
    return lasso.terms.take(kept)
