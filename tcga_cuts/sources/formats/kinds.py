"""A file's format, told from its content since names are often wrong, and the options that apply to it."""

from pathlib import Path

from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import some
from tcga_cuts.sources.formats.decoding import shows_its_encoding
from tcga_cuts.sources.formats.h5ad import HDF5_MAGIC
from tcga_cuts.sources.formats.labelled import SPSS_MAGIC, STATA_MAGIC
from tcga_cuts.sources.formats.parquet import PARQUET_MAGIC
from tcga_cuts.sources.formats.r_serialisation import R_MAGIC
from tcga_cuts.sources.formats.unpacking import HEAD_BYTES, read_bytes
from tcga_cuts.sources.formats.workbooks import WORKBOOK_MAGIC
from tcga_cuts.sources.frame import Source
from tcga_cuts.sources.inputs import FileInput

_MAGIC = {"workbook": WORKBOOK_MAGIC, "R": R_MAGIC, "h5ad": (HDF5_MAGIC,), "parquet": (PARQUET_MAGIC,)}


def kind_of(head: bytes) -> str:
    """What a file's first 512 bytes show: text, workbook, R, h5ad, parquet, labelled or tar."""
    if STATA_MAGIC.match(head) or SPSS_MAGIC.match(head):
        return "labelled"
    if head[257:262] == b"ustar":
        return "tar"
    return next((kind for kind, magic in _MAGIC.items() if head.startswith(magic)), "text")


def warn_of_idle_options(spec: FileInput, notes: Notes) -> None:
    """An option is idle if it applies to none of the inputs that it is meant for."""
    own, every = [spec.expression], [spec.expression, *spec.clinical]
    needs = {
        "sheet": (own, {"workbook", "R", "h5ad"}, "workbooks, R files and .h5ad files"),
        "clinical_sheet": (spec.clinical or own, {"workbook", "R"}, "workbooks and R files"),
        "encoding": (every, {"text"}, "text files that are neither ASCII nor Unicode"),
        "decimal": (every, {"text", "Unicode", "workbook", "folder"}, "text files and workbooks"),
        "sample_sheet": (own, {"folder"}, "a folder with a file for each sample"),
        "project": (own, set(), "a folder of GDC downloads with the portal's clinical data"),
    }
    for option, (sources, kinds, purpose) in needs.items():
        if getattr(spec, option) and not kinds.intersection(map(_kind_of_source, sources)):
            names = some(source.name for source in sources)
            notes.warn(f"--{option.replace('_', '-')} is ignored: it is for {purpose}, not for {names}")


def _kind_of_source(source: Source) -> str:
    if not isinstance(source, Path) or source.is_dir():
        return "folder" if source.is_dir() else "frame"
    head = read_bytes(source, HEAD_BYTES)
    return "Unicode" if kind_of(head) == "text" and shows_its_encoding(head) else kind_of(head)
