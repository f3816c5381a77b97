"""Each gene that a model cuts: its cuts in print, its smooth effect, and its groups' curves."""

from collections import defaultdict
from functools import partial
from itertools import pairwise

import numpy as np

from tcga_cuts.methods.table import METHODS
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.curves.gene_curves import curve_alone, gene_curve
from tcga_cuts.study.curves.kaplan_meier import TimeAxis, group_curves
from tcga_cuts.study.curves.printed_cuts import printed_cut
from tcga_cuts.study.diagnostics.records import CutGene
from tcga_cuts.study.models.effects import GeneEffect, Step

_MOST_CUTS_IN_A_PLOT = 2


def describe_genes(analysis: Analysis, axis: TimeAxis) -> dict[str, CutGene]:
    """By gene id, in the order of the input."""
    effects: dict[str, dict[str, GeneEffect]] = defaultdict(dict)
    for method in filter(analysis.models.__contains__, METHODS):
        for effect in analysis.models[method].genes:
            if effect.cuts:
                effects[effect.gene][method] = effect
    genes = enumerate(analysis.study.cohort.expression.genes)
    return {gene: _gene(analysis, column, effects[gene], axis) for column, gene in genes if gene in effects}


def _gene(analysis: Analysis, column: int, effects: dict[str, GeneEffect], axis: TimeAxis) -> CutGene:
    """Only the rows where it was measured count."""
    dataset = analysis.study.dataset
    measured = np.isfinite(dataset.values[:, column])
    stored, outcome = dataset.values[measured, column], analysis.study.cohort.survival.take(measured)
    values = stored.astype(np.float64)
    with_median = np.append(stored, stored.dtype.type(np.median(values)))  # which a missing value becomes
    printed = {step.cut: printed_cut(step.cut, with_median) for own in effects.values() for step in own.cuts}
    steps = {name: [step for step in own.cuts if not step.boundary] for name, own in effects.items()}
    chosen = {name: own for name, own in steps.items() if own}
    if not chosen:
        return CutGene(tuple(printed.items()))

    every_cut = np.array([step.cut for own in chosen.values() for step in own])
    places, gam = np.flatnonzero(analysis.split.genes == column), analysis.gam
    if gam and len(places):
        curve, alone = gene_curve(values, every_cut, partial(gam.curve, int(places[0]))), False
    else:
        curve, alone = curve_alone(values, every_cut, outcome, dataset.covariates[measured]), True
    method = next(iter(chosen))
    dividing = _strongest(chosen[method])
    level = np.searchsorted(dividing, values, side="right")
    labels = _group_labels([printed[cut] for cut in dividing])
    groups = {label: level == number for number, label in enumerate(labels)}
    return CutGene(tuple(printed.items()), curve, alone, method, group_curves(outcome, groups, axis))


def _strongest(steps: list[Step]) -> list[float]:
    return sorted(step.cut for step in sorted(steps, key=lambda step: -abs(step.coef))[:_MOST_CUTS_IN_A_PLOT])


def _group_labels(cuts: list[str]) -> list[str]:
    return [f"< {cuts[0]}", *(f"{low} to < {high}" for low, high in pairwise(cuts)), f"≥ {cuts[-1]}"]
