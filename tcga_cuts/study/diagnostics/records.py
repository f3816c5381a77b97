"""What diagnostics.json holds. A field with a default may be absent from an earlier release's file."""

from dataclasses import dataclass, field

from tcga_cuts.study.clinical.records import ClinicalFindings
from tcga_cuts.study.curves.gene_curves import GeneCurve
from tcga_cuts.study.curves.kaplan_meier import Curve, TimeAxis
from tcga_cuts.study.curves.roc import RocCurve
from tcga_cuts.study.diagnostics.calibration import CalibrationGroup
from tcga_cuts.study.intervals import Interval

FORMAT = 1


@dataclass(frozen=True)
class Characteristic:
    """A clinical column, in all patients. A number has `quartiles`, and a category `levels` with counts."""

    name: str
    missing: int
    quartiles: tuple[float, ...] = ()
    levels: tuple[tuple[str, int], ...] = ()


@dataclass(frozen=True)
class Patients:
    """Times are in the input's unit, and None if they were not reached."""

    median_follow_up: float | None
    median_if_censored: float | None
    median_survival: float | None
    characteristics: tuple[Characteristic, ...] = ()  # only from the releases that had no Table 1
    strata: tuple[tuple[str, int, int], ...] = ()  # label, patients and events


@dataclass(frozen=True)
class HeldOut:
    """One method's predictions for the held-out patients of all folds."""

    risk_groups: tuple[Curve, ...]
    group_survival: tuple[Interval | None, ...]  # at the landmark time
    calibration: tuple[CalibrationGroup, ...]
    score_drift_p: float | None
    c_index_gain: dict[str, Interval | None]  # over each uncut model, paired by fold
    rocs: tuple[RocCurve, ...] | None = None


@dataclass(frozen=True)
class Total:
    """One total of points: how many patients have it, and the model's survival at the panel's `times`."""

    patients: int
    survival: tuple[float, ...]


@dataclass(frozen=True)
class Points:
    """What a panel's points predict. An empty panel has only the first three fields, from the folds."""

    bands: tuple[Curve, ...]  # held-out patients, grouped by their totals
    band_survival: tuple[Interval | None, ...]
    c_by_size: tuple[Interval | None, ...]  # of the first 1, 2, ... cuts
    per_point: tuple[float, float, float] | None = None  # the held-out hazard ratio and its limits
    entered: tuple[int, ...] = ()  # when each of its rows in cuts.csv joined
    times: tuple[float, ...] = ()
    totals: tuple[Total, ...] = ()  # from 0 points up


@dataclass(frozen=True)
class TermDrift:
    """P-values against proportional hazards, in the order of a method's rows in the tables of these names."""

    covariates: tuple[float | None, ...]
    cuts: tuple[float | None, ...]


@dataclass(frozen=True)
class CutGene:
    """A gene with only boundary terms has no curve and no groups."""

    printed_cuts: tuple[tuple[float, str], ...]
    curve: GeneCurve | None = None
    alone: bool = False  # the curve is of this gene by itself, and not from the Cox-GAM
    grouped_by: str = ""  # the method whose cuts make the groups
    groups: tuple[Curve, ...] = ()

    def printed(self, cut: float) -> str:
        return dict(self.printed_cuts)[cut]


@dataclass(frozen=True)
class Diagnostics:
    """The mappings are by method, except `genes`."""

    format_version: int
    time_axis: TimeAxis
    patients: Patients
    held_out: dict[str, HeldOut]
    term_drift_p: dict[str, TermDrift]
    baseline_survival: dict[str, tuple[tuple[float, ...], ...]]  # rows of a time, then each stratum's S₀
    genes: dict[str, CutGene]
    panels: dict[str, Points] = field(default_factory=dict)
    clinical: ClinicalFindings | None = None
