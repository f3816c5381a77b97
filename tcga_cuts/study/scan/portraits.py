"""What one gene's figures show: the two groups' curves, the statistic at every cut, and the smooth effect."""

from typing import TypedDict

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.scan.search import sort_gene, trace
from tcga_cuts.study.curves.gene_curves import GeneCurve, curve_alone, expression_axis
from tcga_cuts.study.curves.kaplan_meier import Curve, TimeAxis, group_curves

_MOST_POINTS = 240


class Portrait(TypedDict):
    """Positions run from 0 to 1 along the axis of `smooth`."""

    groups: tuple[Curve, ...]  # low, then high
    smooth: GeneCurve
    cut_position: float
    positions: list[float]
    z: list[float]


def portrait(column: Floats, cut: float, scoring: Scoring, axis: TimeAxis) -> Portrait:
    """Of a gene that can be cut. `column` has a value for each row of the cohort, or NaN."""
    gene = sort_gene(column)
    cuts, measured = trace(gene, scoring.scores(gene.measured)), ~np.isnan(column)
    spread = np.linspace(0, len(cuts.z) - 1, _MOST_POINTS).round().astype(np.int64)
    kept = np.union1d(spread, [np.abs(cuts.z).argmax()])
    tried = gene.values[0, cuts.place[kept] + 1].astype(np.float64)
    values = column[measured].astype(np.float64)
    outcome, along = scoring.outcome.take(measured), expression_axis(values, tried)
    return Portrait(
        groups=group_curves(outcome, {"Low": values < cut, "High": values >= cut}, axis),
        smooth=curve_alone(values, tried, outcome, scoring.covariates[measured]),
        cut_position=float(along.position(np.array(cut))),
        positions=along.position(tried).round(4).tolist(),
        z=cuts.z[kept].round(3).tolist(),
    )
