"""What the user allows in order to carry a model to other samples, and the first steps of doing so."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.cohort.units import runs_backwards
from tcga_cuts.study.models.counts import on_model_scale
from tcga_cuts.study.models.deriving import derive
from tcga_cuts.study.models.effects import GeneEffect
from tcga_cuts.study.models.gene_alignment import AlignedGenes, align_genes
from tcga_cuts.study.models.gene_review import review_genes
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.scale_check import off_scale
from tcga_cuts.study.models.transfer import FEWEST_TO_TRANSFER

_MOST_GENES_JUDGED = 1000


class Carrying(NamedTuple):
    transfer: str = "none"  # or "quantile"
    fill_missing_genes: bool = False
    normalise: str = "auto"  # as the model needs; or "cpm" or "none"
    trust_scale: bool = False

    @property
    def by_quantile(self) -> bool:
        return self.transfer == "quantile"

    def scaled(self, model: Model, expression: Expression, where: str, notes: Notes) -> Expression:
        """The whole matrix, with counts normalised as the model needs. `where` is for messages."""
        if model.needs_reference and not self.by_quantile:
            raise InputError(
                "A pooled model has no unit of its own. `adapt` it to this platform first, or pass "
                "--transfer quantile to rank these patients among themselves."
            )
        return on_model_scale(model, expression, where, self.normalise, self.by_quantile, notes)

    def aligned(
        self, model: Model, expression: Expression, clinical: pd.DataFrame, where: str, notes: Notes
    ) -> AlignedGenes:
        """The model's genes in what `scaled` returned, or an error if too few are there."""
        if self.by_quantile and model.genes and len(expression.samples) < FEWEST_TO_TRANSFER:
            raise InputError(
                f"Ranking samples among themselves needs at least {FEWEST_TO_TRANSFER}, and {where} has "
                f"{count(len(expression.samples), 'sample')}. `adapt` the model to {FEWEST_TO_TRANSFER} or "
                "more samples of this platform; after that, one patient can be scored alone."
            )
        measured = replace(model, genes=model.measured_genes)
        genes = align_genes(measured, expression, clinical, where, by_quantile=self.by_quantile)
        if model.derived:
            expression = replace(expression, unit=unit_for(model, genes, expression))
            return derive(model, genes, expression, where, notes, afresh=self.by_quantile)
        review_genes(
            model, genes, expression, where, notes, fill=self.fill_missing_genes, by_quantile=self.by_quantile
        )
        return genes

    def off_scale(self, model: Model, genes: AlignedGenes, expression: Expression) -> dict[int, str]:
        """Why, for each sample that is not to be scored because its values cannot be in the model's unit."""
        if self.by_quantile or self.trust_scale or not model.genes:
            return {}
        if expression.unit and runs_backwards(expression.unit) != runs_backwards(model.expression_unit):
            reason = f"off the model's scale: values in {expression.unit} run the other way"
            return dict.fromkeys(range(len(expression.samples)), reason)
        return off_scale(*witnesses_of_scale(model, genes, expression))


def unit_for(model: Model, genes: AlignedGenes, expression: Expression) -> str:
    """The samples' unit. Values that name none are taken for Ct if they look like a Ct model's."""
    if expression.unit or not runs_backwards(model.expression_unit) or model.needs_reference:
        return expression.unit
    unlike = off_scale(*witnesses_of_scale(model, genes, expression))
    return "" if len(unlike) > len(expression.samples) / 2 else model.expression_unit


def witnesses_of_scale(
    model: Model, genes: AlignedGenes, expression: Expression
) -> tuple[list[GeneEffect], Floats]:
    """The genes by which the scale is judged, and their values: the model's own, and any of its landmarks."""
    own = np.flatnonzero(genes.measured.is_found)
    own = own[:: 1 + len(own) // _MOST_GENES_JUDGED]
    effects = [model.measured_genes[at] for at in own]
    columns = {gene: column for column, gene in enumerate(expression.genes)}
    taken = {effect.gene for effect in effects}
    landmarks = [effect for effect in model.landmarks if effect.gene in columns and effect.gene not in taken]
    at_landmarks = expression.values[:, [columns[effect.gene] for effect in landmarks]]
    return effects + landmarks, np.hstack([genes.measured.values[:, own], at_landmarks])
