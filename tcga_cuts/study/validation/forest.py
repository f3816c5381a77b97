"""Several validations side by side, and pooled: what forest.json holds."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from scipy.special import expit, logit

from tcga_cuts.study.intervals import Interval
from tcga_cuts.study.models.recognition import telling_name
from tcga_cuts.study.over_cohorts import over_cohorts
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
    if (found := over_cohorts(estimates, link, inverse)) is None:
        return None
    figures = asdict(found)
    return figures.pop("estimate") | figures
