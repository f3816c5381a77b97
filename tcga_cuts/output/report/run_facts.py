"""run.json as the pages read it."""

from dataclasses import dataclass, field
from typing import Any

from tcga_cuts.base.records import from_json


@dataclass(frozen=True)
class CohortFacts:
    name: str
    source: str
    family: str
    endpoint: str
    samples: int
    patients: int
    events: int | None
    genes: int
    expression_unit: str
    time_unit: str
    already_screened: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    normalisation: str
    subgroup: tuple[str, ...]
    strata: tuple[str, ...]
    max_time: float | None
    late_entries: int | None
    competing_events: int | None
    genes_kept: int | None = None
    count_floor: float = 0.0  # counts per million below it were raised to it

    @property
    def title(self) -> str:
        return f"{self.name}, where {' and '.join(self.subgroup)}" if self.subgroup else self.name

    @property
    def subject(self) -> str:
        """What a row of the analysis is."""
        return "patient" if self.samples == self.patients else "sample"


@dataclass(frozen=True)
class FitFacts:
    n_cuts: int
    aic: float


@dataclass(frozen=True)
class EvaluationTimes:
    brier_horizon: float | None
    landmark_time: float


@dataclass(frozen=True)
class RunFacts:
    command: str
    seed: int
    versions: dict[str, str]
    input_checksums: dict[str, str]
    data_release: str
    cohort: CohortFacts
    fits: dict[str, FitFacts] = field(default_factory=dict)
    signal_p: float | None = None
    resamples: int = 0
    evaluation: EvaluationTimes | None = None


def run_facts(record: dict[str, Any]) -> RunFacts:
    """All of a run.json but its settings, which differ from release to release. Raises `DamageError`."""
    return from_json(RunFacts, record, "it", null_is_nan=True)
