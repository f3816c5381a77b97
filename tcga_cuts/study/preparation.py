"""From a cohort and settings to the arrays that are fitted, logging whatever must be left out on the way."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.cohort import Cohort, Exclusion
from tcga_cuts.cohort.covariates import Covariate, describe, encode_all, find_column
from tcga_cuts.cohort.matching import GeneIndex
from tcga_cuts.methods.fitting.dataset import Dataset, require_enough_events
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.study.given_terms import given_terms, read_term_rows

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
        return self.settings.methods + ("clinical",) * bool(self.covariates)


def prepare(cohort: Cohort, settings: Settings) -> Study:
    settings = _for_family(settings, cohort.outcome.family)
    cohort = _covariates_out_of_genes(cohort, settings.covariates)
    names = list(dict.fromkeys(find_column(name, cohort.clinical) for name in settings.covariates))
    for name in names:
        missing = np.flatnonzero(cohort.clinical[name].isna())
        if len(missing) == len(cohort.samples):
            raise InputError(
                f"{cohort.name}: no patient has a value for the covariate '{name}'. Leave it out."
            )
        cohort = cohort.without(dict.fromkeys(missing.tolist(), f"missing covariate {name}"))
    require_enough_events(cohort.outcome, cohort.name)
    covariates = tuple(describe(name, cohort.clinical[name]) for name in names)

    cuts = read_term_rows(settings.candidates, "cut") if isinstance(settings.candidates, Path) else None
    weights = read_term_rows(settings.weights, "weight") if settings.weights else []
    given = given_terms(_index(cohort), cuts, weights)
    if given.cuts is not None:
        unlisted = set(range(len(cohort.expression.genes))) - {*given.cuts, *given.cut_weights}
        index = _index(cohort)
        weights = [row for row in weights if index.find(row.gene) not in unlisted]
        cohort = _without_genes(cohort, dict.fromkeys(unlisted, "not in the table of candidates"))
        given = given_terms(_index(cohort), cuts, weights)

    # Numbered in the order of their names, so that folds do not depend on the order of the file's rows.
    units = np.unique(cohort.patients if settings.nested else cohort.samples, return_inverse=True)[1]
    dataset = Dataset(
        cohort.expression.values, cohort.outcome, encode_all(covariates, cohort.clinical), units, given
    )
    return Study(cohort, settings, dataset, covariates)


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


def _covariates_out_of_genes(cohort: Cohort, names: tuple[str, ...]) -> Cohort:
    """A numeric column whose name says nothing is read as a gene, until it is named as a covariate."""
    wanted = {name.casefold() for name in names} - {str(c).casefold() for c in cohort.clinical.columns}
    columns = {gene: at for at, gene in enumerate(cohort.expression.genes) if gene.casefold() in wanted}
    moved = {gene: cohort.expression.values[:, at].astype(np.float64) for gene, at in columns.items()}
    cohort = replace(cohort, clinical=cohort.clinical.assign(**moved))
    return _without_genes(cohort, dict.fromkeys(columns.values(), "used as a covariate"))


def _without_genes(cohort: Cohort, reasons: Mapping[int, str]) -> Cohort:
    if not reasons:
        return cohort
    old = cohort.expression
    kept = [column for column in range(len(old.genes)) if column not in reasons]
    logged = tuple(Exclusion(old.genes[column], reason) for column, reason in sorted(reasons.items()))
    expression = replace(
        old,
        genes=tuple(old.genes[column] for column in kept),
        symbols=tuple(old.symbols[column] for column in kept),
        values=old.values.take(kept, axis=1),
        excluded_genes=old.excluded_genes + logged,
    )
    return replace(cohort, expression=expression)
