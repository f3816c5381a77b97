"""Finding a model's genes and covariates among a new cohort's columns."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.cohort.design import stratum_labels
from tcga_cuts.cohort.matching import HOW_TO_GET_SYMBOLS, GeneIndex, lacks_symbols
from tcga_cuts.cohort.spellings import spelling_key
from tcga_cuts.study.models.model import GeneEffect, Model


@dataclass(frozen=True)
class AlignedGenes:
    values: Floats  # rows × the model's genes, NaN where missing
    columns: tuple[str, ...]  # what the cohort calls each; "" for one that it lacks
    missing: tuple[str, ...]  # those, described for a message

    def found(self, model: Model) -> dict[str, str]:
        return {effect.gene: name for effect, name in zip(model.genes, self.columns, strict=True) if name}


def align_genes(model: Model, expression: Expression, clinical: pd.DataFrame, where: str) -> AlignedGenes:
    index = GeneIndex(expression.genes, expression.symbols)
    values = np.full((len(expression.samples), len(model.genes)), np.nan)
    columns, missing = [], []
    for place, effect in enumerate(model.genes):
        name = ""
        if (column := index.find(effect.gene, effect.symbol)) is not None:
            name, values[:, place] = expression.genes[column], expression.values[:, column]
        elif not expression.normalisation and pd.api.types.is_numeric_dtype(clinical.get(effect.gene)):
            name, values[:, place] = effect.gene, clinical[effect.gene]  # a gene with a clinical-looking name
        if np.isnan(values[:, place]).all():
            missing.append(_described(effect, [] if name else index.namesakes(effect.gene, effect.symbol)))
            name = ""
        columns.append(name)
    genes = AlignedGenes(values, tuple(columns), tuple(missing))
    _require_own_columns(genes.found(model), where)
    return genes


def review_genes(
    model: Model, genes: AlignedGenes, expression: Expression, where: str, notes: Notes, *, fill: bool
) -> None:
    """A missing gene is an error, unless `fill` lets its training median stand in."""
    found = genes.found(model)
    if genes.missing:
        share = f"{len(genes.missing)} of the model's {count(len(model.genes), 'gene')}"
        lack = f"{where} lacks {share}: {', '.join(genes.missing)}."
        if not found:
            remedy = HOW_TO_GET_SYMBOLS if lacks_symbols(expression.symbols) else "Rename them."
            if lacks_symbols([effect.symbol for effect in model.genes]):
                remedy = "The model has no symbols: fit it again with --annotation, or rename them."
            raise InputError(f"{lack} Its own are named like {some(expression.genes[:3])}. {remedy}")
        if not fill:
            raise InputError(
                f"{lack} Add or rename them, fit the model again on the genes that both cohorts have "
                "(--gene-list), or pass --fill-missing-genes to give every patient the training median."
            )
        notes.warn(f"{lack} Every patient gets the training median, so this is not the whole model.")
    if renamed := [f"{gene} as {name}" for gene, name in found.items() if name != gene]:
        notes.say(f"Found under another name: {some(renamed, 8)}")
    filled = np.isnan(genes.values).sum(axis=1) - len(genes.missing)
    if gaps := np.flatnonzero(filled).tolist():
        notes.warn(
            f"Medians stand in for {count(int(filled.sum()), 'missing value')} of the model's genes in "
            f"{count(len(gaps), 'sample')}: "
            f"{some(expression.samples[row] for row in gaps)}"
        )


def align_covariates(model: Model, clinical: pd.DataFrame, where: str) -> tuple[pd.DataFrame, dict[int, str]]:
    """The model's covariates as it spells them, and why each row that lacks one cannot be scored."""
    columns = {effect.name: _column(effect.name, clinical) for effect in model.covariates}
    if absent := [name for name, column in columns.items() if column is None]:
        raise InputError(
            f"The model adjusts for {', '.join(absent)}, which {where} does not have. Give a table with "
            "such a column as --clinical, or fit a model without --covariates."
        )
    aligned = pd.DataFrame(index=pd.RangeIndex(len(clinical)))
    reasons: dict[int, str] = {}
    for effect, column in zip(model.covariates, columns.values(), strict=True):
        assert column is not None
        aligned[effect.name] = effect.covariate.recoded(column).to_numpy()
        expected = f"one of {', '.join(effect.levels)}" if effect.levels else "a number"
        for row in np.flatnonzero(aligned[effect.name].isna()).tolist():
            cell = column.iloc[row]
            odd = f"covariate {effect.name} is '{str(cell).removesuffix('.0')}', not {expected}"
            reasons.setdefault(row, f"missing covariate {effect.name}" if pd.isna(cell) else odd)
    if len(reasons) == len(aligned):
        causes = "; ".join(list(dict.fromkeys(reasons.values()))[:3])
        raise InputError(f"No sample of {where} can be scored: {causes}. Code it as the training cohort did.")
    return aligned, reasons


def model_strata(model: Model, clinical: pd.DataFrame) -> list[str] | None:
    """Each row's stratum by the model's columns, empty where a value is missing. None if a column is."""
    columns = {name: _column(name, clinical) for name in model.strata}
    if not columns or any(column is None for column in columns.values()):
        return None
    return stratum_labels(pd.DataFrame(columns), model.strata)


def align_strata(model: Model, clinical: pd.DataFrame, where: str, notes: Notes) -> Ints:
    """Each row's place among the model's baselines, or -1 if it has none."""
    if not model.strata:
        return np.zeros(len(clinical), dtype=np.int64)
    ranked = "ranked, but get no absolute risk"
    if (labels := model_strata(model, clinical)) is None:
        notes.warn(
            f"The model has a baseline for each {' and '.join(model.strata)}, which {where} does not give. "
            f"Its patients are {ranked}."
        )
        return np.full(len(clinical), -1)
    known = [baseline.stratum for baseline in model.baselines]
    codes = {spell(label): code for spell in (_stratum_key, str) for code, label in enumerate(known)}
    found = np.array([codes.get(label, codes.get(_stratum_key(label), -1)) for label in labels])
    if unseen := [labels[row] or "not given" for row in np.flatnonzero(found < 0)]:
        notes.warn(
            f"Patients in a stratum that training never saw are {ranked}: {count(len(unseen), 'sample')} "
            f"({some(sorted(set(unseen)))}). The model knows {some(known, 8)}."
        )
    return found


def _require_own_columns(found: dict[str, str], where: str) -> None:
    claims = defaultdict(list)
    for gene, name in found.items():
        claims[name].append(gene)
    for name, genes in claims.items():
        if len(genes) > 1:
            raise InputError(
                f"{where}: '{name}' could be any of the model's genes {', '.join(genes)}. Name it by an "
                "identifier that tells them apart."
            )


def _described(effect: GeneEffect, namesakes: list[str]) -> str:
    name = effect.gene if effect.symbol in effect.gene else f"{effect.gene} ({effect.symbol})"
    return f"{name} [{some(namesakes, 3)} has its symbol, but another Ensembl id]" if namesakes else name


def _column(name: str, clinical: pd.DataFrame) -> pd.Series | None:
    alike = (title for spell in (str, str.casefold) for title in clinical if spell(str(title)) == spell(name))
    return next((clinical[title] for title in alike), None)


def _stratum_key(label: str) -> tuple[str, ...]:
    return tuple(map(spelling_key, re.split("[=,]", label)))
