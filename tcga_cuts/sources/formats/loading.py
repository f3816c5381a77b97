"""Opens a file of any supported format, a folder or a data frame as a Table."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from tcga_cuts.base.checksums import checksum
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.sources.formats.data_frames import frame_checksum, table_of_frame
from tcga_cuts.sources.formats.decoding import as_text
from tcga_cuts.sources.formats.geo import with_keyed_cells_read
from tcga_cuts.sources.formats.h5ad import read_h5ad
from tcga_cuts.sources.formats.kinds import kind_of, warn_of_idle_options
from tcga_cuts.sources.formats.labelled import read_labelled
from tcga_cuts.sources.formats.parquet import read_parquet
from tcga_cuts.sources.formats.rds import read_r_file
from tcga_cuts.sources.formats.sample_folders import folder_checksum, read_folder, sheet_in
from tcga_cuts.sources.formats.table import Table
from tcga_cuts.sources.formats.text_formats import read_text
from tcga_cuts.sources.formats.unpacking import open_bytes, open_file, read_bytes, read_whole
from tcga_cuts.sources.formats.workbooks import read_workbook
from tcga_cuts.sources.frame import Frame, Source
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.parsed.copies import read_once


def load_table(source: Source, spec: FileInput, notes: Notes, *, clinical: bool = False) -> Table:
    """The expression table of a source, with any table of patients that it holds; or its clinical table."""
    try:
        if not clinical:
            warn_of_idle_options(spec, notes)
        if isinstance(source, Frame):
            table = table_of_frame(source.data, source.name, spec.decimal)
        elif source.is_dir() and not clinical:
            sheet = spec.sample_sheet or sheet_in(source)
            listed = load_table(sheet, FileInput(sheet), notes, clinical=True) if sheet else None
            table = read_folder(source, spec, listed, notes)
        else:
            table = _read_file_once(source, spec, notes, clinical)
    except MemoryError:
        raise InputError(
            f"{source.name} does not fit in memory. Keep only the samples that you need."
        ) from None
    if clinical and table.attached is not None:
        table = table.attached
    if len(table) == 0:
        hint = " GEO keeps RNA-seq values in supplementary files." if table.attached is not None else ""
        raise InputError(
            f"{source.name} has a header but no rows of data.{hint} Export or download it again."
        )
    if table.attached is not None:
        return replace(table, attached=with_keyed_cells_read(table.attached, notes, any_heading=True))
    return with_keyed_cells_read(table, notes, any_heading=clinical)


def source_checksums(sources: Iterable[Source]) -> dict[str, str]:
    """The sha256 of each file, folder or data frame, by its name, for run.json."""

    def of(source: Source) -> str:
        if isinstance(source, Frame):
            return frame_checksum(source.data)
        return folder_checksum(source) if source.is_dir() else checksum(source)

    return {source.name: of(source) for source in sources}


def _read_file_once(path: Path, spec: FileInput, notes: Notes, clinical: bool) -> Table:
    """The copy serves every command and outcome, so the readers get only the options that are in its key."""
    options: dict[str, Any] = {"decimal": spec.decimal, "encoding": spec.encoding}
    if kind_of(read_bytes(path, 512)) != "text":
        options |= {"sheet": spec.sheet, "clinical_sheet": spec.clinical_sheet, "unit": spec.unit}
        options["clinical"] = (Path(),) if spec.clinical else ()  # they ask only whether there is any

    def read() -> tuple[Table, list[str], list[str]]:
        own = Notes()
        table = _read_file(path, FileInput(path, **options), own, clinical)
        return table, own.lines, own.warnings

    table, lines, warnings = read_once(
        [path],
        (options, clinical),
        spec,
        read,
        on_reuse=lambda kept: Notes().repeat(*kept[1:]),
        announce=True,
    )
    notes.lines += lines
    notes.warnings += warnings
    return table


def _read_file(path: Path, spec: FileInput, notes: Notes, clinical: bool) -> Table:
    name = path.name
    sheet, flag = (spec.clinical_sheet, "--clinical-sheet") if clinical else (spec.sheet, "--sheet")
    with open_bytes(path) as stream:
        head = stream.peek(512)[:512]
        kind = kind_of(head)
        if kind == "workbook":
            data = read_whole(stream, name)
            table = read_workbook(data, name, sheet, flag, spec.decimal, notes)
            if spec.clinical_sheet and not spec.clinical and not clinical:
                patients = read_workbook(
                    data, name, spec.clinical_sheet, "--clinical-sheet", spec.decimal, notes
                )
                return replace(table, attached=patients)
            return table
        if kind == "R":
            return read_r_file(stream, name, spec, notes, clinical=clinical)
        if kind == "labelled":
            return table_of_frame(read_labelled(read_whole(stream, name), name, notes), name, spec.decimal)
        if kind in ("parquet", "h5ad"):
            with open_file(path) as file:
                source = path if file.read(len(head)) == head else read_whole(stream, name)
            if kind == "h5ad":
                return read_h5ad(source, name, None if clinical else sheet, notes)
            return table_of_frame(read_parquet(source, name), name, spec.decimal)
        if kind == "tar":
            raise InputError(f"{name} is a tar archive. Unpack it, and name the folder or the table in it.")
        with as_text(stream, name, spec.encoding, notes) as text:
            return read_text(text, name, spec.decimal, notes, clinical=clinical)
