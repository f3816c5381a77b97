"""scan.csv, a row per gene from the strongest evidence down, and scan.json, from which the page is drawn."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.records import DamageError, from_json, to_json
from tcga_cuts.output.tables import conformed
from tcga_cuts.study.preparation import Study
from tcga_cuts.study.scan.findings import (
    TOO_FEW_READS,
    ScanFindings,
    genes_with_few_reads,
    scan_columns,
    scan_findings,
)
from tcga_cuts.study.scan.scanning import ScanResult


def scan_table(study: Study, scan: ScanResult) -> pd.DataFrame:
    """The rows of scan.csv. Genes that were set aside for their few reads come last."""
    parts = [scan_columns(study, scan).take(scan.ranked)]
    if faint := genes_with_few_reads(study):
        names = {"gene": [own.name for own in faint], "symbol": [own.detail or own.name for own in faint]}
        parts.append(pd.DataFrame(names | {"status": TOO_FEW_READS}))
    return conformed("scan", pd.concat(parts, ignore_index=True))


def scan_document(study: Study, scan: ScanResult) -> dict[str, Any]:
    """What scan.json holds."""
    return to_json(scan_findings(study, scan))


def read_scan(folder: Path) -> ScanFindings:
    """The folder's scan.json."""
    try:
        return from_json(
            ScanFindings, json.loads((folder / "scan.json").read_bytes()), "it", null_is_nan=True
        )
    except (OSError, ValueError, DamageError):
        raise InputError(f"{folder} holds no readable scan.json. Run the scan again.") from None
