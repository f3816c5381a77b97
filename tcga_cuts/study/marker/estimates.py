"""A marker's hazard ratios at cuts that were fixed beforehand, and uncut. Ties are Efron's.

There may be thousands of markers, so these are the package's own fits, which the tests hold to R's.
"""

import math

import numpy as np
from scipy.special import chdtrc, ndtr

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.log_rank import log_rank_p
from tcga_cuts.numerics.survival.refit import Refit, refit_cox
from tcga_cuts.study.curves.printed_cuts import printed_cut
from tcga_cuts.study.marker.groups import Grouped, standardised
from tcga_cuts.study.marker.records import PER_SD, PER_SD_OF_LOG, Estimate
from tcga_cuts.study.scan.drift import drift_of, ratio_interval

_FITTED = ("ok", "infinite")  # the statuses of the terms that cost a degree of freedom


def fixed_estimates(grouped: Grouped, covariates: Floats) -> list[Estimate]:
    """Each group against the low one, beside `covariates` (rows × terms, maybe none)."""
    design, outcome = np.hstack([covariates, grouped.indicators]), grouped.outcome
    fit, logrank_p = refit_cox(design, outcome), defined(log_rank_p(outcome, grouped.codes))
    estimates = []
    for term, (label, cut) in enumerate(
        zip(grouped.labels[1:], grouped.cuts, strict=True), covariates.shape[1]
    ):
        estimates.append(
            Estimate(
                group=label,
                adjusted=bool(covariates.shape[1]),
                hazard_ratio=ratio_interval(fit.coef[term], fit.se[term]),
                p_value=wald_p(fit, term),
                drift=drift_of(design[:, term], np.delete(design, term, axis=1), outcome),
                cut=cut,
                printed_cut=printed_cut(cut, grouped.values),
                logrank_p=logrank_p,
            )
        )
    return estimates


def uncut_estimates(grouped: Grouped, covariates: Floats) -> list[Estimate]:
    """Per SD of the values as they are and, where they are amounts, per SD of their logarithms too."""
    terms = {PER_SD: standardised(grouped.values)}
    if grouped.marker.logarithms is not None:
        terms[PER_SD_OF_LOG] = grouped.trend
    estimates = []
    for label, term in terms.items():
        fit = refit_cox(np.column_stack([covariates, term]), grouped.outcome)
        ratio, drift = ratio_interval(fit.coef[-1], fit.se[-1]), drift_of(term, covariates, grouped.outcome)
        estimates.append(Estimate(label, bool(covariates.shape[1]), ratio, wald_p(fit, -1), drift))
    return estimates


def wald_p(fit: Refit, term: int) -> float | None:
    """None for a term with no finite estimate of its own."""
    return float(2 * ndtr(-abs(fit.coef[term] / fit.se[term]))) if fit.status[term] == "ok" else None


def likelihood_ratio_p(smaller: Floats, larger: Floats, outcome: Survival) -> float | None:
    """Of two designs (rows × terms), of which the second spans the first; None if it adds no term."""
    fits = refit_cox(smaller, outcome), refit_cox(larger, outcome)
    fewer, more = (sum(status in _FITTED for status in fit.status) for fit in fits)
    gain = max(fits[1].log_likelihood - fits[0].log_likelihood, 0.0)
    return float(chdtrc(more - fewer, 2 * gain)) if more > fewer else None


def defined(figure: float) -> float | None:
    """None for NaN."""
    return None if math.isnan(figure) else float(figure)
