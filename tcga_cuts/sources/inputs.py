"""The options that say where a cohort is, how to read it, and which of its patients to keep."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, get_args

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.options.commands import ANALYSING, READING, WITH_OUTCOMES, WITH_TARGETS
from tcga_cuts.base.options.declaring import REQUIRED, Group, option
from tcga_cuts.base.options.kinds import Cell, File, NamesOrFile, Repeated, Several, Switch, Text, Word
from tcga_cuts.sources.frame import Frame, Source

Endpoint = Literal["OS", "PFI", "DSS", "DFI"]
DateOrder = Literal["dmy", "mdy", "ymd"]
Family = Literal["survival", "binary", "count", "continuous"]


class _FileOrFrame(File):
    """A path or, from Python, a data frame."""

    def read(self, name: str, value: Any) -> Source:
        if isinstance(value, Frame):
            return value
        return Frame(value, name) if hasattr(value, "columns") else super().read(name, value)


class _SampleType(Text):
    def read(self, name: str, value: Any) -> str:
        code = super().read(name, value).strip()
        if not re.fullmatch(r"\d\d?", code):
            raise InputError(f"{name} holds '{code}'; use TCGA's two-digit codes, such as 01,06.")
        return code.zfill(2)


_FILES = Group("Your own cohort", READING)
_COHORT = Group("Your own cohort", WITH_OUTCOMES)
_OUTCOME = Group("Outcome (recognised when unambiguous)", WITH_OUTCOMES)
_OTHER_OUTCOME = Group("Outcomes other than survival", ("screen", "fit"))
_LAYOUT = Group("File layout (only when a message asks)", READING)
_DOWNLOAD = Group("TCGA downloads", (*WITH_TARGETS, "fetch"))
_COLUMN = Text("COLUMN")
_NAME = Text("NAME")


@dataclass(frozen=True)
class FileInput:
    """A cohort in the user's own files. None means: recognise it, or ask."""

    expression: Source = option(
        _FILES,
        _FileOrFrame(),
        REQUIRED,
        "A table of expression, with or without outcomes; or a folder with a file per sample.",
    )
    clinical: tuple[Source, ...] = option(
        _FILES, Repeated(_FileOrFrame()), (), "A table of outcomes and covariates. May be repeated."
    )
    name: str | None = option(_COHORT, Text(), None, "What to call the cohort.", otherwise="its file's name")
    id: str | None = option(_FILES, _COLUMN, None, "The column of sample names.")
    patient: str | None = option(
        _COHORT, _COLUMN, None, "The column of patient names, when patients have several samples."
    )
    genes: str | None = option(
        _FILES, Text("PATTERN"), None, "The genes of a mixed table: '*_rnaseq', 'A,B', or '!X' for all but X."
    )
    unit: str | None = option(
        _FILES,
        Text(),
        None,
        "The unit of expression, or which measure to read: GDC files have fpkm, tpm and fpkm-uq.",
    )
    sample_sheet: Path | None = option(
        _COHORT, File(), None, "The portal's sample sheet for a download folder."
    )
    project: str | None = option(_COHORT, _NAME, None, "Which project of a mixed sample sheet.")

    time: str | None = option(
        _OUTCOME,
        _COLUMN,
        None,
        "The column of follow-up times; or two, for events and for the censored: A,B.",
    )
    event: str | None = option(_OUTCOME, _COLUMN, None, "The column that says whether the event happened.")
    event_value: str | None = option(_OUTCOME, Cell(), None, "The value in that column that means it did.")
    competing_value: str | None = option(
        _OUTCOME, Cell(), None, "The value in that column that marks a competing event."
    )
    entry: str | None = option(
        _OUTCOME, _COLUMN, None, "The time at which each patient came under observation.", otherwise="0"
    )
    start: str | None = option(
        _OUTCOME, _COLUMN, None, "The dates from which the dates in --time and --entry are counted."
    )
    endpoint: Endpoint | None = option(
        _OUTCOME,
        Word(*get_args(Endpoint)),
        None,
        "Which outcome of a table that has several, such as TCGA-CDR.",
    )
    time_unit: str | None = option(_OUTCOME, Text(), None, "days, months or years.")

    family: Family = option(_OTHER_OUTCOME, Word(*get_args(Family)), "survival", "The kind of outcome.")
    outcome: str | None = option(
        _OTHER_OUTCOME, _COLUMN, None, "The column of a binary, count or continuous outcome."
    )

    genes_in: Literal["rows", "columns"] | None = option(
        _LAYOUT, Word("rows", "columns"), None, "Where the expression table has its genes."
    )
    date_order: DateOrder | None = option(
        _LAYOUT, Word(*get_args(DateOrder)), None, "Whether 01/02/2020 has the day or the month first."
    )
    decimal: Literal["point", "comma"] | None = option(
        _LAYOUT, Word("point", "comma"), None, "The decimal mark."
    )
    encoding: str | None = option(_LAYOUT, _NAME, None, "The code page, such as cp1251.")
    sheet: str | None = option(
        _LAYOUT, _NAME, None, "The sheet, layer, assay or R object of the expression file."
    )
    clinical_sheet: str | None = option(_LAYOUT, _NAME, None, "The sheet of the clinical workbook.")

    cache: Path | None = option(
        Group("Running", (*READING, "fetch", "cache")),
        File("DIR", is_read=False),
        None,
        "Where downloads, and parsed copies of large files, are kept.",
        otherwise="your cache folder",
    )
    no_cache: bool = option(
        Group("Running", READING), Switch(), False, "Neither keep nor use a parsed copy of a large file."
    )


@dataclass(frozen=True)
class TcgaInput:
    """A TCGA project by name, such as brca or TCGA-LUAD. FileInput declares the options that both have."""

    project: str
    source: Literal["gdc", "xena", "paper"] = option(
        _DOWNLOAD, Word("gdc", "xena", "paper"), "gdc", "Where to download from."
    )
    unit: str | None = None  # fpkm, tpm or fpkm-uq; the manifest's when None
    clinical: tuple[Path, ...] = ()  # outcomes from these files instead of the source's own
    endpoint: Endpoint | None = None
    cache: Path | None = None
    gdc_url: str | None = option(_DOWNLOAD, Text("URL"), None, "Another address for the GDC API.")
    mirror_url: str | None = option(
        _DOWNLOAD, Text("URL"), None, "Another address for the Xena hub or the paper's tables."
    )
    lock: Path | None = option(  # a run may write over the lock that it was given
        _DOWNLOAD, File(is_read=False), None, "Fetch exactly the files in an earlier run's gdc.lock.json."
    )
    refresh: bool = option(
        _DOWNLOAD, Switch(), False, "Ask the source for newer data, even if the cache is full."
    )


_ANY_COHORT = (*ANALYSING, "validate", "adapt")


@dataclass(frozen=True)
class Selection:
    """Which patients to keep, and what to call the genes, wherever the cohort comes from."""

    exclude: Path | tuple[str, ...] | None = option(
        Group("Patients", READING), NamesOrFile(), None, "A list of samples or patients to leave out."
    )
    sample_types: tuple[str, ...] = option(
        Group("Patients", WITH_OUTCOMES),
        Several(_SampleType(), "CODES"),
        (),
        "TCGA sample types to keep, such as 01,06.",
        otherwise="primary tumours",
    )
    where: tuple[str, ...] = option(
        Group("Patients", (*_ANY_COHORT, "predict")),
        Repeated(Text("COLUMN=A,B")),
        (),
        "Keep a subgroup; also != < <= > >=. May be repeated.",
    )
    max_time: str | None = option(
        Group("Patients", _ANY_COHORT),
        Text("T"),
        None,
        "Censor follow-up at T: 5y, 60m, 1825d, or a number in the input's unit.",
    )
    annotation: Path | None = option(
        Group("Genes", (*_ANY_COHORT, "predict")),
        File(),
        None,
        "Symbols for probes or another species' ids: a GTF, a probe map, or a table of id and symbol.",
    )
