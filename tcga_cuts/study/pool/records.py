"""What `pool` found, as pool.json holds it and its pages show it."""

from dataclasses import dataclass

from tcga_cuts.study.clinical.records import AddedValue
from tcga_cuts.study.curves.kaplan_meier import Curve, TimeAxis
from tcga_cuts.study.intervals import Interval
from tcga_cuts.study.over_cohorts import OverCohorts

SCORE, PANEL = "ridge-all", "panel"


@dataclass(frozen=True)
class LeftOut:
    """One cohort, scored by models that never saw its outcomes. Each C-index is of the genes alone."""

    name: str
    patients: int
    events: int
    genes: int
    shared_genes: int  # that it and some other cohort express
    endpoint: str
    unit: str
    is_ct: bool  # so its values were turned round
    c_index: dict[str, Interval | None]  # of the other cohorts' score, and of its panel
    hazard_ratio: Interval | None  # per SD of that score
    by_cohort: tuple[Interval | None, ...]  # the C-index of each cohort's own model here; None for itself
    added_value: AddedValue | None
    runs_backwards: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Evidence:
    has_signal: bool
    p_value: float  # one-sided, that the left-out C-indices are above 0.5 taken together
    c_index: dict[str, OverCohorts | None]
    hazard_ratio: OverCohorts | None  # per SD of the score
    adjusted_hazard_ratio: OverCohorts | None  # likewise, given each cohort's clinical factors


@dataclass(frozen=True)
class GeneInCohort:
    cohort: str
    events: int
    cut: str  # in the cohort's own unit, with the sign that says which side is high expression
    hazard_ratio: Interval | None
    axis: TimeAxis
    curves: tuple[Curve, ...]


@dataclass(frozen=True)
class PooledGene:
    gene: str
    status: str  # ok, or why it has no cut
    quantile: float
    p_value: float
    q_value: float
    measured_in: int
    hazard_ratio: Interval | None
    i_squared: float
    is_named: bool
    cohorts: tuple[GeneInCohort, ...]  # none unless it is drawn


@dataclass(frozen=True)
class PooledScan:
    scanned: int
    passing: int
    passing_in_several: int  # of those, the genes that two or more cohorts measured
    genes: tuple[PooledGene, ...]  # those named, and then the best


@dataclass(frozen=True)
class PoolFindings:
    cohorts: tuple[LeftOut, ...]
    evidence: Evidence
    scan: PooledScan
    model_genes: int
    covariates: tuple[str, ...]  # of any cohort
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
