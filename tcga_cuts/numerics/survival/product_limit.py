"""Kaplan-Meier's curve, Aalen-Johansen's where other events compete, and the curve of censoring."""

from dataclasses import dataclass

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.refit import Z_95


@dataclass(frozen=True)
class ProductLimit:
    """A step curve that starts at 1, with an entry for each time at which a row leaves."""

    time: Floats
    at_risk: Ints
    events: Ints
    survival: Floats  # 1 minus the cumulative incidence of the event
    variance: Floats  # by the delta method, which is Greenwood's when nothing competes

    def at(self, times: Floats | float) -> Floats:
        """The curve at each of `times`, after any step there."""
        return np.append(1.0, self.survival)[np.searchsorted(self.time, times, side="right")]

    def before(self, times: Floats | float) -> Floats:
        """The curve just before each of `times`."""
        return np.append(1.0, self.survival)[np.searchsorted(self.time, times, side="left")]

    def interval(self, times: Floats | float) -> tuple[Floats, Floats]:
        """Pointwise 95% limits on the log-log scale. Both equal the curve where it is 0 or 1."""
        value = self.at(times)
        se = np.sqrt(np.append(0.0, self.variance))[np.searchsorted(self.time, times, side="right")]
        inside = np.where((value > 0) & (value < 1), value, 0.5)
        power = np.exp(np.minimum(Z_95 * se / (inside * -np.log(inside)), 100))
        return value**power, value ** (1 / power)


def product_limit(outcome: Survival, *, censoring: bool = False) -> ProductLimit:
    """Of all rows together, whatever their strata.

    With `censoring` it is the chance of being still uncensored, events leaving first at a tied time.
    """
    time, place = np.unique(outcome.time, return_inverse=True)
    at_risk = number_at_risk(outcome, time)
    events, leaving = (
        np.bincount(place[rows], minlength=len(time)) for rows in (outcome.event, ended(outcome))
    )
    if censoring:
        at_risk = at_risk - leaving
        events = leaving = np.bincount(place, minlength=len(time)) - leaving
    size = np.maximum(at_risk, 1).astype(np.float64)
    free = np.cumprod(1 - leaving / size)  # of events of any kind
    before = np.append(1.0, free)[:-1]
    steps = before * events / size
    risk = np.cumsum(steps)

    # Each time adds g (F(t) - F)² - 2 c (F(t) - F) + its own binomial term; expanded, these are running sums.
    greenwood, cross = leaving / (size * np.maximum(size - leaving, 1)), steps / size
    constant = greenwood * risk**2 + 2 * cross * risk + cross * before * (1 - events / size)
    variance = (
        risk**2 * np.cumsum(greenwood) - 2 * risk * np.cumsum(greenwood * risk + cross) + np.cumsum(constant)
    )
    survival = free if np.array_equal(events, leaving) else 1 - risk
    return ProductLimit(time, at_risk, events, survival, np.maximum(variance, 0))


def number_at_risk(outcome: Survival, times: Floats) -> Ints:
    """Rows with entry < t <= time. At time 0, those followed from the start."""
    present = len(outcome) - np.searchsorted(np.sort(outcome.time), times)
    if outcome.entry is None:
        return present
    late = np.sort(outcome.entry[outcome.entry > 0])
    return present - (len(late) - np.searchsorted(late, times))


def ended(outcome: Survival) -> Bools:
    """Rows that were not censored: the event, or a competing one, was seen."""
    return outcome.event if outcome.competing is None else outcome.event | outcome.competing


def enters_late(outcome: Survival) -> bool:
    """Whether any row is followed only from after time 0."""
    return outcome.entry is not None and bool((outcome.entry > 0).any())


def rows_by_stratum(stratum: Ints | None, rows: int) -> dict[int, Ints]:
    """Each stratum's code, ascending, with its rows. Without strata, all `rows` have the code 0."""
    if stratum is None:
        return {0: np.arange(rows)}
    order = np.argsort(stratum, kind="stable")
    codes, starts = np.unique(stratum[order], return_index=True)
    return dict(zip(codes.tolist(), np.split(order, starts)[1:], strict=True))
