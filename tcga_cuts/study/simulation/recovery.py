"""How close the cuts that a method found are to the true ones."""

import math
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.study.simulation.cohorts import Truth


class Recovery(NamedTuple):
    """Distances are means over the predictors that have an effect and got a cut; NaN if there is none."""

    n_cuts: int
    cuts_per_predictor: float  # of those with an effect
    false_cuts: int  # on those without
    missed: int
    exact_count: int  # 1 if every predictor got as many cuts as it has
    hausdorff: float
    true_to_found: float
    farthest_true_cut: float  # over all predictors; infinite if one was missed


def recovery(truth: Truth, predictor: Ints, cut: Floats) -> Recovery:
    """`predictor` and `cut` have an entry for each cut found."""
    found = [cut[predictor == column] for column in truth.active]
    counts = np.array([len(own) for own in found])
    gaps = [np.abs(true[:, None] - own) for true, own in zip(truth.cuts, found, strict=True) if len(own)]
    to_found = np.array([gap.min(axis=1).max() for gap in gaps])
    to_true = np.array([gap.min(axis=0).max() for gap in gaps])
    missed, false_cuts = len(found) - len(gaps), len(cut) - int(counts.sum())
    return Recovery(
        n_cuts=len(cut),
        cuts_per_predictor=float(counts.mean()),
        false_cuts=false_cuts,
        missed=missed,
        exact_count=int(not false_cuts and (counts == truth.cuts.shape[1]).all()),
        hausdorff=float(np.maximum(to_found, to_true).mean()) if gaps else math.nan,
        true_to_found=float(to_found.mean()) if gaps else math.nan,
        farthest_true_cut=math.inf if missed else float(to_found.max()),
    )
