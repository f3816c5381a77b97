"""Whether enough of a model's genes were found, and what the user is told of those that were not."""

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.cohort.matching import HOW_TO_GET_SYMBOLS, lacks_symbols
from tcga_cuts.study.models.gene_alignment import AlignedGenes
from tcga_cuts.study.models.model import Model

# A model of all genes needs one of the two. Its weights are spread so thinly that 2% of them still predict.
_FEWEST_GENES, _LEAST_WEIGHT = 25, 0.25
_NEARLY_WHOLE = 0.9


def weight_share(model: Model, present: Bools) -> Floats:
    """The share of the squared weights that the `present` genes (the last axis) have."""
    squares = model.weights**2
    return present @ squares / squares.sum() if squares.any() else present.mean(axis=-1)


def _enough_genes(model: Model, present: Bools) -> Bools:
    """Whether a model of all genes means anything with only the `present` ones (the last axis)."""
    return (present.sum(axis=-1) >= _FEWEST_GENES) | (weight_share(model, present) >= _LEAST_WEIGHT)


def lacking_values(model: Model, genes: AlignedGenes) -> dict[int, str]:
    """Why, for each row with too few values for a model of all genes, a ratio or a signature."""
    if model.derived:
        rows = np.flatnonzero(np.isnan(genes.values[:, 0]))
        return dict.fromkeys(rows.tolist(), "too few of the model's genes have a value")
    if not (model.on_ranks and model.genes):
        return {}
    rows = np.flatnonzero(~_enough_genes(model, np.isfinite(genes.values)))
    return dict.fromkeys(rows.tolist(), "too few of the model's genes have a value")


def review_genes(
    model: Model,
    genes: AlignedGenes,
    expression: Expression,
    where: str,
    notes: Notes,
    *,
    fill: bool,
    by_quantile: bool,
) -> None:
    """A model of all genes does without some. For any other that is an error, unless `fill` allows it."""
    found = genes.found(model)
    if genes.missing and not found:
        remedy = HOW_TO_GET_SYMBOLS if lacks_symbols(expression.symbols) else "Rename them."
        if lacks_symbols([effect.symbol for effect in model.genes]):
            remedy = "The model has no symbols: fit it again with --annotation, or rename them."
        raise InputError(
            f"{where} has no gene in common with the model, whose genes are {some(genes.missing, 15)}. "
            f"Its own are named like {some(expression.genes[:3])}. {remedy}"
        )
    if model.on_ranks and model.genes:
        _review_share(model, genes, where, notes, by_quantile)
    elif genes.missing:
        _review_missing(model, genes, where, notes, fill)
    if genes.by_alias:
        aliases = (f"{symbol} as {name}" for symbol, name in genes.by_alias.items())
        notes.say(
            f"Matched through a former symbol, {count(len(genes.by_alias), 'gene')}: {some(aliases, 8)}"
        )
    if not model.on_ranks and (renamed := [f"{own} as {name}" for own, name in found.items() if name != own]):
        notes.say(f"Found under another name: {some(renamed, 8)}")
    filled = np.isnan(genes.values).sum(axis=1) - len(genes.missing)
    if gaps := np.flatnonzero(filled).tolist():
        tell = notes.say if model.on_ranks else notes.warn
        tell(
            f"Medians stand in for {count(int(filled.sum()), 'missing value')} of the model's genes in "
            f"{count(len(gaps), 'sample')}: {some(expression.samples[row] for row in gaps)}"
        )


def _review_share(model: Model, genes: AlignedGenes, where: str, notes: Notes, by_quantile: bool) -> None:
    present = genes.is_found
    share = float(weight_share(model, present))
    has = (
        f"{where} has {present.sum():,} of the model's {count(len(present), 'gene')}, with "
        f"{share:.{1 if share < 0.1 else 0}%} of its weight"
    )
    if not _enough_genes(model, present):
        raise InputError(
            f"{has}. That is too little to mean anything: it needs {_FEWEST_GENES} genes or "
            f"{_LEAST_WEIGHT:.0%} of the weight. Fit a model on the genes that both have (--gene-list)."
        )
    if by_quantile or share >= _NEARLY_WHOLE:
        notes.say(f"{has}.")
    else:
        notes.warn(
            f"{has}. The others count as average, so every risk is drawn towards the average. "
            "`adapt` the model to this platform to mend that."
        )


def _review_missing(model: Model, genes: AlignedGenes, where: str, notes: Notes, fill: bool) -> None:
    share = f"{len(genes.missing)} of the model's {count(len(model.genes), 'gene')}"
    lack = f"{where} lacks {share}: {', '.join(genes.missing)}."
    if not fill:
        raise InputError(
            f"{lack} Add or rename them; or `adapt` models/ridge-all.json, which makes a panel of the genes "
            "that are here; or pass --fill-missing-genes to give every patient the training median."
        )
    notes.warn(f"{lack} Every patient gets the training median, so this is not the whole model.")
