"""Whether a marker predicts the gain from a treatment: Cox terms for the group, the arm and their product."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Bools
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, shorten, some
from tcga_cuts.cohort.covariates import find_column, level_names
from tcga_cuts.cohort.spellings import one_spelling
from tcga_cuts.methods.fitting.dataset import FEWEST_EVENTS
from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.study.marker.estimates import likelihood_ratio_p
from tcga_cuts.study.marker.groups import Grouped
from tcga_cuts.study.marker.records import GroupEffect, Interaction
from tcga_cuts.study.preparation import Study
from tcga_cuts.study.scan.drift import ratio_interval

_CONTROLS = (
    "0",
    "no",
    "n",
    "false",
    "none",
    "control",
    "ctrl",
    "placebo",
    "untreated",
    "observation",
    "standard",
)


@dataclass(frozen=True)
class Arms:
    """Arrays are of the whole cohort."""

    column: str
    labels: tuple[str, str]  # the control, then the treated
    is_known: Bools
    is_treated: Bools


def find_arms(study: Study, name: str, notes: Notes) -> Arms:
    """The two arms in the clinical column `name`. The control is the one so called, or else the first."""
    cohort, settings = study.cohort, study.settings
    column = find_column(name, cohort.clinical, "for --treatment")
    if column.casefold() in map(str.casefold, (*settings.covariates, *settings.strata)):
        raise InputError(f"'{column}' is the treatment, so leave it out of --covariates and --strata.")
    values = one_spelling(cohort.clinical[column])
    levels = level_names(pd.Series(values.dropna().sort_values().unique()))
    if len(levels) != 2:
        has = {0: "no value", 1: f"only one level, {some(levels)}"}.get(len(levels))
        remedy = "" if has else f" Choose two, as in --where '{column}={levels[0]},{levels[1]}'."
        raise InputError(
            f"--treatment compares two arms, but in {cohort.name} '{shorten(column)}' has "
            f"{has or f'{len(levels):,} levels: {some(levels)}'}.{remedy}"
        )
    control, treated = sorted(levels, key=lambda level: level.casefold() not in _CONTROLS)
    arm = np.array(level_names(values))
    arms = Arms(column, (control, treated), arm != "", arm == treated)
    notes.say(f"The treatment's hazard ratio is that of {column} = {treated} against {control}.")
    if unknown := int((~arms.is_known).sum()):
        notes.warn(
            f"The treatment's effect is estimated without {count(unknown, 'patient')} with no {column}."
        )
    if (events := int(cohort.survival.event[arms.is_known].sum())) < FEWEST_EVENTS:
        raise InputError(
            f"The patients who have {column} have {count(events, 'event')}, too few for --treatment."
        )
    return arms


def interaction(grouped: Grouped, arms: Arms) -> Interaction:
    """With a term for the treatment in each group, the model spans the same as the arm and its products."""
    known = grouped.among(arms.is_known)
    outcome, treated, members = known.outcome, arms.is_treated[known.rows], known.members
    without_arm = np.hstack([known.covariates, known.indicators])
    by_group = np.column_stack([without_arm, *(treated & rows for rows in members.values())])
    fit = refit_cox(by_group, outcome)
    groups = (
        GroupEffect(
            label, int(rows.sum()), int(outcome.event[rows].sum()), ratio_interval(fit.coef[at], fit.se[at])
        )
        for at, (label, rows) in enumerate(members.items(), without_arm.shape[1])
    )
    uncut = np.column_stack([known.covariates, known.trend, treated])
    return Interaction(
        column=arms.column,
        arms=arms.labels,
        groups=tuple(groups),
        p_value=likelihood_ratio_p(np.column_stack([without_arm, treated]), by_group, outcome),
        uncut_p=likelihood_ratio_p(uncut, np.column_stack([uncut, known.trend * treated]), outcome),
    )
