"""scan.csv, a row per gene from the strongest evidence down, and scan.json, from which the page is drawn."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.numerics.scan.genome import STATUSES
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.output.tables import conformed
from tcga_cuts.study.curves.kaplan_meier import time_axis
from tcga_cuts.study.curves.printed_cuts import printed_cut
from tcga_cuts.study.preparation import Study
from tcga_cuts.study.scan.portraits import portrait
from tcga_cuts.study.scan.scanning import EXAMINED, FDR, ScanResult

_LISTED, _DRAWN = 25, 4  # of the best genes


def scan_table(study: Study, scan: ScanResult) -> pd.DataFrame:
    return conformed("scan", _by_column(study, scan).take(scan.ranked).reset_index(drop=True))


def scan_document(study: Study, scan: ScanResult) -> dict[str, Any]:
    cohort, values, table = study.cohort, study.dataset.values, _by_column(study, scan)
    scoring = Scoring(cohort.survival, study.dataset.covariates)
    axis, cuttable = time_axis(cohort.survival, cohort.origin.time_unit), scan.status == 0
    best = scan.ranked[: min(_LISTED, np.count_nonzero(cuttable))].tolist()
    place = np.argsort(scan.ranked)

    def described(gene: int, drawn: bool) -> dict[str, Any]:
        row = {str(name): _storable(value) for name, value in table.iloc[gene].items()}
        if not cuttable[gene]:
            return row
        column, cut = values[:, gene], float(scan.cut[gene])
        row |= {"rank": int(place[gene]) + 1, "printed_cut": printed_cut(cut, column)}
        row |= {"missing": int(np.isnan(column).sum())}
        return row | ({"portrait": portrait(column, cut, scoring, axis)} if drawn else {})

    return {
        "genes": len(table),
        "scanned": int(cuttable.sum()),
        "not_scanned": {str(why): int(n) for why, n in table["status"][~cuttable].value_counts().items()},
        "fdr": FDR,
        "passing": scan.passing,
        "below_level": int(np.count_nonzero(scan.p_value < FDR)),
        "examined": EXAMINED,
        "halves": scan.halves and {name: _storable(value) for name, value in scan.halves.items()},
        "covariates": [covariate.name for covariate in study.covariates],
        "strata": list(study.settings.strata),
        "competing": cohort.survival.competing is not None,
        "already_screened": cohort.origin.already_screened,
        "repeated_patients": len(set(cohort.patients)) < len(cohort.samples),
        "expression_unit": cohort.expression.unit,
        "time_axis": axis,
        "named": [described(gene, drawn=True) for gene in scan.named],
        "best": [described(gene, gene in best[:_DRAWN] and gene not in scan.named) for gene in best],
    }


def read_scan_document(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / "scan.json").read_bytes()))
    except (OSError, ValueError, TypeError):
        raise InputError(f"{folder} holds no readable scan.json. Run the scan again.") from None


def _by_column(study: Study, scan: ScanResult) -> pd.DataFrame:
    expression, margin = study.cohort.expression, Z_95 * scan.se
    with np.errstate(over="ignore"):
        ratios = np.exp([scan.coef, scan.coef - margin, scan.coef + margin, *scan.corrected])
    names = "hazard_ratio", "ci_low", "ci_high", "corrected_hazard_ratio", "corrected_low", "corrected_high"
    return pd.DataFrame(
        {"gene": expression.genes, "symbol": expression.symbols, "status": np.take(STATUSES, scan.status)}
        | {name: getattr(scan, name) for name in ("cut", "quantile", "z", "p_value", "q_value")}
        | dict(zip(names, ratios, strict=True))
        | {"shape": scan.shape}
    )


def _storable(value: Any) -> Any:
    """JSON has no NaN or infinity. These are written as text, which `float` reads back."""
    return value if not isinstance(value, float) or np.isfinite(value) else str(value)
