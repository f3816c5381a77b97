"""A marker's patients, divided at its cuts. A patient at or above a cut is always in the higher group."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import count, shorten
from tcga_cuts.methods.fitting.dataset import FEWEST_EVENTS
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.study.marker.cut_rules import CutRule
from tcga_cuts.study.marker.definitions import Marker
from tcga_cuts.study.marker.records import HIGH

LOW = "low"


@dataclass(frozen=True)
class Grouped:
    """The patients who have a value of the marker. Arrays are of those patients only."""

    marker: Marker
    cuts: tuple[float, ...]
    rows: Ints  # their places in the cohort
    outcome: Survival
    covariates: Floats  # rows × terms

    @classmethod
    def of(cls, marker: Marker, cuts: tuple[float, ...], outcome: Survival, covariates: Floats) -> "Grouped":
        """`outcome` and `covariates` are of the whole cohort."""
        rows = np.flatnonzero(~np.isnan(marker.values))
        return cls(marker, cuts, rows, outcome.take(rows), covariates[rows])

    @property
    def values(self) -> Floats:
        return self.marker.values[self.rows]

    @property
    def trend(self) -> Floats:
        """The uncut marker in SDs, as logarithms if it is an amount, so that a few patients cannot own it."""
        logarithms = self.marker.logarithms
        return standardised(self.values if logarithms is None else logarithms[self.rows])

    @cached_property
    def codes(self) -> Ints:
        """Each patient's group, from 0 for the lowest."""
        return np.searchsorted(self.cuts, self.values, side="right")

    @property
    def labels(self) -> tuple[str, ...]:
        between = len(self.cuts) - 1
        middles = ["middle"] if between == 1 else [f"middle {place + 1}" for place in range(between)]
        return (LOW, *middles, HIGH)

    @property
    def members(self) -> dict[str, Bools]:
        return {label: self.codes == code for code, label in enumerate(self.labels)}

    @property
    def indicators(self) -> Floats:
        """Rows × the groups other than the low one."""
        return (self.codes[:, None] == np.arange(1, len(self.labels))).astype(np.float64)

    def among(self, is_kept: Bools) -> "Grouped":
        """Those of its patients for whom `is_kept`, which is of the whole cohort, is true. The cuts stay."""
        own = is_kept[self.rows]
        return Grouped(self.marker, self.cuts, self.rows[own], self.outcome.take(own), self.covariates[own])


def standardised(values: Floats) -> Floats:
    """Less their mean, over their SD as R takes it; zeros if they are all alike."""
    return (values - values.mean()) / (values.std(ddof=1) or 1.0)


def require_usable(marker: Marker, outcome: Survival) -> None:
    """Refuse a marker that has too few events among its patients, or the same value in all."""
    is_measured, name = ~np.isnan(marker.values), shorten(marker.name)
    if (events := int(outcome.event[is_measured].sum())) < FEWEST_EVENTS:
        raise InputError(
            f"{name} has a value in {count(int(is_measured.sum()), 'patient')} with "
            f"{count(events, 'event')}, where {FEWEST_EVENTS} events are needed."
        )
    if np.nanmin(marker.values) == np.nanmax(marker.values):
        raise InputError(f"{name} is {np.nanmin(marker.values):g} in every patient, so no cut divides them.")


def fixed_cuts(marker: Marker, rule: CutRule) -> tuple[float, ...]:
    """The cuts of a rule that is no search. They ascend, and leave no group empty.

    A share puts the patients above that quantile in the higher group, whose least value is the cut.
    """
    values = np.sort(marker.values[~np.isnan(marker.values)])
    if rule.values:
        _require_within(marker, values, rule.values)
        starts = np.searchsorted(values, rule.values, side="left")
    else:
        # A quantile lies from the value at this place up to the next, so the same patients exceed both.
        places = np.floor(np.round(np.array(rule.shares) * (len(values) - 1), 9)).astype(np.int64)
        starts = np.searchsorted(values, values[places], side="right")
    if len({0, *starts.tolist(), len(values)}) < len(starts) + 2:
        raise InputError(
            f"--cut {shorten(rule.text)} leaves a group of {shorten(marker.name)} empty{_why(values, rule)}"
        )
    return rule.values or tuple(values[starts].tolist())


def _require_within(marker: Marker, values: Floats, cuts: tuple[float, ...]) -> None:
    for cut in cuts:
        if not values[0] < cut <= values[-1]:
            unit = f" ({marker.definition.unit})" if marker.definition.unit else ""
            raise InputError(
                f"The cut {cut:g} is outside the data, and leaves a group empty: {shorten(marker.name)} runs "
                f"from {values[0]:.4g} to {values[-1]:.4g}{unit}. A cut from another platform or unit "
                "does not carry over; give a share instead, as in --cut 75%."
            )


def _why(values: Floats, rule: CutRule) -> str:
    if rule.values:
        return ", as no patient lies between two of the cuts. Give fewer."
    distinct, times = np.unique(values, return_counts=True)
    commonest = int(times.argmax())
    if times[commonest] == 1:
        return f", as there are only {count(len(values), 'patient')}. Give fewer cuts."
    dividing = distinct[min(commonest + 1, len(distinct) - 1)]
    return (
        f", as {times[commonest] / len(values):.0%} of the patients have the same value, "
        f"{distinct[commonest]:g}. Give a value instead, as in --cut {dividing:.6g}."
    )
