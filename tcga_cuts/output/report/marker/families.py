"""A family is one marker and one endpoint, in each cohort that has them."""

from tcga_cuts.study.marker.records import (
    HIGH,
    PER_SD_OF_LOG,
    CohortFindings,
    Finding,
    Findings,
    PooledEstimate,
)

Family = list[tuple[CohortFindings, Finding]]


def in_families(findings: Findings) -> list[Family]:
    """In the order in which they were asked for; but more than two markers are in order of their evidence."""
    families: dict[tuple[str, str], Family] = {}
    for cohort, finding in findings.each:
        families.setdefault((finding.marker, cohort.endpoint), []).append((cohort, finding))
    if len(findings.markers) <= 2:
        return sorted(families.values(), key=lambda members: findings.markers.index(members[0][1].marker))
    return sorted(families.values(), key=lambda members: _evidence(findings, members))


def pooled_of(
    findings: Findings, finding: Finding, endpoint: str, group: str = HIGH
) -> PooledEstimate | None:
    """The pooled estimate that the finding's fullest model is part of, if there is one."""
    return findings.pooled_by_kind.get((finding.marker, endpoint, group, finding.high.adjusted))


def pooled_test(findings: Findings, finding: Finding, endpoint: str) -> PooledEstimate | None:
    """The pooled estimate behind a claim. Searched cuts differ by cohort, so with those it is uncut."""
    return pooled_of(findings, finding, endpoint, PER_SD_OF_LOG if finding.is_searched else HIGH)


def _evidence(findings: Findings, members: Family) -> float:
    cohort, first = members[0]
    joint = None if first.interaction else pooled_test(findings, first, cohort.endpoint)
    return joint.p_value if joint else min(own.claim_p for _, own in members)
