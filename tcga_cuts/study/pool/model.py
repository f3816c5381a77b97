"""The pooled `ridge-all` as a saved model. It has no unit and no baseline until it is adapted."""

import math
from collections.abc import Sequence

import numpy as np

from tcga_cuts.base.phrasing import some
from tcga_cuts.numerics.panel.quantiles import significant
from tcga_cuts.study.clinical.scores import GeneScore
from tcga_cuts.study.models.effects import GeneEffect, measured_quantiles
from tcga_cuts.study.models.freezing import searched_thresholds
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.provenance import Training, Verdict
from tcga_cuts.study.pool.left_out import LeftOutScores
from tcga_cuts.study.pool.members import Member
from tcga_cuts.study.pool.records import SCORE, Evidence
from tcga_cuts.study.pool.scan import stacked_outcome
from tcga_cuts.study.pool.weights import CohortWeights

_LEAST_SPREAD = 0.05  # so that a model without signal still has a score


def pooled_model(
    members: Sequence[Member],
    fitted: CohortWeights,
    left_out: Sequence[LeftOutScores],
    evidence: Evidence,
    seed: int,
) -> Model:
    """The left-out cohorts give its risk groups, and the scale on which its score is a log hazard ratio."""
    per_sd = evidence.hazard_ratio.estimate.value if evidence.hazard_ratio else 1.0
    spread = max(math.log(per_sd), _LEAST_SPREAD)
    scores = spread * np.concatenate([GeneScore.of(SCORE, own.score).values for own in left_out])
    outcome = stacked_outcome([member.cohort.survival for member in members])
    thresholds = searched_thresholds(scores, outcome, np.arange(len(scores)), seed)
    weights, z = fitted.summed()
    genes = zip(fitted.genes, significant(weights, 4).tolist(), significant(z, 3).tolist(), strict=True)
    c_index = evidence.c_index[SCORE]
    return Model(
        method=SCORE,
        family="survival",
        expression_unit="",
        time_unit="",
        genes=tuple(
            GeneEffect(gene, gene, (), 0.0, 0.0, (), weight, own) for gene, weight, own in genes if weight
        ),
        covariates=(),
        offset=0.0,
        risk_thresholds=tuple(thresholds.tolist()),
        baseline=None,
        training=_training(members),
        normalisation="auto",
        count_floor=0.0,
        on_ranks=True,
        gene_spread=spread,
        score_quantiles=measured_quantiles(scores),
        verdict=Verdict(evidence.has_signal, c_index.estimate.value if c_index else None),
    )


def _training(members: Sequence[Member]) -> Training:
    known, endpoints = (
        [member.known_by for member in members],
        {own.cohort.origin.endpoint for own in members},
    )
    return Training(
        cohort=f"the pool of {some((member.name for member in members), 8)}",
        protocol="nested",
        patients=sum(len(member.rows) for member in members),
        events=sum(member.events for member in members),
        patient_hashes=tuple(sorted({found for own in known for found in own.patient_hashes})),
        profile_hashes=tuple(sorted({found for own in known for found in own.profile_hashes})),
        endpoint=endpoints.pop() if len(endpoints) == 1 else "",
        profile_genes=tuple(genes for own in known for genes in own.profile_genes),
    )
