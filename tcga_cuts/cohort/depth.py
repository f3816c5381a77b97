"""The caution for a cohort in which the samples' depth or quality alone predicts the outcome."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.notes import Notes
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.cohort.count_forms import find_count_form, judged_genes, sample_totals
from tcga_cuts.cohort.normalisation import FEWEST_GENES
from tcga_cuts.numerics.outcomes import Outcome, Survival

_LEVEL = 0.005  # for each of the two measures
_LEAST_C = 0.55
_FEWEST_GENES = 15
_OVERALL_LEVEL = "overall level of expression"
_SHARED_BY_MOST = 0.5  # the median gene's correlation with the level, where genes are few


def warn_of_depth(
    expression: Expression,
    outcome: Outcome,
    notes: Notes,
    covariates: Floats | None = None,
    *,
    is_divided: bool = False,
    reads: Floats | None = None,
) -> None:
    """Warn if the samples' overall level or number of detected genes tracks the outcome beyond `covariates`.

    `expression` is the whole matrix as it was read, and `is_divided` says that it is then normalised.
    `reads` are the samples' totals, if the values are already known to be counts.
    """
    known = np.empty((len(outcome), 0)) if covariates is None else covariates
    found = [
        f"{name} ({evidence})"
        for name, measure in _measures(expression, reads).items()
        if (evidence := _evidence(measure, outcome, known))
    ]
    if not found:
        return
    consequence = (
        "The counts are normalised for depth, but whatever made it differ, such as a batch or degraded "
        "tissue, may have moved genes too"
        if is_divided
        else "A gene can then seem prognostic only because it follows the samples' depth, quality or batch"
    )
    notes.warn(
        f"The outcome is tracked by the samples' {' and by their '.join(found)}. {consequence}. If the batch "
        "is known, give it to --strata or --covariates."
    )


def _measures(expression: Expression, reads: Floats | None) -> dict[str, Floats]:
    """What can be told of each sample's depth and quality, by name."""
    values = expression.values
    if values.shape[1] < _FEWEST_GENES:
        return {}
    if values.shape[1] < FEWEST_GENES:  # a few chosen genes may rise together because they are prognostic
        deviations = _deviations(judged_genes(values))
        level = _level(deviations)
        is_common = level.nunique() > 1 and deviations.corrwith(level).median() >= _SHARED_BY_MOST
        return {_OVERALL_LEVEL: level.to_numpy()} if is_common else {}
    detected = {"number of detected genes": _detected_genes(values)}
    if reads is None and (form := find_count_form(expression)) is not None:
        reads = sample_totals(values, form)
    if reads is not None:
        return {"sequencing depth": reads} | detected
    return {_OVERALL_LEVEL: _level(_deviations(judged_genes(values))).to_numpy()} | detected


def _level(deviations: pd.DataFrame) -> pd.Series:
    return deviations.median(axis=1).fillna(0)


def _deviations(judged: Floats) -> pd.DataFrame:
    """Samples × the genes that vary in most: each value's distance from the median, in quartile ranges."""
    ordered, measured = np.sort(judged, axis=0), (~np.isnan(judged)).sum(axis=0)
    genes = np.arange(judged.shape[1])
    low, median, high = (ordered[(measured - 1) * quarter // 4, genes] for quarter in (1, 2, 3))
    varies = (low < median) & (median < high)
    return pd.DataFrame((judged[:, varies] - median[varies]) / (high - low)[varies])


def _detected_genes(values: Floats) -> Floats:
    """How many genes each sample has above the matrix's lowest value, which is usually zero."""
    lowest = np.fmin.reduce(values, axis=None)
    return np.array([np.count_nonzero(sample > lowest) for sample in values])


def _evidence(measure: Floats, outcome: Outcome, covariates: Floats) -> str:
    """How well the measure alone predicts, in words; empty if chance could do as much."""
    from tcga_cuts.numerics.refit import refit
    from tcga_cuts.numerics.survival.scores import harrell_c

    ranks = pd.Series(measure).rank(pct=True).to_numpy()
    fit = refit(np.column_stack([covariates, ranks]), outcome)
    p_value = chdtrc(1, max(0, 2 * (fit.log_likelihood - refit(covariates, outcome).log_likelihood)))
    if not p_value < _LEVEL:
        return ""
    if not isinstance(outcome, Survival):
        return f"p = {p_value:.1g}"
    c_index = harrell_c(outcome, ranks)
    worse, c_index = ("higher", c_index) if c_index >= 0.5 else ("lower", 1 - c_index)
    return f"{worse} is worse; alone it gives a C-index of {c_index:.2f}" if c_index >= _LEAST_C else ""
