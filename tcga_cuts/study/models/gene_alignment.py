"""Finding a model's genes among a new cohort's columns."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import some
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.cohort.matching import GeneIndex, Match
from tcga_cuts.cohort.probes import choose_probe
from tcga_cuts.study.models.derived import Derived
from tcga_cuts.study.models.effects import GeneEffect
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.transfer import FEWEST_TO_TRANSFER, rankable


@dataclass(frozen=True)
class AlignedGenes:
    values: Floats  # rows × the model's genes, NaN where missing
    columns: tuple[str, ...]  # what the cohort calls each; "" for one that it lacks
    missing: tuple[str, ...]  # those, described for a message
    by_alias: dict[str, str]  # the cohort's name for each symbol that was matched through a former one
    parts: "AlignedGenes | None" = None  # of a ratio or signature: the genes that it was made from
    derived: Derived | None = None  # and how, for these samples

    @property
    def measured(self) -> "AlignedGenes":
        """Those of `Model.measured_genes`."""
        return self.parts or self

    @property
    def is_found(self) -> Bools:
        return np.array([bool(name) for name in self.columns], dtype=bool)

    def found(self, model: Model) -> dict[str, str]:
        """The cohort's name for each of the model's genes that it has."""
        return {effect.gene: name for effect, name in zip(model.genes, self.columns, strict=True) if name}

    def take(self, rows: Ints) -> "AlignedGenes":
        if len(rows) == len(self.values):
            return self
        return replace(self, values=self.values[rows], parts=self.parts and self.parts.take(rows))


def align_genes(
    model: Model, expression: Expression, clinical: pd.DataFrame, where: str, *, by_quantile: bool
) -> AlignedGenes:
    """The model's genes in its order. `by_quantile`: these samples will be ranked among themselves.

    Only then may they choose among a gene's probes, as a patient's score would depend on the others.
    """
    index = GeneIndex(expression.genes, expression.symbols)
    matches = _matches(model, expression, index)
    places = np.array(
        [_column(model, *pair, expression, by_quantile) for pair in zip(model.genes, matches, strict=True)],
        dtype=np.int64,
    )
    values = np.full((len(expression.samples), len(places)), np.nan)
    values[:, places >= 0] = expression.values[:, places[places >= 0]]
    names = [expression.genes[place] if place >= 0 else "" for place in places.tolist()]
    if empty := {gene.name for gene in expression.excluded_genes if gene.reason == "no values"}:
        names = [
            name or (own.gene if own.gene in empty else "")
            for name, own in zip(names, model.genes, strict=True)
        ]
    if not expression.normalisation:
        for at, effect in enumerate(model.genes):
            if not names[at] and effect.gene in clinical and clinical[effect.gene].dtype.kind == "f":
                names[at], values[:, at] = effect.gene, clinical[effect.gene]  # a clinical-looking name

    for at in np.flatnonzero(_unusable(model, values, by_quantile)).tolist():
        names[at], values[:, at] = "", np.nan
    named = list(zip(model.genes, names, matches, places.tolist(), strict=True))
    genes = AlignedGenes(
        values,
        tuple(names),
        tuple(_described(model, effect, match, index) for effect, name, match, _ in named if not name),
        {
            effect.symbol: expression.symbols[at]
            for effect, name, match, at in named
            if name and at >= 0 and match.by_alias
        },
    )
    if not model.on_ranks:
        _require_own_columns(genes.found(model), where)
    return genes


def _matches(model: Model, expression: Expression, index: GeneIndex) -> list[Match]:
    """On a model's own platform every identifier is there, and no other name need be looked up."""
    columns = {gene: column for column, gene in enumerate(expression.genes)}
    if all(own.gene in columns for own in model.genes):
        return [Match((columns[own.gene],), False) for own in model.genes]
    return index.match([own.gene for own in model.genes], [own.symbol for own in model.genes])


def _column(model: Model, effect: GeneEffect, match: Match, expression: Expression, by_quantile: bool) -> int:
    """-1 for a gene that is not there."""
    if len(match.columns) < 2:
        return match.columns[0] if match.columns else -1
    if by_quantile:
        return choose_probe(expression, match.columns)
    if model.on_ranks:
        return -1
    raise InputError(
        f"The gene '{effect.gene}' could be any of {some(expression.genes[at] for at in match.columns)}. "
        "Keep only the one that is meant, or `adapt` the model to this platform."
    )


def _unusable(model: Model, values: Floats, by_quantile: bool) -> Bools:
    """A gene that a few patients happen to lack is a missing value, just as it would be in a larger batch."""
    if model.on_ranks and by_quantile and model.genes:
        return ~rankable(values)
    return np.asarray(np.isnan(values).all(axis=0) & (len(values) >= FEWEST_TO_TRANSFER))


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


def _described(model: Model, effect: GeneEffect, match: Match, index: GeneIndex) -> str:
    name = effect.gene if effect.symbol in effect.gene else f"{effect.gene} ({effect.symbol})"
    namesakes = [] if model.on_ranks or match.columns else index.namesakes(effect.gene, effect.symbol)
    return f"{name} [{some(namesakes, 3)} has its symbol, but another Ensembl id]" if namesakes else name
