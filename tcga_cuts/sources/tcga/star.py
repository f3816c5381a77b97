"""One STAR gene-count file of the GDC: its genes, and their values in each unit."""

import hashlib
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats.decoding import decode_bytes

UNIT_COLUMNS = {"fpkm": "fpkm_unstranded", "tpm": "tpm_unstranded", "fpkm-uq": "fpkm_uq_unstranded"}
GENE_COLUMNS = ["gene_id", "gene_name"]

_HEADER = re.compile(rb'^(?:\xef\xbb\xbf)?("?gene_id"?\t)', re.MULTILINE)
_HEAD_BYTES = 4096
_SUMMARY_ROWS = 4  # N_unmapped, N_multimapping, N_noFeature and N_ambiguous


@dataclass(frozen=True)
class StarFile:
    genes: pa.Table  # GENE_COLUMNS
    values: dict[str, Floats]  # by unit, float32

    def gene_digest(self) -> str:
        """Equal for files with the same gene ids in the same order."""
        ids = self.genes["gene_id"].combine_chunks()
        _, offsets, text = ids.buffers()
        first, last = np.frombuffer(offsets, np.int32)[[ids.offset, ids.offset + len(ids)]]
        return hashlib.sha1(text[first:last], usedforsecurity=False).hexdigest()


def unit_key(unit: str) -> str:
    """The unit as UNIT_COLUMNS spells it, or an error that lists them."""
    key = unit.strip().lower().replace("_", "-")
    if key not in UNIT_COLUMNS:
        raise InputError(f"--unit {unit} is not a unit of the GDC's STAR files. Choose fpkm, tpm or fpkm-uq.")
    return key


def parse_star(data: bytes, name: str, units: tuple[str, ...] = tuple(UNIT_COLUMNS)) -> StarFile:
    """The genes of one sample's STAR file, and a float32 value for each in each of `units`."""
    if b"\0" in data[:_HEAD_BYTES]:  # saved again as UTF-16
        data = decode_bytes(data, name).encode()
    header = _HEADER.search(data, 0, _HEAD_BYTES)
    if header is None:
        raise InputError(
            f"{name} is not a STAR gene-count file: it has no tab-separated header that starts with gene_id, "
            f"and begins {data[:60].decode('utf-8', 'replace')!r}. Download it again."
        )
    types = dict.fromkeys(GENE_COLUMNS, pa.string()) | {UNIT_COLUMNS[unit]: pa.float32() for unit in units}
    try:
        table = csv.read_csv(
            pa.py_buffer(data)[header.start(1) :],
            csv.ReadOptions(use_threads=False, block_size=1 << 24),  # files run in parallel instead
            csv.ParseOptions(delimiter="\t"),
            csv.ConvertOptions(column_types=types, include_columns=list(types), null_values=["", "NA"]),
        )
    except pa.ArrowException as error:
        raise InputError(
            f"{name} is cut off or was edited ({str(error)[:200]}). Download it again."
        ) from error
    is_summary = pc.starts_with(table["gene_id"], "N_").to_numpy()
    in_place = is_summary[:_SUMMARY_ROWS].all() and not is_summary[_SUMMARY_ROWS:].any()
    table = table.slice(_SUMMARY_ROWS) if in_place else table.filter(~is_summary)
    if not len(table):
        raise InputError(f"{name} has no genes. Download it again.")
    values = {unit: table[UNIT_COLUMNS[unit]].to_numpy() for unit in units}
    for unit, column in values.items():
        if len(bad := np.flatnonzero(~np.isfinite(column) | (column < 0))):
            raise InputError(
                f"{name}: {UNIT_COLUMNS[unit]} of {table['gene_id'][bad[0]]} is {column[bad[0]]}, but the "
                "GDC gives every gene a value of zero or more. Download the file again."
            )
    return StarFile(table.select(GENE_COLUMNS), values)
