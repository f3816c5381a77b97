"""How often each cut comes back when the whole selection, screen included, is repeated on resamples."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tcga_cuts.base import seeds
from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.tasks.fingerprint import fingerprint
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.folds import resample
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS

_FEWEST_FOR_AN_INTERVAL = 5


class FoundCut(NamedTuple):
    gene: int  # the dataset's column
    cut: float
    coef: float


class CutStability(NamedTuple):
    selection_frequency: float
    gene_frequency: float
    position_low: float
    position_high: float


Resamples = list[dict[str, list[FoundCut]]]  # per resample, by method


@dataclass(frozen=True)
class _Plan:
    dataset: Dataset
    settings: Settings


def found_cuts(split: Split, fit: Fit) -> list[FoundCut]:
    """The fit's terms, in their order."""
    columns = split.for_fit(fit).genes[fit.terms.gene].tolist()
    return [FoundCut(*term) for term in zip(columns, fit.terms.cut.tolist(), fit.coef.tolist(), strict=True)]


@contextmanager
def resampling(dataset: Dataset, settings: Settings, runner: Runner) -> Iterator[Callable[[], Resamples]]:
    """Start on the resamples, and yield a function that waits for them."""
    methods = tuple(name for name in settings.methods if METHODS[name].resampled)
    if not methods or not settings.bootstrap:
        yield list
        return
    # What changes no resample is kept out of their key.
    plan = _Plan(dataset, replace(settings, methods=methods, bootstrap=0, folds=2, show=(), panel_size=1))
    numbers = range(settings.bootstrap)
    with runner.start(_select_again, plan, numbers, key=fingerprint(plan), description="Resampling") as found:
        yield lambda: [{name: [FoundCut(*cut) for cut in own[name]] for name in own} for own in found()]


def resampled_split(dataset: Dataset, settings: Settings, number: int) -> Split:
    """The split whose rows are the bootstrap resample of that number."""
    rows = resample(dataset.outcome.marked, dataset.units, (settings.seed, seeds.IN_RESAMPLE, number))
    return Split(dataset, settings, rows, label=(seeds.IN_RESAMPLE, number))


def _select_again(plan: _Plan, number: int) -> dict[str, list[FoundCut]]:
    split = resampled_split(plan.dataset, plan.settings, number)
    fits = {name: METHODS[name].fit(split) for name in plan.settings.methods}
    return {
        name: [cut for cut, end in zip(found_cuts(split, fit), fit.terms.boundary, strict=True) if not end]
        for name, fit in fits.items()
    }


def cut_stability(own: list[FoundCut], values: Floats, resamples: list[list[FoundCut]]) -> list[CutStability]:
    """For the reported cuts of one gene, whose `values` measure distance as a share of patients.

    A resample's cut counts for the nearest reported cut of its direction. Of several that count for the
    same one, the strongest gives the position.
    """
    ordered = np.sort(values[np.isfinite(values)])
    ranks = np.searchsorted(ordered, [cut.cut for cut in own])
    signs = np.sign([cut.coef for cut in own])
    positions: list[list[float]] = [[] for _ in own]
    with_gene = 0
    for found in resamples:
        same_gene = sorted((cut for cut in found if cut.gene == own[0].gene), key=lambda cut: abs(cut.coef))
        with_gene += bool(same_gene)
        strongest = {}
        for cut in same_gene:
            distance = np.where(
                signs == np.sign(cut.coef), np.abs(ranks - np.searchsorted(ordered, cut.cut)), np.inf
            )
            if np.isfinite(distance.min()):
                strongest[int(distance.argmin())] = cut.cut
        for place, position in strongest.items():
            positions[place].append(position)
    return [
        CutStability(len(at) / len(resamples), with_gene / len(resamples), *_interval(at)) for at in positions
    ]


def _interval(positions: list[float]) -> tuple[float, float]:
    if len(positions) < _FEWEST_FOR_AN_INTERVAL:
        return math.nan, math.nan
    low, high = np.quantile(positions, [0.025, 0.975])
    return float(low), float(high)
