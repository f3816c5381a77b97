"""Each cohort in turn, scored by the sum of the other cohorts' models, by its panel, and by each alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.methods.cutting_again import cut_again
from tcga_cuts.numerics.panel.ranks import rank_expressed, value_levels
from tcga_cuts.study.pool.members import Member
from tcga_cuts.study.pool.tasks import for_each_cohort
from tcga_cuts.study.pool.weights import CohortWeights


class LeftOutScores(NamedTuple):
    score: Floats  # for each patient
    points: Floats
    by_cohort: Floats  # cohorts × patients; the cohort's own row is 0
    shared_genes: int


@dataclass(frozen=True)
class _Scoring:
    """It holds no outcome of the cohort that is scored, and nothing that was learned from one."""

    values: Floats
    weights: Floats  # the other cohorts' sum, then each cohort's own: a row each, of this cohort's genes
    z: Floats
    panel_size: int


def score_left_out(
    members: Sequence[Member], fitted: CohortWeights, panel_size: int, runner: Runner
) -> list[LeftOutScores]:
    places = {member.file: place for place, member in enumerate(members)}

    def scoring(member: Member) -> _Scoring:
        place, columns = places[member.file], fitted.genes.get_indexer(member.genes)
        weights, z = fitted.summed(left_out=place)
        each = fitted.weights[:, columns]
        each[place] = 0
        return _Scoring(member.values(), np.vstack([weights[columns], each]), z[columns], panel_size)

    return [
        LeftOutScores(np.array(scores[0]), np.array(points), np.array(scores[1:]), shared)
        for scores, points, shared in for_each_cohort(_score, scoring, members, runner, "Leaving each out")
    ]


def _score(scorings: dict[str, _Scoring], key: str) -> tuple[list, list, int]:
    """The cohort is its own reference, as it would be for `adapt`."""
    scoring = scorings[key]
    values, weights = scoring.values, scoring.weights
    ranking, ranks = rank_expressed(value_levels(values), np.arange(len(values)), np.flatnonzero(weights[0]))
    scores = (weights[:, ranking.genes].astype(ranks.dtype) @ ranks).astype(np.float64)
    points = cut_again(
        values[:, ranking.genes], scores[0], scoring.z[ranking.genes], scoring.panel_size
    ).totals
    return scores.tolist(), points.tolist(), len(ranking.genes)
