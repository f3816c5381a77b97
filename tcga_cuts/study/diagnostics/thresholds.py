"""Whether a cut is a threshold. That a method picks it again does not show it: a steady trend is cut too."""

import math
from typing import Literal

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.study.scan.scanning import FDR

# As shares of the patients: from the scan's own best cut, and between the ends of the position interval.
NEAR, NARROW_SPAN = 0.1, 0.25

Threshold = Literal["step", "slope", "unclear", ""]


def share_between(values: Floats, one: float, other: float) -> float:
    """Of the measured rows, those that two cuts put on different sides."""
    measured = values[np.isfinite(values)].astype(np.float64)
    return (
        float(np.mean((measured >= one) != (measured >= other))) if math.isfinite(one + other) else math.nan
    )


def threshold_evidence(q_value: float, shape: str, distance: float, span: float) -> Threshold:
    """A step needs a gene that matters, whose risk jumps at this very cut, and resamples that agree on where.

    It is blank if the scan did not examine the gene. `span` is NaN if too few resamples cut it.
    """
    if not shape:
        return ""
    if not q_value < FDR:
        return "unclear"
    if shape == "step" and distance <= NEAR and not span > NARROW_SPAN:
        return "step"
    return "slope" if shape == "slope" else "unclear"
