"""Which of a cohort's patients a model is measured on, and their scores."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Bools
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count
from tcga_cuts.cohort.cohort import Cohort, count_reasons
from tcga_cuts.cohort.depth import warn_of_depth
from tcga_cuts.cohort.design import stratify
from tcga_cuts.methods.fitting.dataset import FEWEST_EVENTS
from tcga_cuts.study.models.carrying import Carrying
from tcga_cuts.study.models.clinical_alignment import align_covariates, model_strata
from tcga_cuts.study.models.gene_alignment import AlignedGenes
from tcga_cuts.study.models.gene_review import lacking_values
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.prediction import Prediction, apply_model
from tcga_cuts.study.models.recognition import in_training
from tcga_cuts.study.models.scale_check import REMEDY
from tcga_cuts.study.models.time_scale import in_model_time


class Request(NamedTuple):
    carrying: Carrying = Carrying()
    exclude_training: bool = False
    covariates: tuple[str, ...] = ()  # what the genes must add to, besides the model's own
    strata: tuple[str, ...] = ()  # within which patients are compared; the model's if there are none
    by: str | None = None
    compare: tuple[str, ...] | None = None  # the clinical factors; None for those that are found


class TooSmall(NamedTuple):
    """A cohort or level with too few events to estimate anything."""

    name: str
    patients: int
    events: int

    def __str__(self) -> str:
        return f"{self.name} has {count(self.events, 'event')} among {count(self.patients, 'patient')}"


class Scored(NamedTuple):
    cohort: Cohort  # the rows that were scored, in the model's unit of time
    prediction: Prediction
    in_training: Bools


def score_cohort(model: Model, cohort: Cohort, request: Request, notes: Notes) -> Scored | TooSmall:
    """The patients who cannot be scored, or are not to be, go into the cohort's log of exclusions."""
    carrying, where = request.carrying, cohort.name
    columns = (*model.columns, *request.covariates, *request.strata, *filter(None, [request.by]))
    cohort = cohort.with_columns(columns, "a clinical column")
    cohort = cohort.without(align_covariates(model, cohort.clinical, where)[1])
    if too_small := _too_small(cohort):
        return too_small
    scaled = carrying.scaled(model, cohort.expression, where, notes)
    warn_of_depth(cohort.expression, cohort.survival, notes, is_divided=bool(scaled.normalisation))
    cohort = replace(cohort, expression=scaled)
    genes = carrying.aligned(model, cohort.expression, cohort.clinical, where, notes)
    seen = in_training(model, cohort, genes.values)
    first_rows = {sample: row for row, sample in enumerate(cohort.samples)}

    left_out = _unscorable(model, genes, cohort, carrying, notes)
    if request.exclude_training:
        if seen.all():
            raise InputError(f"Every patient of {where} was in the training set. Use another cohort.")
        left_out |= dict.fromkeys(np.flatnonzero(seen).tolist(), "in the training set")
    cohort = cohort.without(left_out)
    if not _too_small(cohort):
        if model.baselines:
            cohort = in_model_time(model, cohort, notes)
        else:
            model = replace(model, time_unit=cohort.origin.time_unit)
        cohort = _stratified(model, cohort, request.strata, notes)
    if cohort.excluded:
        notes.say(f"Left out, and listed in validation_excluded.csv: {count_reasons(cohort.excluded)}")
    if too_small := _too_small(cohort):
        return too_small

    rows = np.array([first_rows[sample] for sample in cohort.samples])
    prediction = apply_model(
        model, genes.take(rows), cohort.expression, cohort.clinical, where, carrying, notes
    )
    return Scored(cohort, prediction, seen[rows])


def _too_small(cohort: Cohort) -> TooSmall | None:
    events = int(cohort.survival.event.sum())
    return TooSmall(cohort.name, len(cohort.samples), events) if events < FEWEST_EVENTS else None


def _unscorable(
    model: Model, genes: AlignedGenes, cohort: Cohort, carrying: Carrying, notes: Notes
) -> dict[int, str]:
    """Where most are off the model's scale, the rest are only the least unlike, and no fair sample."""
    refused = carrying.off_scale(model, genes, cohort.expression)
    if refused:
        row, reason = next(iter(refused.items()))
        found = (
            f"{len(refused):,} of {cohort.name}'s {count(len(cohort.samples), 'patient')} cannot be scored. "
            f"{cohort.samples[row]} is {reason}. {REMEDY} --trust-scale scores such samples as they are."
        )
        if len(refused) > len(cohort.samples) / 2:
            raise InputError(found)
        notes.warn(found)
    return dict.fromkeys(refused, "off the model's scale") | lacking_values(model, genes)


def _stratified(model: Model, cohort: Cohort, columns: Sequence[str], notes: Notes) -> Cohort:
    """A stratum of the model's may have no events here; that is no mistake of the user's."""
    if columns or (labels := model_strata(model, cohort.clinical)) is None:
        return stratify(cohort, columns)
    strata, codes = np.unique([label or "not given" for label in labels], return_inverse=True)
    notes.say(f"As in training, patients are compared within the levels of {' and '.join(model.strata)}.")
    return replace(cohort, outcome=replace(cohort.survival, stratum=codes), strata=tuple(strata.tolist()))
