"""The samples that `predict` scores, read and chosen as a job asks."""

from typing import cast

import numpy as np

from tcga_cuts.api.jobs import Job, excluded_names
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count
from tcga_cuts.cohort.conditions import parse_condition, rows_outside
from tcga_cuts.sources.genes.annotation import with_symbols
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.new_samples import read_new_samples
from tcga_cuts.study.models.carrying import Carrying
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.prediction import Prediction, predict, review_subgroup


def predict_new(model: Model, job: Job, carrying: Carrying, notes: Notes) -> Prediction:
    spec, conditions = cast(FileInput, job.input), [parse_condition(text) for text in job.selection.where]
    wanted = {name for effect in (*model.genes, *model.landmarks) for name in (effect.gene, effect.symbol)}
    expression, clinical = read_new_samples(spec, wanted, excluded_names(job))
    columns = *model.columns, *(own.column for own in conditions)  # these must not count in a sample's total
    expression, clinical = expression.moving_to(clinical, columns, "a clinical column")
    if outside := rows_outside(conditions, clinical):
        if not len(rows := np.setdiff1d(np.arange(len(clinical)), list(outside))):
            raise InputError(f"No sample of {spec.expression.name} is in the subgroup. Widen --where.")
        notes.say(f"Left out, as --where asks: {count(len(outside), 'sample')}")
        expression, clinical = expression.take(rows), clinical.iloc[rows].reset_index(drop=True)
    expression = with_symbols(expression, job.selection.annotation, notes)
    review_subgroup(model, tuple(own.text for own in conditions), notes)
    return predict(model, expression, clinical, spec.expression.name, carrying, notes)
