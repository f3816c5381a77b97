"""Table 2: the hazard ratios of the genes and of each clinical factor, alone and adjusted."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.cohort.splines import Knots, spline_terms
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.study.clinical.factors import Factor, Factors
from tcga_cuts.study.clinical.final_cox import effects
from tcga_cuts.study.clinical.records import CoxRow, CoxTable, Effect


class _Terms(NamedTuple):
    """One factor's part of the model."""

    name: str
    values: Floats  # rows × terms, NaN where the factor is unknown
    labels: Sequence[str]  # of the table's rows, the reference among them
    reference: str = ""


def cox_table(outcome: Survival, factors: Factors, genes: Factor) -> CoxTable:
    """`genes` is their score as a number, or their groups as levels, and is known for every patient.

    A number whose effect is curved has a row for each knot of its spline, against the middle knot.
    """
    knots = factors.knots_by_factor(outcome)
    parts = [*map(_terms, factors.each, knots), _terms(genes, ())]
    *clinical, of_genes = zip(parts, _adjusted(parts, outcome, factors.complete), strict=True)
    rows = list(_rows(*of_genes, outcome, of_genes=True))
    rows += [row for part, adjusted in clinical for row in _rows(part, adjusted, outcome, of_genes=False)]
    return CoxTable(tuple(rows))


def _adjusted(parts: list[_Terms], outcome: Survival, rows: Ints) -> list[list[Effect]]:
    """Each part's effects in the joint model. Of two terms that say the same, the later is collinear."""
    if len(parts) == 1:
        return [[]]
    joint = iter(effects(np.hstack([part.values[rows] for part in parts]), outcome.take(rows)))
    return [list(islice(joint, part.values.shape[1])) for part in parts]


def _terms(factor: Factor, knots: Knots) -> _Terms:
    if factor.levels:
        return _Terms(factor.name, factor.straight_terms, factor.levels, factor.levels[0])
    if not knots:
        return _Terms(factor.name, factor.straight_terms, [f"per {factor.unit}"])
    # The same curves, in terms that are each 1 at one knot and 0 at the others.
    middle, at_knots = (len(knots) - 1) // 2, spline_terms(np.array(knots), knots)
    contrasts = np.delete(at_knots - at_knots[middle], middle, axis=0)
    values = (spline_terms(factor.straight_terms[:, 0], knots) - at_knots[middle]) @ np.linalg.inv(contrasts)
    labels = [f"at {knot:.6g}" for knot in knots]
    return _Terms(factor.name, values, labels, labels[middle])


def _rows(part: _Terms, adjusted: list[Effect], outcome: Survival, *, of_genes: bool) -> Iterator[CoxRow]:
    known = np.flatnonzero(~np.isnan(part.values).any(axis=1))
    alone = _with_reference(effects(part.values[known], outcome.take(known)), part)
    adjusted = adjusted and _with_reference(adjusted, part)
    for at, label in enumerate(part.labels):
        yield CoxRow(
            part.name, label, part.reference, of_genes, alone[at], adjusted[at] if adjusted else None
        )


def _with_reference(fitted: list[Effect], part: _Terms) -> list[Effect]:
    if not part.reference:
        return fitted
    if any(effect.status == "collinear" for effect in fitted):  # the others are then against a mixture
        fitted = [Effect(effect.patients, effect.events, "collinear") for effect in fitted]
    at = part.labels.index(part.reference)
    return [*fitted[:at], Effect(fitted[0].patients, fitted[0].events, "reference"), *fitted[at:]]
