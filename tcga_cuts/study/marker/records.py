"""What was found about markers, as plain records that survive JSON. An undefined figure is None."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from tcga_cuts.study.clinical.records import Effect, PatientTable
from tcga_cuts.study.curves.gene_curves import GeneCurve
from tcga_cuts.study.curves.kaplan_meier import Curve, TimeAxis
from tcga_cuts.study.intervals import Interval
from tcga_cuts.study.scan.drift import Drift

HIGH = "high"
PER_SD, PER_SD_OF_LOG = "per_sd", "per_sd_of_log"  # in place of a group, for the uncut marker


@dataclass(frozen=True)
class Definition:
    kind: Literal["gene", "ratio", "signature"]
    genes: tuple[str, ...]  # the cohort's identifiers
    unit: str
    not_found: tuple[str, ...] = ()  # of a signature's genes


@dataclass(frozen=True)
class Estimate:
    """A group against the low group, or the uncut marker. At a searched cut, all but `plain` is corrected."""

    group: str
    adjusted: bool
    hazard_ratio: Interval | None
    p_value: float | None
    drift: Drift
    cut: float | None = None  # the group's least value
    printed_cut: str = ""
    logrank_p: float | None = None  # of all the groups; never adjusted, except at a searched cut
    q_value: float | None = None  # over the markers that were asked about
    plain: Interval | None = None  # at a searched cut: the hazard ratio that ignores the search
    shape: str = ""  # there too: step, slope or unclear

    @property
    def is_of_group(self) -> bool:
        return self.cut is not None


@dataclass(frozen=True)
class GroupEffect:
    """An effect within one group of patients."""

    group: str
    patients: int
    events: int
    hazard_ratio: Interval | None


@dataclass(frozen=True)
class Interaction:
    """The treatment's effect in each group, from one Cox model with the covariates."""

    column: str
    arms: tuple[str, str]  # the control, then the treated
    groups: tuple[GroupEffect, ...]
    p_value: float | None  # of the likelihood ratio
    uncut_p: float | None  # likewise, for the product of the treatment and the uncut marker
    q_value: float | None = None


@dataclass(frozen=True)
class RandomSets:
    """A signature among random sets of as many genes, each judged uncut by its score statistic."""

    sets: int
    z: float  # the signature's, without its sign
    p_value: float  # the share of sets that do as well, counting the signature itself
    significant: float  # the share of sets with a p-value below 0.05
    histogram: tuple[int, ...]  # of their |z|, from 0 to `histogram_end`
    histogram_end: float


@dataclass(frozen=True)
class Finding:
    """One marker in one cohort, for one endpoint."""

    marker: str
    definition: Definition
    patients: int  # who have a value
    events: int
    rule: str  # as --cut gives it
    is_searched: bool
    estimates: tuple[Estimate, ...]  # alone, and then adjusted if there are covariates
    p_value: float | None  # behind the claim: of the groups, with any covariates
    q_value: float | None = None
    interaction: Interaction | None = None
    random_sets: RandomSets | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # some of the notes

    @property
    def claim_p(self) -> float:
        """To rank findings by: the p-value of the question that was asked, or 1 if it has none."""
        p_value = self.interaction.p_value if self.interaction else self.p_value
        return 1.0 if p_value is None else p_value

    @property
    def of_groups(self) -> tuple[Estimate, ...]:
        """Each group but the low one, in the fullest model. These are the groups that are drawn and saved."""
        return tuple(own for own in self._fullest if own.is_of_group)

    @property
    def high(self) -> Estimate:
        return self.of_groups[-1]

    @property
    def uncut(self) -> Estimate:
        """Per SD in the fullest model: of the logarithms, if the values are amounts."""
        return self._fullest[-1]

    @property
    def _fullest(self) -> tuple[Estimate, ...]:
        return tuple(own for own in self.estimates if own.adjusted == self.estimates[-1].adjusted)


@dataclass(frozen=True)
class Profile:
    """The plain hazard ratio of high against low, as the cut moves."""

    shares: tuple[float, ...]  # of the patients, below each cut
    hazard_ratios: tuple[Interval, ...]


@dataclass(frozen=True)
class Term:
    label: str
    effect: Effect


@dataclass(frozen=True)
class Portrait:
    """What only a marker's own page shows."""

    curves: tuple[Curve, ...]  # from low to high
    medians: tuple[float | None, ...]  # of each group's survival, in the input's unit
    smooth: GeneCurve
    cut_positions: tuple[float, ...]  # from 0 to 1 along the axis of `smooth`
    cut_shares: tuple[float, ...]  # of the patients, below each cut
    profile: Profile
    patients: PatientTable
    covariates: tuple[Term, ...]  # their own effects beside the groups
    curves_by_arm: tuple[tuple[Curve, ...], ...] = ()  # for each group


@dataclass(frozen=True)
class Addition:
    """What one of two markers adds to the other and the covariates, by the likelihood ratio."""

    marker: str
    given: str
    group: str  # HIGH or PER_SD
    hazard_ratio: Interval | None
    p_value: float | None


@dataclass(frozen=True)
class Pair:
    """Two markers, among the patients who have both."""

    markers: tuple[str, str]
    patients: int
    events: int
    correlation: float  # Spearman's
    additions: tuple[Addition, ...]
    groups: tuple[GroupEffect, ...] = ()  # the four, against the first; none unless each has one cut
    curves: tuple[Curve, ...] = ()
    logrank_p: float | None = None  # of the four; None if the cuts were searched for


@dataclass(frozen=True)
class CohortFindings:
    """Every marker that could be examined in one cohort, for one endpoint."""

    cohort: str
    endpoint: str
    subgroup: tuple[str, ...]
    covariates: tuple[str, ...]
    strata: tuple[str, ...]
    competing: bool
    time_unit: str
    max_time: float | None
    time_axis: TimeAxis
    findings: tuple[Finding, ...]
    pair: Pair | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # some of the notes


@dataclass(frozen=True)
class Skipped:
    cohort: str
    endpoint: str
    marker: str  # empty if the whole cohort is
    reason: str


@dataclass(frozen=True)
class PooledEstimate:
    """One marker and endpoint over several cohorts, by random effects."""

    marker: str
    endpoint: str
    group: str
    adjusted: bool
    cohorts: int
    patients: int
    events: int
    hazard_ratio: Interval
    p_value: float
    i_squared: float
    q_value: float | None = None


@dataclass(frozen=True)
class Findings:
    markers: tuple[str, ...]
    cohorts: tuple[CohortFindings, ...]
    pooled: tuple[PooledEstimate, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    warnings: tuple[str, ...] = ()  # about the cohorts together

    @cached_property
    def pooled_by_kind(self) -> dict[tuple[str, str, str, bool], PooledEstimate]:
        """By marker, endpoint, group and whether it is adjusted."""
        return {(own.marker, own.endpoint, own.group, own.adjusted): own for own in self.pooled}

    @cached_property
    def each(self) -> list[tuple[CohortFindings, Finding]]:
        """Every finding, with its cohort."""
        return [(cohort, finding) for cohort in self.cohorts for finding in cohort.findings]
