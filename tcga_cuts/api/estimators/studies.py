"""A caller's table and options as the study that the command line would make of a file."""

from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tcga_cuts.api.estimators.features import Column, clinical_columns, column_name, gene_values
from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.cohort import Cohort, Expression
from tcga_cuts.cohort.covariates import describe, encode_all
from tcga_cuts.cohort.gene_choices import TermRow
from tcga_cuts.cohort.matching import GeneIndex
from tcga_cuts.methods.fitting.dataset import Dataset, require_enough_events
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.outcomes import Outcome
from tcga_cuts.sources.layout.gene_names import symbol_of
from tcga_cuts.study.given_terms import given_terms
from tcga_cuts.study.preparation import Study

GivenCuts: TypeAlias = Mapping[str, ArrayLike] | Mapping[int, ArrayLike] | Sequence[ArrayLike]
_Weight: TypeAlias = float | Mapping[float, float]
GivenWeights: TypeAlias = Mapping[str, _Weight] | Mapping[int, _Weight]


def make_study(
    frame: pd.DataFrame,
    outcome: Outcome,
    settings: Settings,
    groups: ArrayLike | None = None,
    candidates: GivenCuts | None = None,
    weights: GivenWeights | None = None,
) -> Study:
    """The columns that `settings.covariates` does not name are the genes."""
    require_enough_events(outcome, "y")
    columns = list(frame.columns)
    genes = [name for name in columns if name not in settings.covariates]
    cut_rows = None if candidates is None else list(_cut_rows(candidates, columns, genes))
    weight_rows = list(_weight_rows({} if weights is None else weights, columns))
    if cut_rows is not None:  # a gene without candidates must not take a place in the screen
        listed = {row.gene for row in (*cut_rows, *weight_rows) if row.cut is not None}
        weight_rows = [row for row in weight_rows if row.gene in listed]
        genes = [gene for gene in genes if gene in listed]
    if not genes:
        raise InputError("X has no gene to fit: every column is a covariate or has no candidate.")

    values, clinical = gene_values(frame, genes), clinical_columns(frame, settings.covariates)
    covariates = tuple(describe(name, clinical[name]) for name in settings.covariates)
    rows = tuple(map(str, range(len(frame))))
    patients = tuple(map(str, frame.index)) if groups is None else _patients(groups, len(frame))
    units = np.arange(len(frame)) if groups is None else np.unique(patients, return_inverse=True)[1]
    expression = Expression(rows, tuple(genes), values, tuple(map(symbol_of, genes)))
    given = given_terms(GeneIndex(genes, genes), cut_rows, weight_rows)
    dataset = Dataset(values, outcome, encode_all(covariates, clinical), units, given)
    return Study(Cohort("Python", expression, patients, outcome, clinical), settings, dataset, covariates)


def _patients(groups: ArrayLike, rows: int) -> tuple[str, ...]:
    labels = np.asarray(groups)
    if labels.shape != (rows,) or pd.isna(labels).any():
        raise InputError(f"groups must name a patient for each of the {rows} rows of X.")
    return tuple(map(str, labels))


def _cut_rows(candidates: GivenCuts, columns: list[str], genes: list[str]) -> Iterator[TermRow]:
    by_gene: dict[Column, ArrayLike]
    if isinstance(candidates, Mapping):
        by_gene = {column_name(key, columns, "candidates"): cuts for key, cuts in candidates.items()}
    elif isinstance(candidates, Sequence | np.ndarray) and len(candidates) == len(genes):
        by_gene = dict(zip(genes, candidates, strict=True))
    else:
        raise InputError(
            "candidates must be 'quantile', 'equal-width', a mapping from gene to cuts, or a list with the "
            f"cuts of each of the {len(genes)} genes."
        )
    for gene, cuts in by_gene.items():
        for cut in np.ravel(cuts):
            yield TermRow(str(gene), _number(cut, f"A candidate of {gene}"), None, "candidates")


def _weight_rows(weights: GivenWeights, columns: list[str]) -> Iterator[TermRow]:
    if not isinstance(weights, Mapping):
        raise InputError("weights must map a gene to a number, or to a mapping from cut to number.")
    for key, own in weights.items():
        gene = column_name(key, columns, "weights")
        for cut, weight in own.items() if isinstance(own, Mapping) else [(None, own)]:
            at = None if cut is None else _number(cut, f"A weighted cut of {gene}")
            yield TermRow(gene, at, _number(weight, f"A weight of {gene}"), "weights")


def _number(value: object, what: str) -> float:
    if not isinstance(value, Real):
        raise InputError(f"{what} is {value}, not a number.")
    return float(value)
