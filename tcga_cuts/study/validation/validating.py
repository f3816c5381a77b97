"""A model measured on a cohort or on its levels, and what the user must know of the match."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import Cohort, Expression
from tcga_cuts.cohort.covariates import MOST_LEVELS, describe_covariates, encode_all, find_column, level_names
from tcga_cuts.cohort.design import noted
from tcga_cuts.methods.fitting.dataset import FEWEST_EVENTS
from tcga_cuts.numerics.survival.product_limit import enters_late
from tcga_cuts.study.clinical.factors import Factors, announce_factors, choose_factors
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.prediction import Prediction, review_subgroup
from tcga_cuts.study.models.recognition import shared_names
from tcga_cuts.study.validation.measures import measure
from tcga_cuts.study.validation.records import Measures
from tcga_cuts.study.validation.scoring import Request, TooSmall, score_cohort

_FEW_EVENTS = 100  # the usual advice for the least size of an external validation


@dataclass(frozen=True)
class Validation:
    name: str  # the cohort's, or a level's such as grade=2
    cohort: Cohort  # the rows that were scored, in the model's unit of time, without their genes
    prediction: Prediction
    in_training: Bools
    figures: Measures
    reading: tuple[str, ...]  # those of the cohort's notes that it came with
    factors: Factors  # that the genes are compared with


@threadpool_limits.wrap(limits=1)  # its products are small, so more threads would only spin
def validate(model: Model, cohort: Cohort, request: Request) -> Validation | TooSmall:
    notes, reading = Notes(), cohort.origin.notes
    scored = score_cohort(model, cohort, request, notes)
    if isinstance(scored, TooSmall):
        return scored
    cohort, prediction, seen = scored
    events = int(cohort.survival.event.sum())
    _review_overlap(model, cohort, seen, notes)
    _review_design(model, cohort, notes)
    if events < _FEW_EVENTS:
        notes.say(f"With {events} events the intervals are wide; {_FEW_EVENTS} or more are usually advised.")
    if request.by and (lacking := _levels(cohort, request.by).count("")):
        notes.warn(f"In no level, as {request.by} is missing: {count(lacking, 'patient')}")
    names, terms = _further_covariates(model, cohort, request.covariates, notes)
    covariates = (*(effect.name for effect in model.covariates), *names)
    factors = choose_factors(cohort, request.compare, covariates, request.strata or model.strata)
    announce_factors(factors)
    cohort = replace(
        noted(cohort, notes), expression=Expression(cohort.samples, (), np.empty((len(seen), 0)))
    )
    return Validation(
        cohort.name,
        cohort,
        prediction,
        seen,
        measure(prediction, cohort, seen, factors, names, terms),
        reading,
        factors,
    )


def by_levels(whole: Validation, request: Request) -> list[Validation | TooSmall]:
    """The levels keep the whole cohort's scores, so a cut carried by quantile is the same in each."""
    cohort, column = whole.cohort, find_column(str(request.by), whole.cohort.clinical, "for --by")
    labels = np.array(_levels(cohort, column))
    names, terms = _further_covariates(whole.prediction.model, cohort, request.covariates, None)

    def part(level: str, rows: Ints) -> Validation | TooSmall:
        outside = dict.fromkeys(np.setdiff1d(np.arange(len(labels)), rows).tolist(), f"not {level}")
        own, prediction, seen = cohort.without(outside), whole.prediction.take(rows), whole.in_training[rows]
        if (events := int(own.survival.event.sum())) < FEWEST_EVENTS:
            return TooSmall(level, len(rows), events)
        factors = whole.factors.take(rows, own.survival)
        return Validation(
            level,
            own,
            prediction,
            seen,
            measure(prediction, own, seen, factors, names, terms[rows]),
            whole.reading,
            factors,
        )

    levels = dict.fromkeys(level_names(cohort.clinical[column].dropna().sort_values()))
    return [part(f"{column}={level}", np.flatnonzero(labels == level)) for level in levels]


def _levels(cohort: Cohort, column: str) -> list[str]:
    labels = level_names(cohort.clinical[find_column(column, cohort.clinical, "for --by")])
    if not 2 <= (found := len(set(labels) - {""})) <= MOST_LEVELS:
        raise InputError(
            f"--by needs a column with 2 to {MOST_LEVELS} levels, and '{column}' has {found:,} in "
            f"{cohort.name}. Choose another column, or group its values."
        )
    return labels


def _further_covariates(
    model: Model, cohort: Cohort, wanted: Sequence[str], notes: Notes | None
) -> tuple[list[str], Floats]:
    """Those that the model lacks, and their terms: NaN in a row that misses one."""
    own = {effect.name.casefold() for effect in model.covariates}
    names = [
        *dict.fromkeys(find_column(name, cohort.clinical) for name in wanted if name.casefold() not in own)
    ]
    known = cohort.clinical[names].notna().all(axis=1).to_numpy()
    if cohort.survival.event[known].sum() < FEWEST_EVENTS:
        raise InputError(
            f"{cohort.name}: fewer than {FEWEST_EVENTS} patients with an event have {' and '.join(names)}. "
            "Leave a column out of --covariates."
        )
    if notes and not known.all():
        notes.warn(
            f"What the genes add is estimated without {count(int((~known).sum()), 'patient')} with no "
            f"{' or '.join(names)}; the other figures keep them."
        )
    clinical = cohort.clinical[known]
    encoded = encode_all(describe_covariates(names, clinical, cohort.survival.take(known), notes), clinical)
    terms = np.full((len(known), encoded.shape[1]), np.nan)
    terms[known] = encoded
    return names, terms


def _review_overlap(model: Model, cohort: Cohort, seen: Bools, notes: Notes) -> None:
    if seen.any():
        notes.warn(
            f"{seen.sum():,} of {len(seen):,} patients were in the training set "
            f"({some((cohort.samples[row] for row in np.flatnonzero(seen)), 3)}), so these figures are "
            "optimistic. Pass --exclude-training to leave them out."
        )
    if (namesakes := shared_names(model.training, cohort.patients) & ~seen).any():
        notes.say(
            f"Taken for new patients, as their names are plain numbering that the training cohort also used "
            f"and nothing else agrees: {some((cohort.patients[row] for row in np.flatnonzero(namesakes)), 3)}"
        )


def _review_design(model: Model, cohort: Cohort, notes: Notes) -> None:
    outcome, trained, here = cohort.survival, model.training.endpoint, cohort.origin.endpoint
    if trained and here and trained != here:
        notes.warn(f"The model was fitted to the endpoint {trained}, and is validated on {here}.")
    review_subgroup(model, cohort.origin.subgroup, notes)
    competes = outcome.competing is not None and bool(outcome.competing.any())
    if model.competes and not competes:
        notes.warn(
            "The model's risks allow for competing events, but none is marked here, so the observed risks "
            "may be too high. Mark them with --competing-value."
        )
    elif competes and not model.competes:
        notes.warn(
            "Other events compete here, but the model was fitted without any, so its risks are too high."
        )
    if enters_late(outcome):
        notes.say(
            "Uno's C, the Brier score and the AUC have no sound form under delayed entry, and are left out."
        )
    elif model.training.delayed_entry:
        notes.say(
            "The model was fitted with delayed entry. If these patients also entered late, pass --entry."
        )
