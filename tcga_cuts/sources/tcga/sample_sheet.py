"""The GDC portal's sample sheet, in the layouts before and since March 2025."""

import re
from dataclasses import dataclass
from pathlib import Path

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats.measures import unit_in_name
from tcga_cuts.sources.tcga.fields import read_fields

STAR = "STAR"
_FILE_NAME = re.compile(r"(?i)(?:star_gene_counts\.tsv|(htseq[._]counts|fpkm(?:-uq)?)(?:\.txt)?)(?:\.gz)?$")
_COLUMNS = {
    "id": ("File ID",),
    "name": ("File Name",),
    "project": ("Project ID",),
    "patient": ("Case ID",),
    "sample": ("Sample ID",),
    "type": ("Sample Type",),
    "tissue": ("Tissue Type",),
    "descriptor": ("Tumor Descriptor",),
    "preservation": ("Preservation Method",),
}
_NEEDED = ("id", "name", "project", "patient", "sample")


@dataclass(frozen=True)
class SheetRow:
    id: str
    name: str
    project: str
    patient: str
    sample: str
    kind: str  # "primary", "solid tissue normal" and so on; "" when the sheet does not say
    ffpe: bool


def kind_of_file(name: str) -> str:
    """STAR, or the unit of an older file; empty if it holds no gene expression."""
    found = _FILE_NAME.search(name)
    return "" if not found else unit_in_name(found[1]) if found[1] else STAR


def read_sample_sheet(path: Path) -> list[SheetRow]:
    """A row for each file, in an order that does not depend on the sheet's."""
    tables = read_fields(path, _COLUMNS, members=r".*sample_sheet.*")
    lacking = [_COLUMNS[column][0] for column in _NEEDED if not (tables and tables[0].has(column))]
    if lacking:
        raise InputError(
            f"{path} is not a GDC sample sheet: it has no column {lacking[0]!r}. Give --sample-sheet the "
            "file from the portal's cart (Download Associated Data, Sample Sheet); a manifest has no "
            "barcodes."
        )
    table = tables[0]
    rows: dict[str, SheetRow] = {}
    for line, cells in table.cells.to_dict("index").items():
        # A file made from pooled samples lists them all in one cell.
        first = {column: cells.get(column, "").split(",")[0].strip() for column in _COLUMNS}
        if empty := [column for column in _NEEDED if not first[column]]:
            raise InputError(
                f"{table.name}, line {line}: {_COLUMNS[empty[0]][0]} is empty. Fill it in or remove the line."
            )
        is_normal = first["tissue"].lower() == "normal"
        row = SheetRow(
            id=first["id"].lower(),
            name=first["name"].lower(),
            project=first["project"].upper(),
            patient=first["patient"],
            sample=first["sample"].upper(),
            kind="normal tissue" if is_normal else (first["type"] or first["descriptor"]).lower(),
            ffpe="ffpe" in (first["preservation"] + first["type"]).lower(),
        )
        if rows.setdefault(row.id, row) != row:
            raise InputError(f"{table.name}, line {line}: file {row.id} has two rows that differ. Keep one.")
    if not rows:
        raise InputError(f"{table.name} has no rows. Download it again with the files in the cart.")
    return sorted(rows.values(), key=lambda row: (row.sample, row.id))
