"""One cut per gene, placed as most analyses do. The lasso then chooses among genes, as in biniLasso."""

from collections.abc import Callable
from typing import cast

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.cutting.selection import fit_lasso
from tcga_cuts.methods.fitting.dataset import Sample
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.scan.maxstat import maximally_selected_all


def fit_median(split: Split) -> Fit:
    """The genes that a lasso keeps, each cut at its median."""
    return _fit(split, _median_cuts)


def fit_maxstat(split: Split) -> Fit:
    """The genes that a lasso keeps, each cut where its log-rank statistic is largest."""
    return _fit(split, _log_rank_cuts)


def _fit(split: Split, place: Callable[[Sample], list[Floats]]) -> Fit:
    return fit_lasso(
        split,
        lambda part: Lasso(
            part.sample, part.train, part.candidates.usable(place(part.training)), part.settings
        ),
    )


def _median_cuts(sample: Sample) -> list[Floats]:
    """Where half the values tie at the least (zero, usually), the cut is the next value up."""
    ordered, rows = np.sort(sample.values.T), len(sample)  # sorting is quicker than numpy's median
    medians = (ordered[:, (rows - 1) // 2] + ordered[:, rows // 2]) / 2
    return [
        np.array([median]) if median > own[0] else own[own > median][:1]
        for own, median in zip(ordered, medians, strict=True)
    ]


def _log_rank_cuts(sample: Sample) -> list[Floats]:
    best = maximally_selected_all(sample.values, cast(Survival, sample.outcome))
    return [np.array([] if found is None else [found.cut]) for found in best]
