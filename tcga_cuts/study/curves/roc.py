"""A time-dependent ROC curve."""

from dataclasses import dataclass

from tcga_cuts.study.intervals import Interval


@dataclass(frozen=True)
class RocCurve:
    """Patients with the event by `time` against those without. `low` and `high` are the AUC's 95% limits."""

    time: float
    auc: float
    low: float
    high: float
    false_positive: tuple[float, ...]
    true_positive: tuple[float, ...]

    @property
    def area(self) -> Interval:
        return Interval(self.auc, self.low, self.high)
