"""What the solver's kernels are given, and what they keep up to date."""

from typing import NamedTuple

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.numerics.solver.losses import Loss


class Problem(NamedTuple):
    """Terms are the indicators that `bins` stands for, then the rows of `dense`."""

    loss: Loss
    bins: Ints  # genes × rows, in the likelihood's order
    starts: Ints
    dense: Floats  # terms × all rows of the sample; folds share it, and pick theirs by `rows`
    rows: Ints
    spread: Floats  # each dense term's distance from a constant
    weight: Floats  # of each term's penalty: 0 leaves it unpenalised, infinity keeps it out
    nonnegative: bool
    group_size: int
    tolerance: float
    negligible: float  # a strength this small is rounding


class Position(NamedTuple):
    """Where on the path the solver stands."""

    coef: Floats
    eta: Floats
    work: Floats
    loss: Floats  # one number
    strength: Floats  # the lambda below which each term would enter; an upper bound for weak dense terms
    checked_residual: Floats  # for all rows of the sample, when the strengths were last updated
    working: Bools
