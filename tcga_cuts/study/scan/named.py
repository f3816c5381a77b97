"""The genes that a user names, as with --show."""

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import shorten
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.cohort.matching import GeneIndex
from tcga_cuts.cohort.normalisation import FEW_READS
from tcga_cuts.cohort.probes import choose_probe
from tcga_cuts.study.preparation import Study


def named_genes(study: Study) -> list[int]:
    """The columns of --show, in the order given. A gene with several probes has all of them shown.

    The first of those is the one that stands for the gene elsewhere. This is quick, so that a wrong name can
    stop a run at its start.
    """
    expression = study.cohort.expression
    index, columns = GeneIndex(expression.genes, expression.symbols), []
    for name in study.settings.show:
        if not (found := index.find_all(name)):
            refuse_if_left_out(name, expression, "--show")
        probes = found or [index.require(name, "--show")]
        columns += [choose_probe(expression, probes), *probes]
    return list(dict.fromkeys(columns))


def refuse_if_left_out(name: str, expression: Expression, flag: str) -> None:
    """For a gene that is not among the columns: an error with the reason, if it was read but left out."""
    left_out = expression.excluded_genes
    symbols = [gene.detail if gene.reason == FEW_READS and gene.detail else gene.name for gene in left_out]
    if found := GeneIndex([gene.name for gene in left_out], symbols).find_all(name):
        raise InputError(
            f"{flag}: the gene '{shorten(name)}' was left out ({left_out[found[0]].reason}). Name another."
        )
