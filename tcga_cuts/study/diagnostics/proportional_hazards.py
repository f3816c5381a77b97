"""Whether a term's effect drifts with time: Grambsch and Therneau's test of scaled Schoenfeld residuals."""

import math
import warnings

import numpy as np
import pandas as pd
from lifelines import CoxPHFitter
from lifelines.exceptions import ConvergenceError
from lifelines.statistics import proportional_hazard_test

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.refit import refit_cox


def drift_p_values(design: Floats, outcome: Survival) -> list[float | None]:
    """A p-value for each column of a joint Cox model, against the rank of time.

    A column without a finite estimate of its own is left out of the model, and gets None.
    """
    p_values: list[float | None] = [None] * design.shape[1]
    columns = np.arange(design.shape[1])
    while (refit := refit_cox(design[:, columns], outcome)).status.count("ok") < len(columns):
        columns = columns[np.array(refit.status) == "ok"]
    if not len(columns):
        return p_values

    terms = pd.DataFrame(design[:, columns]).add_prefix("term")
    table = terms.assign(time=outcome.time, event=outcome.event)
    try:
        with warnings.catch_warnings(action="ignore"):  # advice on rare terms, which the refit has vetted
            # lifelines fits standardised columns. Starting at the optimum saves nearly all its steps.
            start = refit.coef * terms.std().to_numpy()
            fitted = CoxPHFitter().fit(table, "time", "event", initial_point=start)
            tested = proportional_hazard_test(fitted, table, time_transform="rank")
    except (ConvergenceError, np.linalg.LinAlgError):
        return p_values
    for column, p_value in zip(columns, tested.p_value.tolist(), strict=True):
        p_values[column] = p_value if math.isfinite(p_value) else None
    return p_values
