"""Opens a file of any supported format as a Table. The format is told from the content."""

from collections.abc import Iterable

from tcga_cuts.base.checksums import checksum
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.sources.formats.data_frames import frame_checksum, table_of_frame
from tcga_cuts.sources.formats.decoding import as_text
from tcga_cuts.sources.formats.h5ad import HDF5_MAGIC, read_h5ad
from tcga_cuts.sources.formats.parquet import PARQUET_MAGIC, read_parquet
from tcga_cuts.sources.formats.rds import RDATA_MAGIC, RDS_MAGIC, parse_rds
from tcga_cuts.sources.formats.table import Table
from tcga_cuts.sources.formats.text_formats import read_text
from tcga_cuts.sources.formats.unpacking import open_bytes, open_file, read_whole
from tcga_cuts.sources.formats.workbooks import WORKBOOK_MAGIC, read_workbook
from tcga_cuts.sources.frame import Frame, Source
from tcga_cuts.sources.inputs import FileInput


def load_table(path: Source, spec: FileInput, notes: Notes, *, clinical: bool = False) -> Table:
    try:
        table = _load(path, spec, notes, clinical)
    except MemoryError:
        raise InputError(
            f"{path.name} does not fit in memory. Keep only the samples that you need."
        ) from None
    if clinical and table.attached is not None:
        table = table.attached
    if len(table) == 0:
        hint = " GEO keeps RNA-seq values in supplementary files." if table.attached is not None else ""
        raise InputError(f"{path.name} has a header but no rows of data.{hint} Export or download it again.")
    return table


def source_checksums(sources: Iterable[Source]) -> dict[str, str]:
    """By name, for run.json."""
    return {
        source.name: frame_checksum(source.data) if isinstance(source, Frame) else checksum(source)
        for source in sources
        if not source.is_dir()
    }


def _load(path: Source, spec: FileInput, notes: Notes, clinical: bool) -> Table:
    name = path.name
    if isinstance(path, Frame):
        return table_of_frame(path.data, name, spec.decimal)
    sheet, flag = (spec.clinical_sheet, "--clinical-sheet") if clinical else (spec.sheet, "--sheet")
    with open_bytes(path) as stream:
        head = stream.peek(512)[:512]
        if head.startswith(WORKBOOK_MAGIC):
            return read_workbook(read_whole(stream, name), name, sheet, flag, spec.decimal, notes)
        if head.startswith(RDS_MAGIC + RDATA_MAGIC):
            return table_of_frame(parse_rds(read_whole(stream, name), name), name, spec.decimal)
        if head.startswith((PARQUET_MAGIC + b"\x15", HDF5_MAGIC)):
            with open_file(path) as file:
                source = path if file.read(len(head)) == head else read_whole(stream, name)
            if head.startswith(HDF5_MAGIC):
                return read_h5ad(source, name, sheet, notes)
            return table_of_frame(read_parquet(source, name), name, spec.decimal)
        if head[257:262] == b"ustar":
            raise InputError(f"{name} is a tar archive. Unpack it and name the file that holds the table.")
        with as_text(stream, name, spec.encoding) as text:
            return read_text(text, name, spec.decimal, notes, clinical=clinical)
