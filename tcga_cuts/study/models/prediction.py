"""A frozen model's scores for new samples."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.barcodes import PRIMARY_TYPES, parse_barcode
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.study.evaluation.risk_groups import risk_groups
from tcga_cuts.study.models.alignment import (
    AlignedGenes,
    align_covariates,
    align_genes,
    align_strata,
    review_genes,
)
from tcga_cuts.study.models.counts import on_model_scale
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.scales import review_scale, transfer_by_quantile


class Carrying(NamedTuple):
    """What the user allows in order to carry a model to a cohort that differs from its own."""

    transfer: str = "none"  # or "quantile"
    fill_missing_genes: bool = False
    normalise: str = "auto"  # as the model needs; or "cpm" or "none"

    def scaled(self, model: Model, expression: Expression, where: str, notes: Notes) -> Expression:
        return on_model_scale(model, expression, where, self.normalise, self.transfer == "quantile", notes)


@dataclass(frozen=True)
class Prediction:
    model: Model
    applied: Model  # with its cuts where they were put for these samples
    carrying: Carrying
    samples: tuple[str, ...]
    genes: AlignedGenes
    score: Floats  # NaN for a row in `unscored`
    from_genes: Floats  # the genes' part of the score; for a panel, the points
    terms: Floats  # of the covariates
    stratum: Ints  # the place among the model's baselines, or -1
    unscored: dict[int, str]

    @property
    def groups(self) -> list[str]:
        groups = risk_groups(self.score, self.model.risk_thresholds)
        return ["" if row in self.unscored else group for row, group in enumerate(groups)]

    @property
    def known_until(self) -> Floats:
        """The end of the training follow-up in each row's stratum; NaN in one that training never saw."""
        return np.array([*(baseline.last_time for baseline in self.model.baselines), np.nan])[self.stratum]

    def survival(self, times: Floats) -> Floats:
        """1 minus the cumulative incidence, rows × times; NaN where training gives no ground for it."""
        curves = self.model.survival(self.score, times, self.stratum, self.terms)
        return np.where(times <= self.known_until[:, None], curves, np.nan)

    def take(self, rows: Ints) -> "Prediction":
        """Of a prediction in which every row is scored."""
        return replace(
            self,
            samples=tuple(self.samples[row] for row in rows),
            genes=replace(self.genes, values=self.genes.values[rows]),
            score=self.score[rows],
            from_genes=self.from_genes[rows],
            terms=self.terms[rows],
            stratum=self.stratum[rows],
        )


def apply_model(
    model: Model,
    expression: Expression,
    clinical: pd.DataFrame,
    where: str,
    carrying: Carrying,
    notes: Notes,
) -> Prediction:
    """`expression` comes from `carrying.scaled`; `clinical` has `model.columns`. `where` is for messages."""
    genes = align_genes(model, expression, clinical, where)
    review_genes(model, genes, expression, where, notes, fill=carrying.fill_missing_genes)
    covariates, unscored = align_covariates(model, clinical, where)
    stratum = align_strata(model, clinical, where, notes)
    if not model.genes and not model.covariates:
        notes.warn("The model has no cuts, so every patient gets the same score.")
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
    score, from_genes = np.full(len(values), np.nan), np.zeros(len(values))
    rows = np.setdiff1d(np.arange(len(values)), list(unscored))
    terms = np.zeros((len(values), sum(len(effect.coef) for effect in model.covariates)))
    terms[rows] = model.covariate_terms(covariates.iloc[rows])
    with np.errstate(over="ignore", invalid="ignore"):
        score[rows] = applied.score(values[rows], covariates.iloc[rows])
        for effect, column in zip(applied.genes, values.T, strict=True):
            from_genes += effect.points(column) if model.has_points else effect.score(column)
    if not np.isfinite(score[rows]).all():
        raise InputError(
            f"The scores for {where} overflow. Check its values, and that the model is unedited."
        )
    samples = expression.samples
    return Prediction(model, applied, carrying, samples, genes, score, from_genes, terms, stratum, unscored)


def review_subgroup(model: Model, subgroup: tuple[str, ...], notes: Notes) -> None:
    """The model's conditions are not applied: another cohort names and codes its columns in its own way."""
    trained = model.training.subgroup
    if trained and set(trained) != set(subgroup):
        fitted = f"The model was fitted on the subgroup {' and '.join(trained)}"
        if subgroup:
            notes.say(f"{fitted}, and is applied to {' and '.join(subgroup)}.")
        else:
            notes.warn(f"{fitted}, but is applied to every patient. Keep the like patients with --where.")
