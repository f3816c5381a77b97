"""A frozen model's scores for new samples."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.barcodes import PRIMARY_TYPES, parse_barcode
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.numerics.panel.quantiles import share_below
from tcga_cuts.study.evaluation.risk_groups import risk_groups
from tcga_cuts.study.models.carrying import Carrying, unit_for, witnesses_of_scale
from tcga_cuts.study.models.clinical_alignment import align_covariates, align_strata
from tcga_cuts.study.models.faint_cuts import faint_cuts_warning
from tcga_cuts.study.models.gene_alignment import AlignedGenes
from tcga_cuts.study.models.gene_review import lacking_values
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.scale_check import REMEDY, review_scale
from tcga_cuts.study.models.transfer import facing, transfer_by_quantile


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
    def percentile(self) -> Floats:
        """From 0 to 100, among the model's training or reference patients; NaN if it did not keep them."""
        if not self.model.score_quantiles:
            return np.full(len(self.score), np.nan)
        shares = share_below(self.score[:, None].round(9), np.round([self.model.score_quantiles], 9))[:, 0]
        return np.where(np.isnan(self.score), np.nan, (100 * shares).round(1))

    @property
    def log_hazard(self) -> Floats:
        """Relative to the baseline: the score, times any slope that `adapt` fitted to it."""
        return self.score * self.model.calibration_slope

    @property
    def known_until(self) -> Floats:
        """The end of the training follow-up in each row's stratum; NaN in one that training never saw."""
        return np.array([*(baseline.last_time for baseline in self.model.baselines), np.nan])[self.stratum]

    def survival(self, times: Floats) -> Floats:
        """1 minus the cumulative incidence, rows × times; NaN where training gives no ground for it."""
        curves = self.model.survival(self.score, times, self.stratum, self.terms)
        return np.where(times <= self.known_until[:, None], curves, np.nan)

    def survival_with_interval(self, time: float) -> tuple[Floats, ...]:
        """Each row's survival at `time`, and the ends of its 95% interval; NaN likewise."""
        ends = self.model.survival_with_interval(self.score, time, self.stratum, self.terms)
        return tuple(np.where(time <= self.known_until, own, np.nan) for own in ends)

    def take(self, rows: Ints) -> "Prediction":
        """Of a prediction in which every row is scored."""
        return replace(
            self,
            samples=tuple(self.samples[row] for row in rows),
            genes=self.genes.take(rows),
            score=self.score[rows],
            from_genes=self.from_genes[rows],
            terms=self.terms[rows],
            stratum=self.stratum[rows],
        )


def predict(
    model: Model, expression: Expression, clinical: pd.DataFrame, where: str, carrying: Carrying, notes: Notes
) -> Prediction:
    """For every sample of a whole matrix as read. One that cannot be scored is kept, with the reason."""
    expression = carrying.scaled(model, expression, where, notes)
    genes = carrying.aligned(model, expression, clinical, where, notes)
    if refused := carrying.off_scale(model, genes, expression):
        row, reason = next(iter(refused.items()))
        notes.warn(
            f"No risk for {len(refused):,} of {count(len(expression.samples), 'sample')}. "
            f"{expression.samples[row]} is {reason}. {REMEDY} --trust-scale scores such samples as they are."
        )
    return apply_model(model, genes, expression, clinical, where, carrying, notes, refused)


def apply_model(
    model: Model,
    genes: AlignedGenes,
    expression: Expression,
    clinical: pd.DataFrame,
    where: str,
    carrying: Carrying,
    notes: Notes,
    refused: dict[int, str] | None = None,
) -> Prediction:
    """`expression` and `genes` come from `carrying`, and `clinical` has `model.columns`.

    The rows of `refused` get no score. `where` is for messages.
    """
    covariates, unscored = align_covariates(model, clinical, where)
    stratum = align_strata(model, clinical, where, notes)
    unscored = lacking_values(model, genes) | unscored
    review_model(model, notes)
    _review_samples(expression.samples, unscored, notes)
    unscored |= refused or {}
    rows = np.setdiff1d(np.arange(len(clinical)), list(unscored))

    applied, values = model, genes.values
    if carrying.by_quantile:
        applied = facing(model, unit_for(model, genes, expression), notes)
        applied, values = transfer_by_quantile(applied, values, notes)
        notes.say(
            "Each gene is ranked among these patients. That assumes a mix of patients like the training "
            "cohort's, and makes each prediction depend on the others."
        )
    elif len(rows):
        witnesses, theirs = witnesses_of_scale(model, genes, expression)
        review_scale(model, witnesses, theirs[rows], expression.unit, notes)

    score, from_genes = np.full((2, len(values)), np.nan)
    terms = np.zeros((len(values), sum(len(effect.coef) for effect in model.covariates)))
    terms[rows] = model.covariate_terms(covariates.iloc[rows])
    values = values[rows] if unscored else values
    with np.errstate(over="ignore", invalid="ignore"):
        gene_score = applied.gene_score(values)
        score[rows] = applied.total_score(gene_score, terms[rows])
    from_genes[rows] = applied.points(values) if model.has_points else gene_score
    if not np.isfinite(score[rows]).all():
        raise InputError(
            f"The scores for {where} overflow. Check its values, and that the model is unedited."
        )
    samples = expression.samples
    return Prediction(model, applied, carrying, samples, genes, score, from_genes, terms, stratum, unscored)


def review_model(model: Model, notes: Notes) -> None:
    """Say what anybody who uses the model must know of it."""
    for sentence in model.history:
        notes.say(sentence)
    if model.caution:
        notes.warn(model.caution)
    if model.has_points and (faint := faint_cuts_warning(model.genes)):
        notes.warn(faint)
    if not model.genes and not model.covariates:
        notes.warn("The model has no cuts, so every patient gets the same score.")


def review_subgroup(model: Model, subgroup: tuple[str, ...], notes: Notes) -> None:
    """The model's conditions are not applied: another cohort names and codes its columns in its own way."""
    trained = model.training.subgroup
    if trained and set(trained) != set(subgroup):
        fitted = f"The model was fitted on the subgroup {' and '.join(trained)}"
        if subgroup:
            notes.say(f"{fitted}, and is applied to {' and '.join(subgroup)}.")
        else:
            notes.warn(f"{fitted}, but is applied to every patient. Keep the like patients with --where.")


def _review_samples(samples: tuple[str, ...], unscored: dict[int, str], notes: Notes) -> None:
    if unscored:
        listed = some(f"{samples[row]} ({reason})" for row, reason in unscored.items())
        notes.warn(f"No prediction for {count(len(unscored), 'sample')}: {listed}")
    barcodes = filter(None, map(parse_barcode, samples))
    if others := [own.tissue for own in barcodes if own.sample_type not in ("", *PRIMARY_TYPES)]:
        notes.warn(
            f"Scored, but not primary tumours: {count(len(others), 'sample')} ({some(sorted(set(others)))})"
        )
