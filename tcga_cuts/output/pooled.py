"""The folder that `pool` writes. Its pages are drawn from pool.json alone."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from tcga_cuts.base.atomic import move_all, staging, write_json
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.options.declaring import recorded
from tcga_cuts.base.records import DamageError, from_json, to_json
from tcga_cuts.output.csv_files import write_table
from tcga_cuts.output.destination import check_destination
from tcga_cuts.output.pool_tables import POOL_TABLES
from tcga_cuts.output.report.pool.pages import PAGES, write_pool_pages
from tcga_cuts.output.run_record import software_versions
from tcga_cuts.study.models.file import save_model
from tcga_cuts.study.pool.pooling import Pool
from tcga_cuts.study.pool.records import SCORE, PoolFindings

FORMAT = 1
RECORD = "pool.json"
MODEL_FILE = f"models/{SCORE}.json"
_FILES = (*(f"{name}.csv" for name in POOL_TABLES), MODEL_FILE, RECORD)
_OTHER_RECORDS = ("run.json", "adaptation.json", "validation.json", "marker.json")


@dataclass(frozen=True)
class _Record:
    command: str
    versions: dict[str, str]
    findings: PoolFindings


def check_pool_destination(out: Path, inputs: Sequence[Path] = ()) -> None:
    """Refuse a folder in which the results would replace an input, or those of another command."""
    check_destination(out, (*_FILES, *PAGES), inputs)
    if any((out / name).is_file() for name in _OTHER_RECORDS):
        raise InputError(
            f"{out} holds another command's results, which these would replace. Choose another --out."
        )


def write_pool(
    pool: Pool, tables: Mapping[str, pd.DataFrame], out: Path, command: str, formats: Sequence[str]
) -> Path:
    """Write the folder, and return its main page."""
    inputs = {
        cohort.name: {
            "options": {name: recorded(value) for name, value in cohort.options.items()},
            "checksums": dict(cohort.origin.checksums),
            "data_release": cohort.origin.release,
        }
        for cohort in pool.cohorts
    }
    record = _Record(command, software_versions(), pool.findings)
    with staging(out) as staged:
        for name, table in tables.items():
            write_table(table, staged / f"{name}.csv")
        save_model(pool.model, staged / MODEL_FILE)
        write_json(staged / RECORD, {"format_version": FORMAT, "inputs": inputs, **to_json(record)})
        move_all(staged, out, _FILES)
    return write_pool_pages(pool.findings, out, command, record.versions, formats)


def redraw_pool(out: Path, formats: Sequence[str]) -> Path:
    """Draw the pages of a stored pool again, and return the main one."""
    try:
        document = json.loads((out / RECORD).read_bytes())
        if (found := document["format_version"]) != FORMAT:
            raise InputError(
                f"{out} has results of format {found}; this release reads {FORMAT}. Upgrade tcga-cuts."
            )
        record = from_json(_Record, document, RECORD, null_is_nan=True)
    except InputError:
        raise
    except (DamageError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{out / RECORD} is damaged ({error}). Run `pool` again.") from None
    return write_pool_pages(record.findings, out, record.command, record.versions, formats)
