"""The findings as plain records, which survive JSON. An undefined figure is None. Intervals are 95%."""

from dataclasses import dataclass
from typing import Literal

from tcga_cuts.study.intervals import Interval

Unit = Literal["point", "SD"]  # of the genes' score: a panel counts points


@dataclass(frozen=True)
class Count:
    label: str
    count: int


@dataclass(frozen=True)
class Flow:
    """From the samples that were read to the patients who were analysed, and on to those compared."""

    samples: int
    excluded: tuple[Count, ...]  # samples, by reason
    analysed: int
    events: int
    lacking: tuple[Count, ...]  # of the analysed, by the first clinical factor that each lacks
    compared: int
    compared_events: int


@dataclass(frozen=True)
class Group:
    """A column of Table 1."""

    label: str
    patients: int
    events: int
    competing_events: int | None
    median_follow_up: float | None  # in the input's unit, by the reverse Kaplan-Meier curve


@dataclass(frozen=True)
class Quartiles:
    lower: float
    median: float
    upper: float


@dataclass(frozen=True)
class Level:
    label: str
    counts: tuple[int, ...]


@dataclass(frozen=True)
class Characteristic:
    """A factor in Table 1. A number has `quartiles` and a category `levels`; all tuples follow the groups."""

    factor: str
    missing: tuple[int, ...]
    quartiles: tuple[Quartiles | None, ...]
    levels: tuple[Level, ...]
    p_value: float | None  # between the groups: Kruskal and Wallis's for a number, else chi-squared


@dataclass(frozen=True)
class PatientTable:
    """Table 1. The first group is "all"."""

    groups: tuple[Group, ...]
    characteristics: tuple[Characteristic, ...]


@dataclass(frozen=True)
class Effect:
    """One term of one Cox model. Only a term whose status is "ok" has a hazard ratio."""

    patients: int  # in the model
    events: int
    status: str  # ok, reference, constant, collinear or infinite
    hazard_ratio: Interval | None = None
    p_value: float | None = None  # Wald's


@dataclass(frozen=True)
class CoxRow:
    factor: str
    term: str  # such as "III", "per year" or "per point"
    reference: str  # the level that the term is against; empty for a straight line
    of_genes: bool
    alone: Effect  # among all who have this factor
    adjusted: Effect | None  # for every other factor, among those who have all; None if there is no other


@dataclass(frozen=True)
class CoxTable:
    """Table 2: the genes first, then each clinical factor. A reference level has a row of its own."""

    rows: tuple[CoxRow, ...]


@dataclass(frozen=True)
class MethodValue:
    """What one method's score adds, among the patients who have every factor. All of it is held-out."""

    method: str
    c_clinical: Interval | None
    c_genes: Interval | None
    c_both: Interval | None
    gain: Interval | None  # c_both less c_clinical
    unit: Unit
    adjusted: Effect  # per unit of the score. After cross-validation, its own p-value is too small.
    p_value: float | None  # behind `adds`: see `verdict.method_p_value`
    adds: bool  # `p_value` is 0.05 or less, and the hazard ratio is above 1


@dataclass(frozen=True)
class AddedValue:
    factors: tuple[str, ...]
    patients: int
    events: int
    adds: bool  # the verdict on the genes, which depends on no seed
    p_value: float | None  # behind it: the signal test given the factors, or a saved score's hazard ratio
    methods: tuple[MethodValue, ...]


@dataclass(frozen=True)
class DecisionCurve:
    """The net benefit of acting on each patient whose risk by `time` is at or above a threshold.

    `net_benefit` has "all" (acting on everyone) and "genes"; with clinical factors, "clinical" and "both";
    and in a validation "model", the saved model's own risks. Acting on nobody has 0.
    """

    time: float  # in the input's unit
    patients: int
    thresholds: tuple[float, ...]
    net_benefit: dict[str, tuple[float | None, ...]]


@dataclass(frozen=True)
class ClinicalFindings:
    method: str  # whose held-out score and risk groups the tables and the curve are of
    flow: Flow
    patients: PatientTable
    cox: CoxTable
    decision_curve: DecisionCurve | None  # None if follow-up is too short
    added_value: AddedValue | None  # None without clinical factors
    notes: tuple[str, ...]  # sentences on how the factors were found, merged or passed over
