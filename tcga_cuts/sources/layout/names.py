"""Names of samples and columns: matching them across spellings, and telling repeated ones apart."""

import hashlib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from difflib import get_close_matches

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import shorten, some
from tcga_cuts.cohort.barcodes import PRIMARY_TYPES, parse_barcode
from tcga_cuts.sources.formats.table import Column, Table
from tcga_cuts.sources.layout.vocabulary import squash

_UNNAMED = re.compile(r"|unnamed: ?[0-9]+|x|v1|\.\.\.1|index|row|n[or]\.?|#|__index_level_0__", re.IGNORECASE)
_FILE_ENDING = re.compile(
    r"(?:[._-]?(?:aligned|sorted(?:bycoord|byname)?|sort|dedup|markdup|rmdup|totranscriptome)|[._-]out)*"
    r"\.(?:bam|sam|cram|cel|cel\.gz)$",
    re.IGNORECASE,
)


def without_paths(names: list[str], clinical: Sequence[Collection[str]], notes: Notes) -> list[str]:
    """aligned/P1.sorted.bam is P1, and so is P1/accepted_hits.bam, unless a clinical file lists the files."""
    if not all(_FILE_ENDING.search(name[-80:]) for name in names):
        return names
    if any(
        name.lower().endswith((".bam", ".sam", ".cram", ".cel", ".cel.gz"))
        for own in clinical
        for name in own
    ):
        return names
    paths = [re.split(r"[/\\]", name[:-80] + _FILE_ENDING.sub("", name[-80:])) for name in names]
    for depth in range(1, min(map(len, paths)) + 1):
        bare = [path[-depth] for path in paths]
        if all(bare) and len(set(bare)) == len(set(names)):
            notes.say(f"Samples are named after their files: {shorten(names[0])} is {shorten(bare[0])}")
            return bare
    return names


def loose(name: str) -> str:
    """One spelling for a name in any case, before or after R's make.names or a spreadsheet."""
    name = unicodedata.normalize("NFKC", name).strip().casefold()
    name = re.sub(r"^x(?=[0-9])", "", name)
    if number := re.fullmatch(r"0*([0-9]+?)(?:\.0+)?", name):
        return number[1]
    return re.sub(r"[\W_]", ".", name)


def is_unnamed(title: str) -> bool:
    """Whether the heading is one that software gives to a column without a name."""
    return bool(_UNNAMED.fullmatch(title))


def is_counter(table: Table, column: int) -> bool:
    """The row numbers that pandas and R write, perhaps of a subset of the rows."""
    numbers = table.numbers[:, column]
    if not is_unnamed(table.header[column]) or not np.isfinite(numbers).all():
        return False
    return bool((numbers % 1 == 0).all()) and len(np.unique(numbers)) == len(numbers)


def numbered(names: Sequence[str]) -> list[str]:
    """Repeats become name#2, name#3 and so on."""
    taken, seen, distinct = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        if seen[name] > 1:
            while f"{name}#{seen[name]}" in taken:
                seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
    return distinct


def repeats(names: Sequence[str]) -> dict[str, list[int]]:
    """The positions of each name that occurs more than once."""
    positions = defaultdict(list)
    for position, name in enumerate(names):
        positions[name].append(position)
    return {name: own for name, own in positions.items() if len(own) > 1}


def fingerprint(values: Floats) -> str:
    """The same for the same values in any order."""
    ordered = np.sort(values[~np.isnan(values)]) + 0.0  # adding zero turns -0.0 into 0.0
    return hashlib.sha256(ordered.astype("<f8").tobytes()).hexdigest()


class SampleIndex:
    """Finds the rows of a column of names that speak of a sample."""

    def __init__(self, names: Collection[str]) -> None:
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._loose: dict[str, list[int]] = defaultdict(list)
        self._by_patient: dict[str, list[tuple[int, str, str]]] = defaultdict(list)
        self._names = list(names)
        for row, name in enumerate(self._names):
            if name:
                self._exact[name].append(row)
                self._loose[loose(name)].append(row)
                if barcode := parse_barcode(name):
                    self._by_patient[barcode.patient].append((row, barcode.sample_type, barcode.vial))

    def find(self, name: str) -> list[int]:
        """The rows of this name: exactly, else in any spelling, else by the parts of its barcode."""
        if name in self._exact:
            return self._exact[name]
        barcode = parse_barcode(name)
        if rows := self._loose.get(loose(name)):
            return rows if barcode or len({self._names[row] for row in rows}) == 1 else []
        if barcode is None:
            return []
        own = self._by_patient.get(barcode.patient, [])
        types = (barcode.sample_type,) if barcode.sample_type else PRIMARY_TYPES
        same_type = [(row, vial) for row, sample_type, vial in own if sample_type in types]
        same_vial = [row for row, vial in same_type if vial == barcode.vial]
        return same_vial or [row for row, _ in same_type] or [row for row, _, _ in own]

    def find_within(self, name: str) -> list[int]:
        """The rows of the longest name that is part of this one, as P1 is of run2/P1_S5 and of P1T."""
        spelled = loose(name[:200])
        starts = [0, *(found.end() for found in re.finditer(r"\.", spelled))]
        ends = [found.start() for found in re.finditer(r"\.|$|(?<=[0-9])(?=[a-z])", spelled)]
        parts = {spelled[start:end] for start in starts for end in ends if start < end}
        # A bare number is a name only at the start: elsewhere it is a lane or a replicate.
        parts = {loose(part) for part in parts if not part.isdigit() or re.match(rf"{part}\D+$", spelled)}
        found = sorted((part for part in parts if part in self._loose and re.search("[0-9]", part)), key=len)
        if not found or any(part not in found[-1] for part in found):
            return []
        rows = self._loose[found[-1]]
        return rows if len({self._names[row] for row in rows}) == 1 else []


def find_name(names: Sequence[str], wanted: str) -> int | None:
    """The position of a name that the user typed: exact, else in any case, else in any punctuation."""
    for spell in (str, str.lower, squash):
        target = spell(wanted.strip())
        for position, name in enumerate(names):
            if target and spell(name) == target:
                return position
    return None


def named_column(columns: Sequence[Column], files: str, flag: str, wanted: str | None) -> Column | None:
    """The column that the option `flag` names, which must exist; None if the option was not given."""
    if wanted is None:
        return None
    names = [column.name for column in columns]
    position = find_name(names, wanted)
    if position is None:
        raise no_such_column(files, flag, wanted, names)
    return columns[position]


def no_such_column(files: str, flag: str, wanted: str, names: Sequence[str]) -> InputError:
    """The error for an option that names no column, with the nearest names."""
    by_lower = {name.lower(): name for name in names[:2000] if name}  # the search is slow
    close = [by_lower[name] for name in get_close_matches(wanted.lower(), by_lower)]
    hint = f"Did you mean {' or '.join(close)}?" if close else f"There are: {some(by_lower.values(), 15)}."
    return InputError(f"{files}: there is no column {wanted}, given as {flag}. {hint}")
