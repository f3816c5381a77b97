"""Adapted models as a reader needs them: the cuts to apply by hand, and what each total of points means."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.study.curves.printed_cuts import printed_cut
from tcga_cuts.study.evaluation.risk_groups import risk_groups
from tcga_cuts.study.intervals import Interval
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.platforms import values_of


@dataclass(frozen=True)
class CutLine:
    gene: str
    symbol: str
    cut: float
    printed: str  # in enough digits to move no reference sample across it
    coef: float
    points: int  # +1 if at or above is riskier, -1 if below is; 0 outside a panel
    share_above: float  # of the reference samples
    barely_expressed: bool


@dataclass(frozen=True)
class TotalLine:
    points: int
    samples: int  # of the reference
    group: str
    survival: tuple[Interval, ...]  # 1 minus the risk at each time; none if it takes more than the points


@dataclass(frozen=True)
class Likeness:
    """How the reference samples' points follow the score of all genes."""

    points: tuple[int, ...]
    scores: tuple[float, ...]
    correlation: float


@dataclass(frozen=True)
class AdaptedCuts:
    cuts: tuple[CutLine, ...]
    times: tuple[float, ...]
    totals: tuple[TotalLine, ...]
    likeness: Likeness | None


def describe_cuts(models: Mapping[str, Model], reference: Expression, times: Sequence[float]) -> AdaptedCuts:
    """Of the last of the adapted models, which has the cuts. `reference` is in their unit."""
    first, model = next(iter(models.values())), list(models.values())[-1]
    values = values_of(model, reference)
    cuts = tuple(
        CutLine(
            gene=effect.gene,
            symbol=effect.symbol,
            cut=step.cut,
            printed=printed_cut(float(f"{step.cut:.7g}"), _to_seven_digits(own)),
            coef=step.coef,
            points=step.points,
            share_above=1 - step.share_below,
            barely_expressed=effect.barely_expressed,
        )
        for effect, own in zip(model.genes, values.T, strict=True)
        for step in effect.cuts
    )
    if not (model.has_points and cuts):
        return AdaptedCuts(cuts, (), (), None)
    points, likeness = model.points(values).astype(int), None
    if first.on_ranks:
        scores = first.gene_score(values_of(first, reference))
        correlation = float(np.corrcoef(points, scores)[0, 1])
        likeness = Likeness(tuple(points.tolist()), tuple(scores.tolist()), correlation)
    times = () if model.covariates or model.strata else tuple(times)
    return AdaptedCuts(
        cuts, times, _totals(model, cuts, np.bincount(points, minlength=len(cuts) + 1), times), likeness
    )


def _totals(
    model: Model, cuts: Sequence[CutLine], samples: np.ndarray, times: Sequence[float]
) -> tuple[TotalLine, ...]:
    totals = np.arange(len(samples))
    lowest = model.offset + sum(cut.coef for cut in cuts if cut.points < 0)
    scores = lowest + totals * abs(cuts[0].coef)
    groups = [""] * len(totals) if model.covariates else risk_groups(scores, model.risk_thresholds)
    lines = [TotalLine(total, int(samples[total]), groups[total], ()) for total in totals.tolist()]
    stratum, terms = np.zeros(len(totals), dtype=np.int64), np.empty((len(totals), 0))
    for time in times:
        ends = np.column_stack(model.survival_with_interval(scores, time, stratum, terms)).tolist()
        lines = [
            replace(line, survival=(*line.survival, Interval(*own)))
            for line, own in zip(lines, ends, strict=True)
        ]
    return tuple(lines)


def _to_seven_digits(values: Floats) -> Floats:
    """An adapted cut lies a hair below a value, to hold in single precision. A reader needs the value."""
    return np.array([float(f"{value:.7g}") for value in values[np.isfinite(values)]])
