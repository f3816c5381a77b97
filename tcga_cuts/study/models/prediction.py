"""A frozen model's scores for new samples."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.barcodes import PRIMARY_TYPES, parse_barcode
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.study.evaluation.risk_groups import risk_groups
from tcga_cuts.study.models.alignment import AlignedGenes, align_covariates, align_genes, review_genes
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.scales import review_scale, transfer_by_quantile


class Carrying(NamedTuple):
    """What the user allows in order to carry a model to a cohort that differs from its own."""

    transfer: str = "none"  # or "quantile"
    fill_missing_genes: bool = False


@dataclass(frozen=True)
class Prediction:
    model: Model
    applied: Model  # with its cuts where they were put for these samples
    carrying: Carrying
    samples: tuple[str, ...]
    genes: AlignedGenes
    score: Floats  # NaN for a row in `unscored`
    unscored: dict[int, str]

    @property
    def groups(self) -> list[str]:
        groups = risk_groups(self.score, self.model.risk_thresholds)
        return ["" if row in self.unscored else group for row, group in enumerate(groups)]


def apply_model(
    model: Model,
    expression: Expression,
    clinical: pd.DataFrame,
    where: str,
    carrying: Carrying,
    notes: Notes,
) -> Prediction:
    """`where` names the cohort in messages."""
    genes = align_genes(model, expression, clinical, where)
    review_genes(model, genes, expression, where, notes, fill=carrying.fill_missing_genes)
    covariates, unscored = align_covariates(model, expression, clinical, where)
    if not model.genes and not model.covariates:
        notes.warn("The model has no cuts, so every patient gets the same prediction.")
    if unscored:
        listed = some(f"{expression.samples[row]} ({reason})" for row, reason in unscored.items())
        notes.warn(f"No prediction for {count(len(unscored), 'sample')}: {listed}")
    barcodes = filter(None, map(parse_barcode, expression.samples))
    if others := [own.tissue for own in barcodes if own.sample_type not in ("", *PRIMARY_TYPES)]:
        notes.warn(
            f"Scored, but not primary tumours: {count(len(others), 'sample')} ({some(sorted(set(others)))})"
        )

    applied, values = model, genes.values
    if carrying.transfer == "quantile":
        applied, values = transfer_by_quantile(model, values, notes)
    else:
        review_scale(model, values, expression.unit, notes)
    score = np.full(len(values), np.nan)
    rows = np.setdiff1d(np.arange(len(values)), list(unscored))
    with np.errstate(over="ignore", invalid="ignore"):
        score[rows] = applied.score(values[rows], covariates.iloc[rows])
    if not np.isfinite(score[rows]).all():
        raise InputError(
            f"The scores for {where} overflow. Check its values, and that the model is unedited."
        )
    return Prediction(model, applied, carrying, expression.samples, genes, score, unscored)
