"""What the user said about particular genes: which to use, where they may be cut, and their penalties."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.cohort.design import noted


class TermRow(NamedTuple):
    """A candidate cut, a penalty weight, or the weight of one cut."""

    gene: str
    cut: float | None
    weight: float | None
    source: str  # for messages


class GeneList(NamedTuple):
    name: str
    checksum: str
    genes: frozenset[str]  # the cohort's identifiers of those that it names
    absent: tuple[str, ...]  # its names that the cohort lacks
    length: int


@dataclass(frozen=True)
class GeneChoices:
    gene_list: GeneList | None = None
    cuts: tuple[TermRow, ...] | None = None  # when given, the only candidates
    weights: tuple[TermRow, ...] = ()


NO_CHOICES = GeneChoices()


def limit_to_listed(cohort: Cohort, listed: GeneList) -> Cohort:
    """The cohort without the other genes, which it logs."""
    genes, notes = cohort.expression.genes, Notes()
    unlisted = {at: "not in the gene list" for at, gene in enumerate(genes) if gene not in listed.genes}
    kept = len(genes) - len(unlisted)
    notes.say(f"{listed.name}: keeping the {kept:,} of {count(len(genes), 'gene')} that it lists")
    if absent := listed.absent:
        tell = notes.say if listed.length > len(genes) else notes.warn
        tell(f"{cohort.name} lacks {count(len(absent), 'gene')} of {listed.name}: {some(absent, 10)}")
    origin = replace(cohort.origin, checksums={**cohort.origin.checksums, listed.name: listed.checksum})
    return noted(replace(cohort.without_genes(unlisted), origin=origin), notes)
