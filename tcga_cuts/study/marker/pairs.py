"""Two markers together: the four groups that they form, and whether each adds to the other."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats
from tcga_cuts.methods.fitting.dataset import FEWEST_EVENTS
from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.study.curves.kaplan_meier import TimeAxis, group_curves
from tcga_cuts.study.curves.log_rank import log_rank_test
from tcga_cuts.study.marker.estimates import defined, likelihood_ratio_p
from tcga_cuts.study.marker.groups import Grouped
from tcga_cuts.study.marker.records import HIGH, PER_SD, Addition, GroupEffect, Pair
from tcga_cuts.study.scan.drift import ratio_interval


def pair_of(first: Grouped, second: Grouped, axis: TimeAxis, *, is_searched: bool) -> Pair | None:
    """None if the patients who have both have too few events.

    Groups at cuts that were searched for would flatter any test, so then only the uncut markers are tested.
    """
    has_both = ~np.isnan(first.marker.values + second.marker.values)
    first, second = first.among(has_both), second.among(has_both)
    outcome, names = first.outcome, (first.marker.name, second.marker.name)
    if outcome.event.sum() < FEWEST_EVENTS:
        return None
    additions = [*_additions(first, second, PER_SD, first.trend[:, None], second.trend[:, None])]
    if not is_searched:
        additions[:0] = _additions(first, second, HIGH, first.indicators, second.indicators)
    ranks = pd.DataFrame({0: first.values, 1: second.values}).rank()
    correlation = float(np.nan_to_num(ranks.corr().to_numpy()[0, 1]))
    pair = Pair(names, len(outcome), int(outcome.event.sum()), correlation, tuple(additions))
    if len(first.cuts) > 1 or len(second.cuts) > 1:
        return pair

    crossed = {
        f"{names[0]} {one}, {names[1]} {other}": in_one & in_other
        for one, in_one in first.members.items()
        for other, in_other in second.members.items()
    }
    present = {label: rows for label, rows in crossed.items() if rows.any()}
    reference, *others = present
    fit = refit_cox(np.column_stack([first.covariates, *(present[label] for label in others)]), outcome)
    terms = enumerate(others, first.covariates.shape[1])
    ratios = {reference: None} | {label: ratio_interval(fit.coef[at], fit.se[at]) for at, label in terms}
    groups = (
        GroupEffect(label, int(rows.sum()), int(outcome.event[rows].sum()), ratios[label])
        for label, rows in present.items()
    )
    return replace(
        pair,
        groups=tuple(groups),
        curves=group_curves(outcome, present, axis),
        logrank_p=None if is_searched else defined(log_rank_test(outcome, 2 * first.codes + second.codes)),
    )


def _additions(
    first: Grouped, second: Grouped, form: str, of_first: Floats, of_second: Floats
) -> Iterator[Addition]:
    """The hazard ratio is that of a marker's last term: its high group, or its SD."""
    names, terms = (first.marker.name, second.marker.name), (of_first, of_second)
    for own, other in (0, 1), (1, 0):
        given = np.hstack([first.covariates, terms[other]])
        both = np.hstack([given, terms[own]])
        fit = refit_cox(both, first.outcome)
        ratio = ratio_interval(fit.coef[-1], fit.se[-1])
        yield Addition(names[own], names[other], form, ratio, likelihood_ratio_p(given, both, first.outcome))
