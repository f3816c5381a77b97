"""The genes that --show names."""

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import shorten
from tcga_cuts.cohort.matching import GeneIndex
from tcga_cuts.study.preparation import Study


def named_genes(study: Study) -> list[int]:
    """Their columns, in the order given. It is quick, so that a wrong name can stop a run at its start."""
    expression = study.cohort.expression
    index, columns = GeneIndex(expression.genes, expression.symbols), []
    for name in study.settings.show:
        if not (found := index.find_all(name)):
            _refuse_if_left_out(name, study)
        columns += found or [index.require(name, "--show")]
    return list(dict.fromkeys(columns))


def _refuse_if_left_out(name: str, study: Study) -> None:
    left_out = study.cohort.expression.excluded_genes
    names = [gene.name for gene in left_out]
    if found := GeneIndex(names, names).find_all(name):
        raise InputError(
            f"--show: the gene '{shorten(name)}' was left out ({left_out[found[0]].reason}). Name another."
        )
