"""validation.json and forest.json as the pages read them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tcga_cuts.base.records import from_json
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.phrases import duration
from tcga_cuts.study.validation.records import Measures, SideBySide


@dataclass(frozen=True)
class ModelFacts:
    file: str
    sha256: str
    method: str
    genes: int
    cuts: int
    has_points: bool
    covariates: tuple[str, ...]
    strata: tuple[str, ...]
    cohort: str
    subgroup: tuple[str, ...]
    patients: int
    all_genes: bool
    history: tuple[str, ...]  # sentences on how it was adapted

    @property
    def label(self) -> str:
        return METHODS[self.method].label if self.method in METHODS else self.method

    @property
    def predictors(self) -> str:
        """What its score, and so its C-index, is made of."""
        if not self.genes:
            return "covariates alone"
        return "genes and covariates" if self.covariates else "genes alone"

    @property
    def effect_name(self) -> str:
        return f"Hazard ratio per {'point' if self.has_points else 'SD of the gene score'}"


@dataclass(frozen=True)
class AppliedCut:
    """A row of applied_cuts.csv. A gene that enters as a slope has no cut."""

    symbol: str
    found_as: str
    cut: float | None
    applied_cut: float | None
    coef: float
    training_above: float | None
    above: float | None


@dataclass(frozen=True, kw_only=True)
class Applied:
    """Which model met which patients."""

    command: str
    versions: dict[str, str]
    model: ModelFacts
    time_unit: str
    transfer: str
    cohort: str
    subgroup: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def title(self) -> str:
        within = f" ({', '.join(self.subgroup)})" if self.subgroup else ""
        return f"{self.model.label} from {self.model.cohort}, validated on {self.cohort}{within}"


@dataclass(frozen=True, kw_only=True)
class OneCohort(Applied, Measures):
    strata: tuple[str, ...]
    source: str
    data_release: str
    reading: tuple[str, ...]
    notes: tuple[str, ...]
    missing_genes: tuple[str, ...]
    weight_found: float | None  # the share of a model of all genes that this cohort has
    cuts: tuple[AppliedCut, ...]

    @property
    def landmark(self) -> str:
        """The time at which risks are quoted, in words."""
        return duration(self.landmark_time, self.time_unit)


@dataclass(frozen=True, kw_only=True)
class SeveralCohorts(Applied, SideBySide):
    kind: str  # cohort or level


def validation_facts(document: Mapping[str, Any]) -> OneCohort | SeveralCohorts:
    """The record in either file."""
    if "pooled" in document:
        return from_json(SeveralCohorts, document, "forest", null_is_nan=True)
    return from_json(OneCohort, document, "validation", null_is_nan=True)
