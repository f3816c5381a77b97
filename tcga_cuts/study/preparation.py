"""From a cohort and settings to the arrays that are fitted, logging whatever must be left out on the way."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.cohort.covariates import Covariate, describe_covariates, encode_all, find_column
from tcga_cuts.cohort.depth import warn_of_depth
from tcga_cuts.cohort.design import noted, stratify, with_one_spelling
from tcga_cuts.cohort.gene_choices import NO_CHOICES, GeneChoices, limit_to_listed
from tcga_cuts.cohort.matching import GeneIndex
from tcga_cuts.cohort.normalisation import choose_division
from tcga_cuts.methods.fitting.dataset import Dataset, require_enough_events
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.study.given_terms import given_terms

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Study:
    """A cohort ready to fit. `dataset` has its rows and genes, in the same order."""

    cohort: Cohort
    settings: Settings
    dataset: Dataset
    covariates: tuple[Covariate, ...]

    @property
    def methods(self) -> tuple[str, ...]:
        """The chosen methods, and with covariates the model that has only those."""
        return (*self.settings.methods, "clinical") if self.covariates else self.settings.methods


def prepare(
    cohort: Cohort,
    settings: Settings,
    choices: GeneChoices = NO_CHOICES,
    *,
    with_needed_genes: Callable[[Cohort], Cohort] | None = None,
) -> Study:
    """The cohort ready to fit. `choices` holds what the files that the settings name say.

    `with_needed_genes` leaves out genes that would only be normalised in vain.
    """
    settings = _for_family(settings, cohort.outcome.family)
    cohort, names = _with_covariates(cohort, settings)
    cohort = stratify(cohort, settings.strata)
    require_enough_events(cohort.outcome, cohort.name)

    notes = Notes()
    covariates = describe_covariates(names, cohort.clinical, cohort.outcome, notes)
    terms = encode_all(covariates, cohort.clinical)
    division = choose_division(cohort.expression, settings.normalise, notes)
    is_divided = bool(division or cohort.expression.normalisation)
    reads = division.totals if division and division.of_reads else None
    warn_of_depth(cohort.expression, cohort.outcome, notes, terms, is_divided=is_divided, reads=reads)
    if division:
        cohort = with_needed_genes(cohort) if with_needed_genes else cohort
        cohort = replace(cohort, expression=division.apply(cohort.expression))
    cohort = noted(cohort, notes)
    if choices.gene_list:
        cohort = limit_to_listed(cohort, choices.gene_list)

    given = given_terms(_index(cohort), choices.cuts, choices.weights)
    if given.cuts is not None:
        unlisted = set(range(len(cohort.expression.genes))) - {*given.cuts, *given.cut_weights}
        index = _index(cohort)
        weights = [row for row in choices.weights if index.find(row.gene) not in unlisted]
        cohort = cohort.without_genes(dict.fromkeys(unlisted, "not in the table of candidates"))
        given = given_terms(_index(cohort), choices.cuts, weights)

    # Numbered in the order of their names, so that folds do not depend on the order of the file's rows.
    units = np.unique(cohort.patients if settings.nested else cohort.samples, return_inverse=True)[1]
    straight = encode_all([replace(own, knots=()) for own in covariates], cohort.clinical)
    dataset = Dataset(cohort.expression.values, cohort.outcome, terms, units, given, straight)
    return Study(cohort, settings, dataset, covariates)


def _with_covariates(cohort: Cohort, settings: Settings) -> tuple[Cohort, list[str]]:
    """The patients who have every covariate, and the covariates' columns."""
    cohort = cohort.with_columns(settings.covariates, "used as a covariate")
    cohort = cohort.with_columns(settings.strata, "used in --strata")
    names = list(dict.fromkeys(find_column(name, cohort.clinical) for name in settings.covariates))
    for name in settings.strata:
        if find_column(name, cohort.clinical, "for --strata") in names:
            raise InputError(
                f"'{name}' is both a covariate and a stratum. Give it to one of the two options."
            )
    for name in names:
        missing = np.flatnonzero(cohort.clinical[name].isna())
        if len(missing) == len(cohort.samples):
            raise InputError(
                f"{cohort.name}: no patient has a value for the covariate '{name}'. Leave it out."
            )
        cohort = cohort.without(dict.fromkeys(missing.tolist(), f"missing covariate {name}"))
    return with_one_spelling(cohort, names), names


def _index(cohort: Cohort) -> GeneIndex:
    return GeneIndex(cohort.expression.genes, cohort.expression.symbols)


def _for_family(settings: Settings, family: str) -> Settings:
    unfit = [name for name in settings.methods if family != "survival" and not METHODS[name].any_outcome]
    if len(unfit) == len(settings.methods):
        raise InputError(
            f"{', '.join(unfit)}: for survival outcomes only. Use --methods binilasso,minilasso."
        )
    if unfit:
        log.info("Not fitted, as the outcome is %s and not survival: %s.", family, ", ".join(unfit))
    return replace(settings, methods=tuple(name for name in settings.methods if name not in unfit))
