"""A marker needs few of a cohort's genes. Leaving out the rest saves time and memory."""

from collections.abc import Collection, Sequence

from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.cohort.matching import GeneIndex

_MOST_OTHER_GENES = 2000  # among which a saved model finds its landmarks


def with_few_genes(cohort: Cohort, needed: Collection[str]) -> Cohort:
    """The genes with those identifiers, and an even spread of the others."""
    genes = cohort.expression.genes
    kept = {*needed, *genes[:: 1 + len(genes) // _MOST_OTHER_GENES]}
    return cohort.without_genes(
        {column: "not part of a marker" for column, gene in enumerate(genes) if gene not in kept}
    )


def with_named_genes(names: Sequence[str], cohort: Cohort) -> Cohort:
    """Few genes, if each name is a gene or a ratio of two. Otherwise all, to suggest what was meant."""
    expression = cohort.expression
    sides = [side.strip() for name in names for side in name.split("/")]
    index = GeneIndex(expression.genes, expression.symbols)
    found = [index.look_up([side], [side])[0].columns for side in sides]
    if not all(found):
        return cohort
    named = [expression.genes[column] for columns in found for column in columns]
    labels = zip(expression.genes, expression.symbols, strict=True)
    like_a_ratio = [gene for gene, symbol in labels if "/" in gene or "/" in symbol]
    return with_few_genes(cohort, [*named, *like_a_ratio])
