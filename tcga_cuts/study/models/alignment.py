"""Finding a model's genes and covariates among a new cohort's columns."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.cohort.covariates import Covariate
from tcga_cuts.cohort.matching import GeneIndex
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
        elif effect.gene in clinical and pd.api.types.is_numeric_dtype(clinical[effect.gene]):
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
            raise InputError(f"{lack} Its own are named like {some(expression.genes[:3])}. Rename them.")
        if not fill:
            raise InputError(
                f"{lack} Add or rename them, fit the model again on the genes that both cohorts have, or "
                "pass --fill-missing-genes to give every patient the training median."
            )
        notes.warn(f"{lack} Every patient gets the training median, so this is not the whole model.")
    if renamed := [f"{gene} as {name}" for gene, name in found.items() if name != gene]:
        notes.say(f"Found under another name: {some(renamed, 8)}")
    if gaps := np.flatnonzero(np.isnan(genes.values).sum(axis=1) > len(genes.missing)).tolist():
        notes.warn(
            f"Medians stand in for missing values of the model's genes in {count(len(gaps), 'sample')}: "
            f"{some(expression.samples[row] for row in gaps)}"
        )


def align_covariates(
    model: Model, expression: Expression, clinical: pd.DataFrame, where: str
) -> tuple[pd.DataFrame, dict[int, str]]:
    """The model's covariates as it spells them, and why each row that lacks one cannot be scored."""
    columns = {effect.name: _column(effect.name, expression, clinical) for effect in model.covariates}
    if absent := [name for name, column in columns.items() if column is None]:
        raise InputError(
            f"The model adjusts for {', '.join(absent)}, which {where} does not have. Give a table with "
            "such a column as --clinical, or fit a model without --covariates."
        )
    aligned = pd.DataFrame(index=pd.RangeIndex(len(expression.samples)))
    reasons: dict[int, str] = {}
    for effect, column in zip(model.covariates, columns.values(), strict=True):
        assert column is not None
        aligned[effect.name] = recoded(effect.covariate, column).to_numpy()
        expected = f"one of {', '.join(effect.levels)}" if effect.levels else "a number"
        for row in np.flatnonzero(aligned[effect.name].isna()).tolist():
            cell = column.iloc[row]
            odd = f"covariate {effect.name} is '{str(cell).removesuffix('.0')}', not {expected}"
            reasons.setdefault(row, f"missing covariate {effect.name}" if pd.isna(cell) else odd)
    if len(reasons) == len(aligned):
        causes = "; ".join(list(dict.fromkeys(reasons.values()))[:3])
        raise InputError(f"No sample of {where} can be scored: {causes}. Code it as the training cohort did.")
    return aligned, reasons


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


def _column(name: str, expression: Expression, clinical: pd.DataFrame) -> pd.Series | None:
    """A numeric column whose name says nothing has been read as a gene."""
    for spell in (str, str.casefold):
        if alike := [title for title in clinical.columns if spell(title) == spell(name)]:
            return clinical[alike[0]]
        if places := [at for at, gene in enumerate(expression.genes) if spell(gene) == spell(name)]:
            return pd.Series(expression.values[:, places[0]], dtype=np.float64)
    return None


def recoded(covariate: Covariate, column: pd.Series) -> pd.Series:
    """The column in the training cohort's spelling, and missing where it has none."""
    if not covariate.levels:
        return pd.to_numeric(column, errors="coerce").replace([np.inf, -np.inf], np.nan)
    levels = {_spelling(level): level for level in covariate.levels}
    return column.map(lambda cell: cell if cell in covariate.levels else levels.get(_spelling(cell)))


def _spelling(level: object) -> str:
    """The level 2 is text in a cohort that also has 2b, and a number in one that does not."""
    return " ".join(str(level).casefold().split()).removesuffix(".0")
