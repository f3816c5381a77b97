"""The unpenalised Cox model behind a table that a reader sees, fitted by lifelines."""

import math
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtr

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.refit import Z_95, Refit, refit_cox
from tcga_cuts.study.clinical.records import Effect
from tcga_cuts.study.intervals import Interval

_TIGHT = {"precision": 1e-13, "r_precision": 1e-15, "max_steps": 20}
_LARGEST_LOG = 700.0  # exp() overflows soon after


def final_cox(design: Floats, outcome: Survival) -> Refit:
    """Log hazard ratios and standard errors of `design` (rows × terms), with Efron's ties.

    Strata and delayed entry are the outcome's, and a competing event counts as censoring. lifelines stops at
    a constant, collinear or separating term, so the package's own fit finds those first, and gives the
    start. Where a term separates there is no maximum to find, and that fit's limit is returned.
    """
    first = refit_cox(design, outcome)
    fitted = np.flatnonzero(np.array(first.status) == "ok")
    if not len(fitted) or "infinite" in first.status:
        return first
    spread = design[:, fitted].std(axis=0, ddof=1)
    standardised = (design[:, fitted] - design[:, fitted].mean(axis=0)) / spread
    found = _by_lifelines(standardised, outcome, first.coef[fitted] * spread)
    if found is None:
        return first
    coef, se = first.coef.copy(), first.se.copy()
    coef[fitted], se[fitted] = found / spread
    return replace(first, coef=coef, se=se)


def effects(design: Floats, outcome: Survival) -> list[Effect]:
    """The hazard ratio, interval and Wald's p-value of each column of `design` in one joint model."""
    fit, found = final_cox(design, outcome), []
    for coef, se, status in zip(fit.coef, fit.se, fit.status, strict=True):
        effect = Effect(len(outcome), int(outcome.event.sum()), status)
        if status == "ok":
            logs = coef, coef - Z_95 * se, coef + Z_95 * se
            ratio = Interval(*(math.exp(min(log, _LARGEST_LOG)) for log in logs))
            effect = replace(effect, hazard_ratio=ratio, p_value=float(2 * ndtr(-abs(coef / se))))
        found.append(effect)
    return found


def _by_lifelines(terms: Floats, outcome: Survival, start: Floats) -> Floats | None:
    """Coefficients above standard errors (2 × terms); None if its sums overflow or cancel."""
    from lifelines import CoxPHFitter
    from lifelines.exceptions import ConvergenceError

    table = pd.DataFrame(terms).add_prefix("term").assign(time=outcome.time, event=outcome.event)
    design = {}
    if outcome.stratum is not None:
        table["stratum"], design["strata"] = outcome.stratum, "stratum"
    if outcome.entry is not None:
        table["entry"], design["entry_col"] = outcome.entry, "entry"
    # Its warnings are of what the statuses already say, or of its own use of pandas.
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            model = CoxPHFitter().fit(
                table, "time", "event", initial_point=start, fit_options=_TIGHT, **design
            )
        except ConvergenceError:
            return None
    found = np.array([model.params_, model.standard_errors_])
    return found if np.isfinite(found).all() else None
