"""q-values over the markers that were asked about together."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from tcga_cuts.numerics.scan.genome import q_values
from tcga_cuts.study.marker.estimates import defined
from tcga_cuts.study.marker.records import Finding


def q_within(families: Sequence[Hashable], p_values: Sequence[float | None]) -> list[float | None]:
    """Benjamini and Hochberg's q-value of each p-value, among those of the same family."""
    p, q = np.array(p_values, dtype=np.float64), np.full(len(p_values), np.nan)
    for family in set(families):
        is_member = np.array([own == family for own in families])
        q[is_member] = q_values(p[is_member])
    return list(map(defined, q))


def with_q_values(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    """One cohort's findings. Each kind of estimate is a family, as are the claims and the interactions."""
    one_family, estimates = [0] * len(findings), [own for each in findings for own in each.estimates]
    kinds = [(own.group, own.adjusted) for own in estimates]
    of_estimates = iter(q_within(kinds, [own.p_value for own in estimates]))
    of_claims = q_within(one_family, [own.p_value for own in findings])
    of_interactions = q_within(
        one_family, [own.interaction.p_value if own.interaction else None for own in findings]
    )
    return tuple(
        replace(
            finding,
            estimates=tuple(replace(own, q_value=next(of_estimates)) for own in finding.estimates),
            q_value=of_claim,
            interaction=finding.interaction and replace(finding.interaction, q_value=of_interaction),
        )
        for finding, of_claim, of_interaction in zip(findings, of_claims, of_interactions, strict=True)
    )
