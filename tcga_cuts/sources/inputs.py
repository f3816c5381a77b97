"""How a user describes where a cohort is and how to read it, on the command line or in a pipeline file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from tcga_cuts.sources.frame import Source

Endpoint = Literal["OS", "PFI", "DSS", "DFI"]
DateOrder = Literal["dmy", "mdy", "ymd"]
Family = Literal["survival", "binary", "count", "continuous"]


@dataclass(frozen=True)
class FileInput:
    """A cohort in the user's own files. None means: recognise it, or ask."""

    expression: Source
    clinical: tuple[Source, ...] = ()
    name: str | None = None
    id: str | None = None
    patient: str | None = None
    time: str | None = None  # a column, or two: that of the events, then that of the censored
    event: str | None = None
    event_value: str | None = None
    competing_value: str | None = None  # the value of the event column that marks a competing event
    entry: str | None = None  # the column of times at which patients came under observation
    start: str | None = None  # the column of dates from which the dates in `time` and `entry` count
    date_order: DateOrder | None = None  # when the dates do not show whether day or month is first
    endpoint: Endpoint | None = None
    genes: str | None = None  # globs with commas between them; !NAME marks a column as not a gene
    family: Family = "survival"
    outcome: str | None = None  # the response column, when the family is not survival
    sample_sheet: Path | None = None  # with a folder of GDC downloads as `expression`
    project: str | None = None  # which project of a mixed sample sheet
    unit: str | None = None  # also chooses among several measures of each sample
    time_unit: str | None = None
    genes_in: Literal["rows", "columns"] | None = None  # where the expression file has its genes
    decimal: Literal["point", "comma"] | None = None  # the decimal mark, when 1,234 could be read two ways
    sheet: str | None = None  # the sheet of the expression workbook, or the layer of an .h5ad file
    clinical_sheet: str | None = None  # the sheet of the clinical workbook
    encoding: str | None = None  # the code page of files that are not Unicode, such as cp1251 or gbk


@dataclass(frozen=True)
class TcgaInput:
    """A TCGA project by name, such as brca or TCGA-LUAD."""

    project: str
    source: Literal["gdc", "xena", "paper"] = "gdc"
    unit: str | None = None  # fpkm, tpm or fpkm-uq; the manifest's when None
    clinical: tuple[Path, ...] = ()  # outcomes from these files instead of the source's own
    endpoint: Endpoint | None = None
    cache: Path | None = None
    gdc_url: str | None = None
    mirror_url: str | None = None  # in place of the Xena hub or the paper's repository
    lock: Path | None = None
    refresh: bool = False
