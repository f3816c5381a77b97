"""qPCR measures each gene of each sample in several wells. Their mean is the measurement."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.gene_identity import current_symbol
from tcga_cuts.cohort.units import CT, runs_backwards
from tcga_cuts.sources.formats.measures import unit_of
from tcga_cuts.sources.formats.table import Column, Table
from tcga_cuts.sources.layout.gene_names import GeneLabels
from tcga_cuts.sources.layout.vocabulary import (
    PATIENT_NAMES,
    SAMPLE_NAMES,
    id_heading,
    is_clinical_name,
    squash,
)

_WELL_HEADING = re.compile(r"well(position|pos|id|no|number|name)?|pos|position|chamber(id)?")
_RUN_HEADING = re.compile(r"(tech(nical)?)?(rep|replicate)(id|no|number)?|(plate|run)(id|no|number|name)?")
_REPLICATE_SUFFIX = re.compile(
    r"(?:[-_. ]+(?:rep(?:licate)?|well|r|w)?[-_. ]?[1-9a-f]|\.{3}[0-9]+| ?\([1-9]\))$", re.IGNORECASE
)
_CONTROL_WELL = re.compile(
    r"(ntc|nrt|nac|no.?rt|no.?template.*|h2o|water|blank|standard|std|(neg|pos)(ative|itive)?.?c(on)?tro?l)"
    r"([-_ ]?[0-9]+)?",
    re.IGNORECASE,
)
_OF_A_WELL = re.compile("amp.*status|flag|(well|target|assay)type|baseline(start|end)|index|unnamed")
_NUMBERED_CYCLES = re.compile(r"(ct|cq|cp)[-_. ]*(rep)?[-_. ]?[1-9]", re.IGNORECASE)
_TARGET_HEADING = re.compile("(gene|target|detector|assay)(name|symbol|id)?")
_ROLE_HEADINGS = ("task", "content", "welltype", "sample", "samplename", "sampleid")
_UNIT_AT_EDGE = (
    re.compile(r"(?P<measure>[^\W_]+)[_. ](?P<gene>.+)"),
    re.compile(r"(?P<gene>.+?)[_. (]+(?P<measure>[^\W\d_]+)[_. ]?[1-9]?\)?"),
)
_MOST_WELLS = 6


def names_a_well(title: str) -> bool:
    """Whether a column gives each row's place on the plate."""
    return bool(_WELL_HEADING.fullmatch(squash(title)))


def tells_wells_apart(title: str) -> bool:
    """Whether a column differs between the wells of one sample: the well, replicate, plate or run."""
    return names_a_well(title) or bool(_RUN_HEADING.fullmatch(squash(title)))


def has_cycles(titles: Iterable[str]) -> bool:
    """Whether a column is headed Ct, Cq or the like."""
    return any(runs_backwards(unit_of(title)) for title in titles)


def with_a_row_per_well(table: Table) -> Table:
    """Columns Ct1, Ct2 and Ct3 become one column, with a row for each of them."""
    wells = [at for at, title in enumerate(table.header) if _NUMBERED_CYCLES.fullmatch(title)]
    names_targets = any(_TARGET_HEADING.fullmatch(squash(title)) for title in table.header)
    names_samples = any(id_heading(title) in (*SAMPLE_NAMES, *PATIENT_NAMES) for title in table.header)
    if len(wells) < 2 or not names_targets or not names_samples:
        return table
    rest = [at for at, title in enumerate(table.header) if at not in wells and unit_of(title) != CT]
    return replace(
        table,
        header=[*(table.header[at] for at in rest), CT],
        numbers=np.vstack([table.numbers[:, [*rest, well]] for well in wells]),
        typed=sparse.csc_array(sparse.vstack([table.typed[:, [*rest, well]] for well in wells])),
    )


def without_control_wells(table: Table, notes: Notes) -> Table:
    """An instrument's export, with a row per well, less its controls, standards and omitted wells."""
    if not has_cycles(table.header):
        return table
    reasons: dict[int, str] = {}
    for column, title in enumerate(table.header):
        if squash(title) in _ROLE_HEADINGS:
            cells = enumerate(table.text(column))
            reasons |= {row: cell for row, cell in cells if _CONTROL_WELL.fullmatch(cell)}
        elif squash(title) == "omit":
            cells = enumerate(table.text(column))
            reasons |= {row: "marked Omit" for row, cell in cells if cell.lower() in ("true", "yes", "1")}
    if not reasons or len(reasons) == len(table):
        return table
    notes.say(f"{table.name}: left out {count(len(reasons), 'well')} ({some(sorted({*reasons.values()}))})")
    return table.take_rows([row for row in range(len(table)) if row not in reasons])


def with_unit_from_names(table: Table, labels: GeneLabels) -> tuple[Table, GeneLabels]:
    """Columns such as TP53_Ct and Ct.EGFR give the table its unit, and are the genes TP53 and EGFR."""
    if len(labels.names) > 2000:
        return table, labels
    named = {at: found for at, name in enumerate(labels.names) if (found := _gene_and_cycles(name))}
    units = {unit for _, unit in named.values()}
    names_genes = any(current_symbol(_stem(gene)) for gene, _ in named.values())  # unlike CT_scan
    if len(units) != 1 or not names_genes or len(named) < max(2, len(labels.names) / 5):
        return table, labels
    symbols = labels.symbols or [""] * len(labels.names)
    symbols = [named[at][0] if at in named else symbol for at, symbol in enumerate(symbols)]
    return replace(table, unit=table.unit or units.pop()), replace(labels, symbols=symbols)


def _gene_and_cycles(name: str) -> tuple[str, str] | None:
    for found in filter(None, (pattern.fullmatch(name) for pattern in _UNIT_AT_EDGE)):
        if has_cycles([found["measure"]]):
            return found["gene"], unit_of(found["measure"])
    return None


@dataclass(frozen=True)
class Replicates:
    """Averages wells in a table with a row per sample or well. Only its numbers are of use afterwards."""

    undetected: float  # the value of a well in which nothing amplified, or NaN
    known: Collection[str]  # the names in the clinical files, none of which is a well's
    notes: Notes

    def of_samples(
        self, table: Table, names: list[str], genes: list[int], others: list[Column]
    ) -> tuple[Table, list[str], list[Column]]:
        """The table, the names and the other columns, with one row for each sample.

        Rows are wells of one sample if they have one name, perhaps numbered, and differ in nothing clinical.
        """
        clinical = [column.levels for column in others if describes_sample(column.name)]
        stems = _without_replicate_suffixes(names)
        are_patients = not all(
            re.search("[0-9]", stem) for stem in stems
        )  # unlike P7-1 and P7-2
        if are_patients or any(name in self.known for name in {*names} - {*stems}):
            stems = names
        groups = _groups([(stem or row, *(own[row] for own in clinical)) for row, stem in enumerate(stems)])
        if len(groups) == len(names):
            return table, names, others
        firsts = [rows[0] for rows in groups]
        wells, numbers = table.numbers[:, genes], table.numbers[firsts]
        numbers[:, genes] = [self._mean(wells[rows]) for rows in groups]
        self._announce(table.name, "sample", groups)
        others = [
            replace(column, text=[column.text[row] for row in firsts], numbers=column.numbers[firsts])
            for column in others
        ]
        return replace(table.take_rows(firsts), numbers=numbers), [stems[row] for row in firsts], others

    def of_genes(
        self, table: Table, labels: GeneLabels, genes: list[int]
    ) -> tuple[Table, GeneLabels, list[int]]:
        """The table with each gene's mean in the first of its columns; its labels; and those columns."""
        names, symbols = list(labels.names), labels.symbols or [""] * len(labels.names)
        stems = _without_replicate_suffixes([symbols[column] or names[column] for column in genes])
        groups = _groups([stem or at for at, stem in enumerate(stems)])
        if len(groups) == len(genes):
            return table, labels, genes
        numbers, symbols = table.numbers.copy(), list(symbols)
        for own in groups:
            first = genes[own[0]]
            numbers[:, first] = self._mean(table.numbers[:, [genes[at] for at in own]].T)
            names[first], symbols[first] = stems[own[0]], ""
        self._announce(table.name, "gene", groups)
        firsts = [genes[own[0]] for own in groups]
        return replace(table, numbers=numbers), replace(labels, names=names, symbols=symbols), firsts

    def _mean(self, wells: Floats) -> Floats:
        """Over the first axis. A well that failed beside others that amplified is a fault, not a value."""
        failed = wells == self.undetected
        amplified = ~np.isnan(wells) & ~failed
        totals = np.sort(np.where(amplified, wells, 0), axis=0).sum(axis=0)  # the same in any order of wells
        counts = amplified.sum(axis=0)
        otherwise = np.where(failed.any(axis=0), self.undetected, np.nan)
        return np.where(counts > 0, totals / np.maximum(counts, 1), otherwise)

    def _announce(self, file: str, each: str, groups: list[list[int]]) -> None:
        fewest, most = min(map(len, groups)), max(map(len, groups))
        wells = f"{most}" if fewest == most else f"up to {most}"
        line = f"{file}: each {each} has {wells} replicate wells, and their mean is used"
        if not np.isnan(self.undetected):
            line += "; a well in which nothing amplified counts only if all are so"
        self.notes.say(line)


def describes_sample(title: str) -> bool:
    """Whether a column says something of the sample, such as its tissue, and not of the well."""
    if squash(title).startswith(("sample", "tissue", "specimen", "condition")):
        return True
    is_of_well = tells_wells_apart(title) or _OF_A_WELL.search(squash(title)) or has_cycles([title])
    return is_clinical_name(title, coded=False) and not is_of_well


def _stem(name: str) -> str:
    return name if current_symbol(name) else _REPLICATE_SUFFIX.sub("", name)  # NKX2-1 is no first well


def _without_replicate_suffixes(names: list[str]) -> list[str]:
    """P1_1 and P1_2 are both P1, if nearly all names come in such small sets."""
    stems = [_stem(name) for name in names]
    sets = _groups(stems)
    in_sets = sum(len(own) for own in sets if 1 < len(own) <= _MOST_WELLS)
    return stems if in_sets >= 0.8 * len(names) else names


def _groups(keys: Sequence[Hashable]) -> list[list[int]]:
    positions = defaultdict(list)
    for position, key in enumerate(keys):
        positions[key].append(position)
    return list(positions.values())
