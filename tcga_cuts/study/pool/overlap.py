"""Patients who are in two cohorts. Each stays in the first that was given, so no test has one on both sides.

No outcome is read here: which patients a model is fitted on must not depend on the left-out ones' fates.
"""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.barcodes import parse_barcode
from tcga_cuts.cohort.cohort import Exclusion
from tcga_cuts.methods.fitting.dataset import FEWEST_EVENTS
from tcga_cuts.numerics.shared_samples import shared_samples
from tcga_cuts.study.models.recognition import telling_name
from tcga_cuts.study.models.transfer import FEWEST_TO_TRANSFER
from tcga_cuts.study.pool.members import Member

_COMPARED_GENES = 400
_ACCESSION = re.compile(r"(gsm|srr|err|samn|samea)\d{4,}")
_ALIKE_BEYOND_CHANCE = 4.0  # standard errors
_FEWEST_TO_JUDGE = 10


def counted_once(members: Sequence[Member], notes: Notes) -> list[Member]:
    """The cohorts, each without the patients whom an earlier one has."""
    kept: list[Member] = []
    for member in members:
        repeated: dict[int, Exclusion] = {}
        sources = []
        for earlier in members[: len(kept)]:
            pairs = [(theirs, own) for theirs, own in _same_patients(earlier, member) if own not in repeated]
            if not pairs:
                continue
            here, there = member.cohort.samples, earlier.cohort.samples
            for theirs, own in pairs:
                repeated[own] = Exclusion(
                    here[own], "also in another cohort", f"{there[theirs]} of {earlier.name}"
                )
            sources.append(earlier.name)
            notes.warn(
                f"{member.name} shares {count(len(pairs), 'patient')} with {earlier.name} "
                f"({some((f'{here[own]} = {there[theirs]}' for theirs, own in pairs), 3)}). "
                f"Each counts once, in {earlier.name}."
            )
        kept.append(_without(member, repeated, sources) if repeated else member)
    return kept


def _without(member: Member, repeated: dict[int, Exclusion], sources: list[str]) -> Member:
    rest = np.setdiff1d(np.arange(len(member.rows)), list(repeated))
    if len(rest) < FEWEST_TO_TRANSFER or member.cohort.survival.event[rest].sum() < FEWEST_EVENTS:
        raise InputError(
            f"{len(repeated):,} of {member.name}'s {count(len(member.rows), 'patient')} are also in "
            f"{' and '.join(sources)}, so it is the same cohort twice, or nearly. Give it once."
        )
    return member.without(repeated)


def _same_patients(first: Member, second: Member) -> list[tuple[int, int]]:
    """Pairs of rows, by their values or by names that unrelated cohorts would not share."""
    genes = first.genes.intersection(second.genes)
    genes = genes[:: 1 + len(genes) // _COMPARED_GENES]
    ranks = [_ranks(own.values(own.genes.get_indexer(genes))) for own in (first, second)]
    pairs = {own: theirs for theirs, own in shared_samples(*ranks).tolist()}

    rows = {telling_name(patient): row for row, patient in enumerate(first.cohort.patients)}
    named = {row: telling_name(patient) for row, patient in enumerate(second.cohort.patients)}
    namesakes = {row: rows[name] for row, name in named.items() if name and name in rows}
    theirs, own = (
        np.array(list(namesakes.values()), dtype=np.int64),
        np.array(list(namesakes), dtype=np.int64),
    )
    if not _are_strangers(ranks[0], ranks[1], theirs, own):
        pairs |= namesakes
    for row, earlier in namesakes.items():
        if parse_barcode(second.cohort.patients[row]) or _ACCESSION.fullmatch(named[row]):
            pairs[row] = earlier
    return [(pairs[row], row) for row in sorted(pairs)]


def _are_strangers(first: Floats, second: Floats, theirs: Ints, own: Ints) -> bool:
    """Whether many namesakes are no more alike than any two patients, as when two sites use one scheme."""
    if len(own) < _FEWEST_TO_JUDGE or not first.shape[1]:
        return False
    products = np.einsum("ij,ij->i", first[theirs], second[own])
    return bool(products.mean() <= _ALIKE_BEYOND_CHANCE * products.std() / np.sqrt(len(own)))


def _ranks(values: Floats) -> Floats:
    """Each gene's, with mean 0 and variance 1; 0 where missing."""
    ranks = pd.DataFrame(values).rank()
    return ((ranks - ranks.mean()) / ranks.std()).fillna(0).to_numpy()
