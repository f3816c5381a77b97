"""What a validation measured, as validation.json and forest.json hold it. What is undefined is None."""

from dataclasses import dataclass

from tcga_cuts.study.clinical.records import ClinicalFindings
from tcga_cuts.study.curves.kaplan_meier import Curve, TimeAxis
from tcga_cuts.study.diagnostics.calibration import CalibrationGroup
from tcga_cuts.study.intervals import Interval


@dataclass(frozen=True)
class Auc(Interval):
    """The area under the ROC curve at one time, and that curve."""

    years: int
    time: float
    false_positive: tuple[float, ...]
    true_positive: tuple[float, ...]


@dataclass(frozen=True)
class GroupSurvival:
    """Shares without the event at the landmark time."""

    predicted: float | None
    observed: Interval | None


@dataclass(frozen=True)
class PointsSurvival(GroupSurvival):
    """Of the patients with one total of points."""

    points: int
    patients: int
    events: int


@dataclass(frozen=True)
class Measures:
    """Times are in the model's unit."""

    patients: int
    events: int
    competing_events: int | None
    delayed_entry: bool
    training_patients: int
    patients_with_absolute_risk: int
    median_follow_up: float | None
    harrell_c: Interval | None  # of the whole model, with any covariates
    uno_c: Interval | None
    adjusted_for: tuple[str, ...]
    gene_log_hazard_ratio: Interval | None  # per point or SD
    clinical_c: Interval | None  # of the model's covariates alone
    c_gain: Interval | None
    auc: tuple[Auc, ...]
    horizon: float
    ibs: float | None
    ibs_without_model: float | None
    calibration_slope: Interval | None
    landmark_time: float
    mean_survival: GroupSurvival
    calibration: tuple[CalibrationGroup, ...]
    time_axis: TimeAxis
    risk_groups: tuple[Curve, ...]
    group_survival: tuple[GroupSurvival, ...]
    log_rank_p: float | None
    by_points: tuple[PointsSurvival, ...]
    point_groups: tuple[Curve, ...]
    clinical: ClinicalFindings | None = None


@dataclass(frozen=True)
class CohortRow:
    """One of several cohorts, or one level of a column."""

    name: str
    patients: int
    events: int
    harrell_c: Interval | None
    gene_log_hazard_ratio: Interval | None
    missing_genes: int
    too_small: bool


@dataclass(frozen=True)
class PooledEstimate(Interval):
    cohorts: int
    i_squared: float
    heterogeneity_p: float


@dataclass(frozen=True)
class PooledRow:
    patients: int
    events: int
    training_patients: int
    harrell_c: PooledEstimate | None
    gene_log_hazard_ratio: PooledEstimate | None


@dataclass(frozen=True)
class SideBySide:
    """Several validations of one model."""

    rows: tuple[CohortRow, ...]
    pooled: PooledRow
    adjusted_for: tuple[str, ...]
    repeated_patients: int
