"""Repeating a model's ratio or signature on new samples."""

import numpy as np

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.cohort.derived import enough_genes, fit_formula, is_linear, varies
from tcga_cuts.study.models.derived import Derived
from tcga_cuts.study.models.gene_alignment import AlignedGenes
from tcga_cuts.study.models.model import Model


def derive(
    model: Model, parts: AlignedGenes, expression: Expression, where: str, notes: Notes, *, afresh: bool
) -> AlignedGenes:
    """The model's one column, from the genes that it is made of, or an error if too few are there.

    The saved means and SDs are used, unless these samples are to be standardised `afresh` among themselves.
    """
    assert model.derived is not None
    derived, name, values = model.derived, model.genes[0].gene, parts.values
    is_usable = parts.is_found & varies(values) if afresh else parts.is_found
    if lacking := [own.symbol for own, usable in zip(derived.genes, is_usable, strict=True) if not usable]:
        share = f"{len(lacking)} of the {count(len(is_usable), 'gene')}"
        lack = f"{where} lacks {share} of {name}: {some(lacking, 15)}."
        if not enough_genes(derived.formula.kind, is_usable):
            needs = (
                "A ratio needs both" if derived.formula.kind == "ratio" else "A signature needs half of them"
            )
            raise InputError(
                f"{lack} {needs}. The genes there are named like {some(expression.symbols[:3])}."
            )
        shift = (
            ""
            if afresh
            else " That shifts it, so its cut is not quite the same; --transfer quantile mends that."
        )
        notes.warn(f"{lack} It is made from the others.{shift}")
    if parts.by_alias:
        aliases = (f"{symbol} as {found}" for symbol, found in parts.by_alias.items())
        notes.say(f"Matched through a former symbol: {some(aliases, 8)}")

    if afresh:
        values, weights = values[:, is_usable], np.array(derived.formula.weights)[is_usable]
        linear = is_linear(expression)
        formula = fit_formula(derived.formula.kind, weights, values, linear=linear, unit=expression.unit)
        genes = [gene for gene, usable in zip(parts.columns, is_usable, strict=True) if usable]
        symbols = dict(zip(expression.genes, expression.symbols, strict=True))
        derived = Derived.of(formula, genes, [symbols.get(gene, gene) for gene in genes], values)
        scale = "after taking logarithms" if linear else "taking the values to be logarithms already"
        notes.say(f"{name} is made afresh among these samples, {scale}.")
    column = derived.formula.apply(values)[:, None]
    return AlignedGenes(column, (name,), (), parts.by_alias, parts=parts, derived=derived)
