"""Several validations side by side, and pooled: what forest.json holds."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.special import expit, logit

from tcga_cuts.numerics.pooling import pool
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.study.intervals import Interval
from tcga_cuts.study.models.recognition import telling_name
from tcga_cuts.study.validation.scoring import TooSmall
from tcga_cuts.study.validation.validating import Validation

Figures = dict[str, Any]
_COUNTS = ("patients", "events", "training_patients")
_ESTIMATES = ("harrell_c", "gene_log_hazard_ratio")


def forest(parts: Sequence[Validation | TooSmall]) -> Figures:
    rows = [forest_row(part) for part in parts]
    measured = [part for part in parts if isinstance(part, Validation)]
    names = Counter(name for part in measured for name in set(map(telling_name, part.cohort.patients)))
    return {
        "rows": rows,
        "pooled": {
            **{name: sum(getattr(part.figures, name) for part in measured) for name in _COUNTS},
            "harrell_c": _pooled([row["harrell_c"] for row in rows], logit, expit),
            "gene_log_hazard_ratio": _pooled(
                [row["gene_log_hazard_ratio"] for row in rows], np.array, np.array
            ),
        },
        "adjusted_for": [*dict.fromkeys(name for part in measured for name in part.figures.adjusted_for)],
        "repeated_patients": sum(times > 1 for name, times in names.items() if name),
    }


def forest_row(part: Validation | TooSmall) -> Figures:
    if isinstance(part, TooSmall):
        return (
            part._asdict()
            | dict.fromkeys(_ESTIMATES)
            | {"training_patients": 0, "missing_genes": 0, "too_small": True, "warnings": []}
        )
    own = {name: getattr(part.figures, name) for name in (*_COUNTS, *_ESTIMATES)}
    return {
        "name": part.name,
        **own,
        "missing_genes": len(part.prediction.genes.missing),
        "too_small": False,
        "warnings": list(part.cohort.origin.warnings),
    }


def _pooled(
    estimates: list[Interval | None], link: Callable[[Any], Any], inverse: Callable[[Any], Any]
) -> Figures | None:
    """On the scale on which the intervals are even. An estimate that has no interval cannot be weighted."""
    usable = [(own.value, own.low, own.high) for own in estimates if own and own.low < own.high]
    if len(usable) < 2:
        return None
    values, low, high = link(np.array(usable)).T
    found = pool(values, (high - low) / (2 * Z_95))
    return {end: float(inverse(getattr(found, end))) for end in ("value", "low", "high")} | {
        "cohorts": len(usable),
        "tau_squared": found.tau_squared,
        "i_squared": found.i_squared,
        "heterogeneity_p": found.heterogeneity_p,
    }
