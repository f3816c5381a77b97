"""Phrases that the marker's claims, tables and figures share."""

from tcga_cuts.base.phrasing import shorten
from tcga_cuts.output.report.phrases import chance, duration, endpoint, listed, ratio
from tcga_cuts.study.intervals import Interval
from tcga_cuts.study.marker.records import PER_SD, PER_SD_OF_LOG, CohortFindings, Estimate, Finding, Findings

LEVEL = 0.05
_UNCUT = {PER_SD: "per SD", PER_SD_OF_LOG: "per SD of its log"}


def title(cohort: CohortFindings) -> str:
    """The cohort's name, with its subgroup."""
    name = shorten(cohort.cohort)
    return f"{name}, where {' and '.join(map(shorten, cohort.subgroup))}" if cohort.subgroup else name


def place(cohort: CohortFindings) -> str:
    """Such as "brca (OS)"."""
    return f"{shorten(cohort.cohort)} ({cohort.endpoint})" if cohort.endpoint else shorten(cohort.cohort)


def outcome(code: str) -> str:
    """The endpoint in words, for the middle of a sentence."""
    return endpoint(code) or "prognosis"


def adjustment(cohort: CohortFindings) -> str:
    """Such as "adjusted for age, stratified by batch"; empty for the plain design."""
    kinds = {"adjusted for": cohort.covariates, "stratified by": cohort.strata}
    return ", ".join(f"{words} {listed(map(shorten, names))}" for words, names in kinds.items() if names)


def shared_adjustment(findings: Findings) -> str:
    """`adjustment`, of all the cohorts."""
    each = set(map(adjustment, findings.cohorts))
    return each.pop() if len(each) == 1 else "each cohort with its own adjustment"


def term(estimate: Estimate) -> str:
    """Such as "high against low" or "per SD"."""
    return f"{estimate.group} against low" if estimate.is_of_group else uncut_term(estimate.group)


def uncut_term(group: str) -> str:
    """The words for PER_SD or PER_SD_OF_LOG."""
    return _UNCUT[group]


def cut_phrase(finding: Finding) -> str:
    """Such as "the median" or "the best cut"."""
    if finding.is_searched:
        return "the best cut"
    is_word = finding.rule.isalpha()
    return f"the {finding.rule}" if is_word else listed(finding.rule.split(","))


def with_unit(cut: str, finding: Finding) -> str:
    """A printed cut, followed by the unit of a gene or a ratio."""
    unit = "" if finding.definition.kind == "signature" else finding.definition.unit
    return f"{cut} {shorten(unit)}".strip()


def median_time(median: float | None, cohort: CohortFindings) -> str:
    """A median beyond the end of the drawn curves rests on a handful of patients, and is only bounded."""
    if median is not None and median > cohort.time_axis.end:
        return f"over {duration(cohort.time_axis.end, cohort.time_unit)}"
    return duration(median, cohort.time_unit)


def ratio_name(cohort: CohortFindings) -> str:
    """What a hazard ratio is called where other events may compete."""
    return "cause-specific hazard ratio" if cohort.competing else "hazard ratio"


def ratio_or_why(estimate: Interval | None) -> str:
    """A group without events, or without one of the arms, has no estimate."""
    return ratio(estimate) if estimate else "not estimable"


def ratio_with_level(estimate: Interval | None) -> str:
    """Such as "1.8 (95% CI 1.2 to 2.7)"."""
    return ratio_or_why(estimate).replace("(", "(95% CI ")


def p_phrase(value: float | None, letter: str = "p") -> str:
    """Such as "p = 0.012"."""
    return f"no {letter}-value" if value is None else f"{letter} = {chance(value)}"


def is_significant(value: float | None) -> bool:
    """At the 5% level."""
    return value is not None and value < LEVEL


def capital(text: str) -> str:
    """With its first letter raised, and the others as they are."""
    return text[:1].upper() + text[1:]
