"""STAR files on disk to one matrix."""

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from tcga_cuts.base import progress
from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.sources.formats.unpacking import open_bytes, open_file, read_whole
from tcga_cuts.sources.tcga.matrix import as_expression
from tcga_cuts.sources.tcga.star import StarFile, parse_star
from tcga_cuts.sources.tcga.threads import for_each

_MOST_THREADS = 8


def read_star_files(
    paths: Sequence[Path], samples: Sequence[str], unit: str, md5s: Sequence[str | None]
) -> tuple[Expression, list[str]]:
    """The matrix and each file's md5, which must equal the one given, if one is."""
    found = [""] * len(paths)

    def read(row: int) -> StarFile:
        data = _unpacked(paths[row])
        found[row] = hashlib.md5(data, usedforsecurity=False).hexdigest()
        if md5s[row] and found[row] != md5s[row]:
            raise InputError(
                f"{paths[row]} does not have the md5 checksum that the manifest in the folder gives. "
                "Download it again; or, if you changed it on purpose, move the manifest away."
            )
        return parse_star(data, str(paths[row]), (unit,))

    first = read(0)
    genes = first.genes["gene_id"]
    values = np.empty((len(paths), len(genes)), np.float32)

    with progress.task("Reading STAR files", len(paths)) as advance:

        def place(row: int) -> None:
            star = read(row) if row else first
            own = star.genes["gene_id"]
            if own.equals(genes):
                values[row] = star.values[unit]
            elif len(own) == len(genes) and not (order := pc.index_in(genes, own)).null_count:
                values[row] = star.values[unit][order.to_numpy()]
            else:
                raise InputError(
                    f"{paths[row]} ({len(own):,} genes) and {paths[0]} ({len(genes):,}) list different "
                    "genes. One is cut off or of another gene model: download it again."
                )
            advance(1)

        for_each(place, range(len(paths)), min(_MOST_THREADS, os.cpu_count() or 1))
    return as_expression(first.genes, samples, values, unit), found


def _unpacked(path: Path) -> bytes:
    with open_file(path) as file:
        if file.read(2) != b"\x1f\x8b":
            file.seek(0)
            return file.read()
    with open_bytes(path) as stream:
        return read_whole(stream, path.name)
