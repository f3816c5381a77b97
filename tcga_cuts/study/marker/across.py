"""Markers across cohorts and endpoints: what could not be examined, and an estimate for each endpoint."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.numerics.pooling import pool
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.study.intervals import Interval
from tcga_cuts.study.marker.definitions import UnknownName
from tcga_cuts.study.marker.examining import Examined
from tcga_cuts.study.marker.multiplicity import q_within
from tcga_cuts.study.marker.records import (
    PER_SD,
    PER_SD_OF_LOG,
    CohortFindings,
    Finding,
    Findings,
    PooledEstimate,
    Skipped,
)
from tcga_cuts.study.models.recognition import telling_name

_LARGEST_LOG = 700.0  # exp() overflows soon after
_MOST_TOLD = 10  # of what was skipped


class Unusable(NamedTuple):
    """A cohort that could not be read, or has too few events, for one endpoint."""

    cohort: str
    endpoint: str
    error: InputError


class _Kind(NamedTuple):
    """What estimates must share to be pooled."""

    marker: str
    endpoint: str
    group: str
    adjusted: bool


def gather(names: tuple[str, ...], examined: Sequence[Examined], unusable: Sequence[Unusable]) -> Findings:
    """It is an error if nothing at all could be examined, or if no cohort knows one of the names."""
    skipped = [Skipped(own.cohort, own.endpoint, "", _sentence(own.error)) for own in unusable]
    for own in examined:
        place = own.record.cohort, own.record.endpoint
        skipped += [Skipped(*place, name, _sentence(error)) for name, error in own.failures.items()]
    cohorts = tuple(own.record for own in examined if own.record.findings)
    for name in names if examined else ():
        if all(isinstance(own.failures.get(name), UnknownName) for own in examined):
            raise InputError(_sentence(examined[0].failures[name]))
    if not cohorts:
        reasons = [skipped[0].reason] if len(skipped) == 1 else map(described, skipped[:_MOST_TOLD])
        raise InputError("\n".join(reasons))

    for own_skipped in skipped[:_MOST_TOLD]:
        Notes().warn(f"Skipped {described(own_skipped)}")
    notes = Notes()
    _review_overlap([own for own in examined if own.record.findings], notes)
    _review_endpoints(cohorts, notes)
    return Findings(names, cohorts, _pooled(cohorts), tuple(skipped), tuple(notes.warnings))


def described(skipped: Skipped) -> str:
    """Such as "CA9 in gbm (PFI): There is no gene..."."""
    cohort = f"{skipped.cohort} ({skipped.endpoint})" if skipped.endpoint else skipped.cohort
    return f"{' in '.join(filter(None, (skipped.marker, cohort)))}: {skipped.reason}"


def _sentence(error: InputError) -> str:
    text = str(error)
    return text[0].upper() + text[1:] if isinstance(error, UnknownName) else text


def _pooled(cohorts: Sequence[CohortFindings]) -> tuple[PooledEstimate, ...]:
    """Of each kind of estimate that two or more cohorts have."""
    alike: dict[_Kind, list[tuple[Finding, Interval]]] = defaultdict(list)
    for cohort in cohorts:
        for finding in cohort.findings:
            for own in finding.estimates:
                if own.hazard_ratio and 0 < own.hazard_ratio.low < own.hazard_ratio.high:
                    kind = _Kind(finding.marker, cohort.endpoint, own.group, own.adjusted)
                    alike[kind].append((finding, own.hazard_ratio))
                    if own.group == PER_SD and finding.uncut.group == PER_SD:  # of logarithms already
                        alike[kind._replace(group=PER_SD_OF_LOG)].append((finding, own.hazard_ratio))
    pooled = [_pool(kind, parts) for kind, parts in alike.items() if len(parts) > 1]
    families = [(own.endpoint, own.group, own.adjusted) for own in pooled]
    q_values = q_within(families, [own.p_value for own in pooled])
    return tuple(replace(own, q_value=q_value) for own, q_value in zip(pooled, q_values, strict=True))


def _pool(kind: _Kind, parts: list[tuple[Finding, Interval]]) -> PooledEstimate:
    value, low, high = np.log([(ratio.value, ratio.low, ratio.high) for _, ratio in parts]).T
    joint = pool(value, (high - low) / (2 * Z_95))
    return PooledEstimate(
        *kind,
        cohorts=len(parts),
        patients=sum(finding.patients for finding, _ in parts),
        events=sum(finding.events for finding, _ in parts),
        hazard_ratio=Interval(
            *(math.exp(min(log, _LARGEST_LOG)) for log in (joint.value, joint.low, joint.high))
        ),
        p_value=joint.p_value,
        i_squared=joint.i_squared,
    )


def _review_endpoints(cohorts: Sequence[CohortFindings], notes: Notes) -> None:
    unnamed = [own.cohort for own in cohorts if not own.endpoint]
    if 0 < len(unnamed) < len(cohorts):
        notes.warn(
            f"No endpoint is named in {some(unnamed)}, so those are not pooled with the others. If all have "
            "the same, say so, as in --endpoint OS."
        )


def _review_overlap(examined: Sequence[Examined], notes: Notes) -> None:
    patients = [set(map(telling_name, own.study.cohort.patients)) - {""} for own in examined]
    for (one, in_one), (other, in_other) in combinations(zip(examined, patients, strict=True), 2):
        if one.record.endpoint == other.record.endpoint and (shared := len(in_one & in_other)):
            notes.warn(
                f"{one.record.cohort} and {other.record.cohort} share {count(shared, 'patient')}, whom a "
                "pooled estimate counts twice. Leave them out of one with --exclude."
            )
