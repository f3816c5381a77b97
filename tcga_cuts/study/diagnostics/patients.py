"""Who was analysed: follow-up, and the usual clinical characteristics."""

import re
from typing import Any

import numpy as np
import pandas as pd

from tcga_cuts.numerics.survival.product_limit import ended
from tcga_cuts.study.curves.kaplan_meier import median_follow_up, median_time
from tcga_cuts.study.preparation import Study

_USUAL = re.compile(r"age|sex|gender|stage|grade", re.IGNORECASE)
_MOST_LEVELS = 40


def describe_patients(study: Study) -> dict[str, Any]:
    outcome, clinical = study.cohort.survival, study.cohort.clinical
    names = [covariate.name for covariate in study.covariates]
    names += [name for name in clinical if name not in names and _USUAL.fullmatch(str(name))]
    censored = outcome.time[~ended(outcome)]
    return {
        "median_follow_up": median_follow_up(outcome),
        "median_if_censored": float(np.median(censored)) if len(censored) else None,
        "median_survival": median_time(outcome),
        "strata": [
            [label, int(np.sum(outcome.stratum == code)), int(outcome.event[outcome.stratum == code].sum())]
            for code, label in enumerate(study.cohort.strata)
        ],
        "characteristics": [own for name in names if (own := _characteristic(name, clinical[name]))],
    }


def _characteristic(name: str, column: pd.Series) -> dict[str, Any] | None:
    known = column.dropna()
    described = {"name": name, "missing": len(column) - len(known), "quartiles": [], "levels": []}
    if pd.api.types.is_numeric_dtype(known):
        quartiles = known.astype(float).quantile([0.25, 0.5, 0.75])
        return described | {"quartiles": quartiles.tolist()} if quartiles.abs().lt(1e300).all() else None
    counts = known.astype(str).value_counts().sort_index()
    levels = [[level, int(count)] for level, count in counts.items()]
    return described | {"levels": levels} if 0 < len(levels) <= _MOST_LEVELS else None
