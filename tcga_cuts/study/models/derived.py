"""A ratio or signature in a saved model. It stands in the place of a gene, and is made from other genes."""

from dataclasses import dataclass

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.records import require
from tcga_cuts.cohort.derived import Formula
from tcga_cuts.study.models.effects import GeneEffect, measured_quantiles

_HAIR = 1e-5  # more than single precision moves a ratio's or a signature's value


@dataclass(frozen=True)
class Derived:
    formula: Formula
    genes: tuple[GeneEffect, ...]  # in its order. They have no cuts; their quantiles show a sample's scale.

    @classmethod
    def of(cls, formula: Formula, genes: list[str], symbols: list[str], values: Floats) -> "Derived":
        """`values` is rows × those genes."""
        quantiles = map(measured_quantiles, values.T)
        effects = (
            GeneEffect(gene, symbol, (), 0.0, own[len(own) // 2], own)
            for gene, symbol, own in zip(genes, symbols, quantiles, strict=True)
        )
        return cls(formula, tuple(effects))

    def check(self) -> None:
        """Raise `DamageError` unless it can be applied."""
        formula, genes = self.formula, len(self.genes)
        lengths = {len(formula.weights), len(formula.means), len(formula.sds), len(formula.floors) or genes}
        require(lengths == {genes} and any(formula.weights), "its formula does not fit its genes")
        require(min(*formula.sds, *formula.floors, 1) > 0, "an SD or a floor of its formula is not positive")
        require(all(len(effect.quantiles) > 1 for effect in self.genes), "a gene has no quantiles")


def just_below(cut: float, values: Floats) -> float:
    """A cut at one of the derived `values`, lowered to hold in whichever precision the genes come."""
    next_lower = float(values[values < cut].max(initial=-np.inf))
    return cut - min(_HAIR, (cut - next_lower) / 2)
