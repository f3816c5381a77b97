"""The result tables, declared once for whatever writes, returns or reads them."""

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

import pandas as pd

from tcga_cuts.study.intervals import Interval

Columns = Mapping[str, type]


class ResultTable(NamedTuple):
    columns: Columns
    later: Columns = MappingProxyType({})  # these follow, and a folder of the first release lacks them
    open_ended: bool = False  # further columns are named by the input

    @property
    def types(self) -> dict[str, type]:
        """Every declared column, in order."""
        return {**self.columns, **self.later}


def _all(kind: type, *names: str) -> dict[str, type]:
    return dict.fromkeys(names, kind)


SCORES = ("aic", "ibs", "c_index")
METRICS = (*SCORES, "n_cuts", *(f"rel_{score}" for score in SCORES))
RATIO = ("hazard_ratio", "ci_low", "ci_high")
MARGINAL_RATIO = tuple(f"marginal_{name}" for name in RATIO)

_REFIT = _all(float, "refit_coef", "refit_se") | {"status": str}
# `c_index` is of the genes, the clinical covariates or both; `c_genes` is always of the genes alone.
_OF_GENES = {"c_index_of": str, "c_genes": float}
_CUTS = ResultTable(
    _all(str, "method", "gene")
    | _all(float, "cut", "coef", *RATIO)
    | _all(int, "n_above", "events_above", "n_below", "events_below")
    | {"symbol": str, "z_score": float, "quantile": float}
    | _REFIT
    | _all(float, "selection_frequency", "gene_frequency", "position_low", "position_high"),
    {"points": int}
    | _all(float, *MARGINAL_RATIO)
    | {"n_missing": int, "position_span": float, "gene_q_value": float, "threshold": str},
)

TABLES = {
    "cohort": ResultTable(_all(str, "sample", "patient"), open_ended=True),
    "excluded": ResultTable(_all(str, "sample", "reason", "detail")),
    "screen": ResultTable(
        {"gene": str}
        | _all(float, "coef", "se", "aic", "ibs")
        | {"kept": bool}
        | _all(str, "status", "symbol", "note")
    ),
    "cuts": _CUTS,
    "boundary_terms": _CUTS,
    "covariates": ResultTable(_all(str, "method", "term") | _all(float, "coef", *RATIO) | _REFIT),
    "tuning": ResultTable(
        {"method": str, "step": int}
        | _all(float, "lambda", "cv_mean", "cv_se")
        | {"chosen": bool, "ending": str}
    ),
    "maxstat": ResultTable(
        _all(str, "gene", "symbol") | _all(float, "cut", "last_low", "statistic", "p_corrected")
    ),
    "resamples": ResultTable({"method": str, "resample": int, "gene": str, "cut": float, "coef": float}),
    "metrics": ResultTable(
        {"method": str, "fold": int} | _all(float, *METRICS) | {"n_cuts": int, "status": str},
        _OF_GENES,
    ),
    "summary": ResultTable(
        {"method": str}
        | _all(float, *(name + end for name in METRICS for end in ("", "_sd")), "c_index_low", "c_index_high")
        | {"c_index_folds": int, "beats_chance": bool},
        _OF_GENES | _all(float, "c_genes_low", "c_genes_high"),
    ),
    "held_out": ResultTable(
        {
            "method": str,
            "fold": int,
            "sample": str,
            "risk_score": float,
            "risk_group": str,
            "survival": float,
        },
        {"points": int, "gene_score": float},
    ),
    "auc": ResultTable({"method": str, "fold": int, "time": float, "auc": float}),
    "scan": ResultTable(
        _all(str, "gene", "symbol", "status")
        | _all(float, "cut", "quantile", "z", "p_value", "q_value", *RATIO)
        | _all(float, "corrected_hazard_ratio", "corrected_low", "corrected_high")
        | {"shape": str}
    ),
    "patients": ResultTable(
        _all(str, "group", "factor", "level")
        | {"n": int}
        | _all(float, "percent", "median", "lower_quartile", "upper_quartile", "p_value")
    ),
    "cox": ResultTable(
        _all(str, "method", "factor", "term", "reference")
        | {"adjusted": bool, "n": int, "events": int}
        | _all(float, *RATIO, "p_value")
        | {"status": str}
    ),
    "added_value": ResultTable(
        {"method": str}
        | _all(float, "c_clinical", "c_genes", "c_both", "gain", "gain_low", "gain_high", *RATIO, "p_value")
        | {"adds": bool, "per": str, "hazard_ratio_p": float, "status": str}
        | {"genes_add": bool, "genes_p_value": float, "factors": str, "n": int, "events": int}
    ),
    "decision_curve": ResultTable(
        _all(str, "method", "model") | _all(float, "time", "risk_threshold", "net_benefit")
    ),
    "compared": ResultTable(
        {"sample": str} | _all(float, "genes", "risk_clinical", "risk_genes", "risk_both"), open_ended=True
    ),
}


def limits(columns: Sequence[str], interval: Interval | None) -> dict[str, float]:
    """The value and its two limits under the three `columns`; nothing without an interval."""
    return dict(zip(columns, (interval.value, interval.low, interval.high), strict=True)) if interval else {}


def conformed(name: str, rows: pd.DataFrame | Iterable[Any]) -> pd.DataFrame:
    """A frame, mappings or whole tuples, in the table's columns and types. What they lack is blank."""
    declared = TABLES[name]
    if not isinstance(rows, pd.DataFrame):
        rows = list(rows)
        rows = pd.DataFrame(
            rows, columns=None if rows and isinstance(rows[0], Mapping) else list(declared.types)
        )
    others = [column for column in rows if column not in declared.types]
    if others and not declared.open_ended:
        raise ValueError(f"the column '{others[0]}' of {name}.csv is not declared")
    table = rows.reindex(columns=[*declared.types, *others])
    for column, kind in declared.types.items():
        table[column] = _typed(table[column], kind)
    return table


def _typed(column: pd.Series, kind: type) -> pd.Series:
    if kind is str:
        return column.astype(object).fillna("").astype(str)
    if kind is bool and len(column) and column.infer_objects().dtype != bool:
        raise ValueError(f"'{column.name}' must be True or False")
    if kind is int and column.isna().any():
        return column.astype(float).astype("Int64")
    return column.astype(kind)
