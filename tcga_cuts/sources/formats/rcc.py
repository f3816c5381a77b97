"""NanoString's RCC files, one for each sample, as a table with a row for each probe."""

import csv
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats.building import table_of
from tcga_cuts.sources.formats.decoding import decode_bytes
from tcga_cuts.sources.formats.sample_names import unpacked_name
from tcga_cuts.sources.formats.table import Table
from tcga_cuts.sources.formats.unpacking import read_bytes

_LABELS = ["CodeClass", "Name", "Accession"]
_COUNTS = re.compile(r"<Code_Summary>(.*?)</Code_Summary>", re.DOTALL)


def is_rcc(path: Path) -> bool:
    """Whether the name is that of an RCC file, packed or not."""
    return unpacked_name(path).lower().endswith(".rcc")


def read_rcc_files(paths: Sequence[Path], samples: Sequence[str], name: str) -> Table:
    """The raw counts, led by each probe's class, name and accession. All must be of one code set."""
    counts = [_counts(path) for path in paths]
    for path, own in zip(paths, counts, strict=True):
        if own.keys() != counts[0].keys():
            raise InputError(
                f"{path} and {paths[0]} list different probes. Keep the files of one code set in the folder."
            )
    rows = ([*probe, *(own[probe] for own in counts)] for probe in counts[0])
    table = table_of(name, [*_LABELS, *samples], rows, "point")
    return replace(table, genes_in="rows", label_columns=len(_LABELS), unit="counts")


def _counts(path: Path) -> dict[tuple[str, ...], str]:
    section = _COUNTS.search(decode_bytes(read_bytes(path), str(path)))
    rows = [row[:4] for row in csv.reader(section[1].splitlines()) if any(row)] if section else []
    counts = {tuple(row[:3]): row[3] for row in rows[1:] if len(row) == 4}
    if not counts or rows[0] != [*_LABELS, "Count"] or len(counts) < len(rows) - 1:
        raise InputError(
            f"{path} has no whole <Code_Summary> with one count for each probe. Copy it from the instrument "
            "again, or export a table from nSolver."
        )
    return counts
