"""The tables of UCSC Xena's GDC hub: expression, gene symbols, survival and phenotypes."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats.unpacking import open_bytes
from tcga_cuts.sources.tcga.clinical_rules import STAGE_FIELDS, first_stage, patient_name, sex_words
from tcga_cuts.sources.tcga.fields import Columns, Fields, read_fields

_LARGEST_LOG = 24  # no unit of a STAR file reaches 2^24, so a larger value was never logged
_SURVIVAL = {"sample": ("sample",), "time": ("OS.time",), "event": ("OS",)}
_PHENOTYPES = {
    "sample": ("sample",),
    "age": ("age_at_index.demographic",),
    "sex": ("sex_at_birth.demographic", "gender.demographic"),
    "preservation": ("preservation_method.samples",),
    **{field: (f"{field}.diagnoses",) for field in STAGE_FIELDS},
}


def read_expression(path: Path, name: str) -> tuple[list[str], list[str], list[Floats]]:
    """Gene ids, sample ids, and each sample's values with Xena's log2(x+1) undone."""
    with open_bytes(path) as stream:
        key, *samples = stream.readline(1 << 22).decode("utf-8", "replace").rstrip("\r\n").split("\t")
        if not samples or len(set(samples)) < len(samples):
            raise InputError(f"{name} does not start with a row of distinct samples, but with {key[:60]!r}")
        types = {key: pa.string()} | dict.fromkeys(samples, pa.float64())
        genes: list[str] = []
        blocks = []
        # A block at a time: the text of a large project is over half a gigabyte.
        while lines := stream.readlines(1 << 25):
            if not lines[-1].endswith(b"\n"):
                raise InputError(f"{name} ends in the middle of a line")
            try:
                table = csv.read_csv(
                    pa.py_buffer(b"".join(lines)),
                    csv.ReadOptions(column_names=list(types), block_size=1 << 23),
                    csv.ParseOptions(delimiter="\t"),
                    csv.ConvertOptions(column_types=types),
                )
            except pa.ArrowException as error:
                raise InputError(f"{name} is not a table of numbers ({str(error)[:200]})") from error
            logged = np.stack([column.to_numpy() for column in table.columns[1:]])
            if (logged < 0).any() or (logged > _LARGEST_LOG).any():
                raise InputError(f"{name} has values that cannot be log2(x+1)")
            genes += table.column(0).to_pylist()
            blocks.append(np.expm1(logged * np.log(2)).astype(np.float32))
    if not genes or len(set(genes)) < len(genes):
        raise InputError(f"{name} has no genes, or repeats one")
    return genes, samples, list(np.concatenate(blocks, axis=1))


def read_symbols(path: Path) -> Mapping[str, str]:
    """The symbol of each id in Xena's probe map."""
    table = _only_table(path, {"id": ("id",), "gene": ("gene",)}, "gene")
    return dict(zip(table.text("id"), table.text("gene"), strict=True))


def read_survival(path: Path) -> pd.DataFrame:
    """`time`, `event` and `problem` by patient. Xena repeats them for each of a patient's samples."""
    table = _only_table(path, _SURVIVAL, "time", "event")
    rows = pd.DataFrame({column: table.numbers(column) for column in ("time", "event")})
    patients = rows.groupby(table.text("sample").map(patient_name))
    disagree = patients.nunique().gt(1).any(axis=1)
    return patients.first().assign(problem=np.where(disagree, "clinical records disagree on death", ""))


def read_phenotypes(path: Path) -> tuple[pd.DataFrame, set[str]]:
    """Age, sex and stage by patient, and the samples that are FFPE."""
    table = _only_table(path, _PHENOTYPES)
    rows = pd.DataFrame(
        {
            "age": pd.to_numeric(table.text("age"), errors="coerce").astype(float),
            "sex": sex_words(table.text("sex")),
            "stage": first_stage(pd.concat([table.text(field) for field in STAGE_FIELDS], axis=1)),
        }
    )
    patients = rows.groupby(table.text("sample").map(patient_name)).first()
    return patients.where(patients.notna(), np.nan), set(
        table.text("sample")[table.text("preservation") == "FFPE"]
    )


def _only_table(path: Path, columns: Columns, *needed: str) -> Fields:
    tables = read_fields(path, columns)
    if not tables or not tables[0].has(*needed) or tables[0].cells.empty:
        headers = ", ".join(columns[column][0] for column in (next(iter(columns)), *needed))
        raise InputError(f"the reply is not a table with rows under {headers}")
    return tables[0]
