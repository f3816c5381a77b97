"""An estimate with its interval, as the records for pages and figures hold it."""

import math
from dataclasses import dataclass

_LARGEST_LOG = 700  # a little more overflows


@dataclass(frozen=True)
class Interval:
    """A value and its 95% confidence limits."""

    value: float
    low: float
    high: float

    def complement(self) -> "Interval":
        """One minus a share: a risk in place of a survival."""
        return Interval(1 - self.value, 1 - self.high, 1 - self.low)

    def exp(self) -> "Interval":
        """A ratio, from its logarithm."""
        return Interval(*(math.exp(min(end, _LARGEST_LOG)) for end in (self.value, self.low, self.high)))
