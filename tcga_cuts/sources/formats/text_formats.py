"""Tables stored as text: delimited files, GCT and GEO series matrices."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import TextIO

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.sources.formats.cells import Mark
from tcga_cuts.sources.formats.delimited import Line, find_separator, numbered_lines, split_records
from tcga_cuts.sources.formats.framing import Dialect, frame_table
from tcga_cuts.sources.formats.geo import characteristics
from tcga_cuts.sources.formats.limits import check_shape
from tcga_cuts.sources.formats.table import Table


def read_text(text: TextIO, name: str, mark: Mark | None, notes: Notes, *, clinical: bool) -> Table:
    """The table in a text file. A series matrix has its characteristics attached."""
    lines = numbered_lines(text, name)
    first = list(islice(lines, 1))
    start = first[0][1][:200].strip(' \t,"\ufeff').lower() if first else ""
    lines = chain(first, lines)
    if start.startswith(("<!doctype", "<html", "<?xml", "%pdf", "{")):
        raise InputError(f"{name} is a web page or a document, not a table. Download or export it again.")
    if start.startswith("version https://git-lfs"):
        raise InputError(f"{name} is a Git LFS pointer, not the table itself. Fetch it with git lfs pull.")
    if start.startswith(("!series_", "!sample_")):
        return _read_series_matrix(lines, name, notes)
    if start in ("#1.2", "#1.3"):
        return _read_gct(lines, name, mark, notes)
    separator, lines = find_separator(lines)
    # Editors strip the tabs at the end of a line. In a matrix that cannot be told from a lost cell.
    dialect = Dialect(mark, separator == ";", trimmed_rows=clinical and separator == "\t", is_text=True)
    return frame_table(split_records(lines, separator, name), name, dialect, notes)


def _read_gct(lines: Iterator[Line], name: str, mark: Mark | None, notes: Notes) -> Table:
    stated = "".join(line for _, line in islice(lines, 1, 2))
    sizes = [int(size) for size in re.findall("[0-9]{1,15}", stated)]
    if len(sizes) not in (2, 4):
        raise InputError(f"{name}: line 2 of a GCT file must give the numbers of genes and samples.")
    genes, samples, about_genes, about_samples = sizes if len(sizes) == 4 else [*sizes, 1, 0]
    check_shape(name, genes, samples)
    separator, lines = find_separator(lines)
    table = frame_table(split_records(lines, separator, name), name, Dialect(mark, is_text=True), notes)
    found = len(table) - about_samples, sum(map(bool, table.header[1 + about_genes :]))
    if found != (genes, samples):
        raise InputError(
            f"{name}: line 2 announces {genes:,} genes and {samples:,} samples, but there are {found[0]:,} "
            f"and {found[1]:,}. Download the file again, or correct line 2 if you edited it."
        )
    return replace(table, genes_in="rows", label_columns=1 + about_genes)


def _read_series_matrix(lines: Iterator[Line], name: str, notes: Notes) -> Table:
    described: list[Line] = []
    for number, line in lines:
        if line.lower().startswith("!series_matrix_table_begin"):
            break
        if line[:8].lower() == "!sample_":
            described.append((number, line))

    def matrix_lines() -> Iterator[Line]:
        for number, line in lines:
            if line.lower().startswith("!series_matrix_table_end"):
                for _ in lines:  # a packed file's checksum is verified at its end
                    pass
                return
            yield number, line
        raise InputError(f"{name} ends before !series_matrix_table_end. Download it again.")

    table = frame_table(split_records(matrix_lines(), "\t", name), name, Dialect("point"), notes)
    patients = characteristics(split_records(described, "\t", name), name)
    return replace(table, genes_in="rows", label_columns=1, attached=patients)
