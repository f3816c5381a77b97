"""A results folder, read back and checked to be whole."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.csv_files import read_declared_table
from tcga_cuts.output.run_record import read_run_record
from tcga_cuts.output.scan import read_scan_document
from tcga_cuts.output.tables import conformed
from tcga_cuts.study.diagnostics.claims import clear_winners
from tcga_cuts.study.diagnostics.collect import FORMAT
from tcga_cuts.study.models.file import load_model
from tcga_cuts.study.models.model import Model

_SHOWN = ("excluded", "screen", "cuts", "covariates", "tuning", "metrics", "summary", "maxstat")


@dataclass(frozen=True)
class Stored:
    record: dict[str, Any]
    diagnostics: dict[str, Any]
    models: dict[str, Model]
    excluded: pd.DataFrame
    screen: pd.DataFrame
    cuts: pd.DataFrame  # with a `label` for the gene, the cut as `printed`, and `drift_p`
    covariates: pd.DataFrame  # with `drift_p`
    tuning: pd.DataFrame
    metrics: pd.DataFrame
    summary: pd.DataFrame
    maxstat: pd.DataFrame
    labels: dict[str, str]  # of the genes that passed the screen or were cut
    scan: dict[str, Any] | None

    @property
    def cohort(self) -> dict[str, Any]:
        return self.record["cohort"]

    @property
    def settings(self) -> dict[str, Any]:
        return self.record["settings"]

    @property
    def methods(self) -> list[str]:
        return list(self.summary["method"])

    @property
    def cut_methods(self) -> list[str]:
        return [method for method in self.methods if METHODS[method].cuts]

    @property
    def yardstick(self) -> str | None:
        """The uncut model of all genes."""
        return next(
            (name for name in self.methods if METHODS[name].from_all_genes and not METHODS[name].cuts), None
        )

    @property
    def panels(self) -> dict[str, dict[str, Any]]:
        return self.diagnostics.get("panels", {})

    @property
    def adjusted(self) -> bool:
        return "clinical" in self.methods

    @cached_property
    def winners(self) -> list[str]:
        """The methods that beat chance, and the covariates too if there are any."""
        c_index = {name: own.to_numpy() for name, own in self.metrics.groupby("method")["c_index"]}
        chosen = {name: c_index[name] for name in self.methods if METHODS[name].chosen_by_user}
        return clear_winners(chosen, self.lead, c_index.get("clinical"))

    @property
    def lead(self) -> str:
        """The method that the verdict is about. The table of methods fixes it, and no result."""
        return (self.cut_methods or self.methods)[0]

    @property
    def optimistic(self) -> bool:
        return self.settings["protocol"] == "paper" or self.cohort["already_screened"]

    def cuts_of(self, method: str) -> pd.DataFrame:
        """A panel's as they joined it. Otherwise the most stable first, then the strongest."""
        own = self.cuts[self.cuts["method"] == method]
        if len(own) and method in self.panels:
            return own.iloc[np.argsort(self.panels[method]["entered"], kind="stable")]
        return own.sort_values(["selection_frequency", "coef"], key=abs, ascending=False, kind="stable")

    def scores_of(self, method: str) -> pd.Series:
        return self.summary.set_index("method").loc[method]

    def gain(self, method: str, rival: str) -> dict[str, float] | None:
        """In C-index over an uncut model, paired by fold."""
        return self.diagnostics["held_out"][method]["c_index_gain"].get(rival)

    def resampled(self, method: str) -> bool:
        return bool(self.record["resamples"]) and METHODS[method].resampled

    def printed(self, gene: str, cut: float) -> str:
        return _printed(self.diagnostics, gene, cut)


def read_stored(folder: Path) -> Stored:
    record = read_run_record(folder)
    with _blamed_on(folder / "run.json"):
        if not record["evaluation"]:
            raise InputError(
                f"{folder} holds results of `fit` or `screen`, which make no comparison and so no report. "
                "Use `tcga-cuts run` with the same options."
            )
        settings, fits = record["settings"], {method: fit["n_cuts"] for method, fit in record["fits"].items()}
        rows = {"cuts": sum(fits.values()), "summary": len({*settings["methods"], *fits, "cgam"})}
        rows["metrics"] = rows["summary"] * settings["folds"]
        absent = {"covariates": not settings["covariates"], "maxstat": "maxstat" not in fits}
        genes = record["cohort"]["genes"]
    diagnostics = _read_diagnostics(folder / "diagnostics.json")
    models = {
        method: load_model(folder / "models" / f"{method}.json") for method in METHODS if method in fits
    }
    tables = {name: _read_table(folder / f"{name}.csv", rows.get(name), absent.get(name)) for name in _SHOWN}
    with _blamed_on(folder / "screen.csv"):
        if len(tables["screen"]) < genes:
            raise ValueError(f"it has {len(tables['screen'])} rows for {genes} genes")
        labels = _labels(tables["screen"], list(diagnostics.get("genes", ())))
    with _blamed_on(folder / "cuts.csv", "does not match the other files"):
        cuts = tables["cuts"]
        cuts["label"] = [labels[gene] for gene in cuts["gene"]]
        cuts["printed"] = [_printed(diagnostics, *own) for own in zip(cuts["gene"], cuts["cut"], strict=True)]
        for name in "cuts", "covariates":
            drift = [p for method in fits for p in diagnostics["term_drift_p"][method][name]]
            tables[name]["drift_p"] = pd.array(drift, dtype=float)
    for name in "summary", "metrics", "tuning":
        tables[name] = tables[name].sort_values(
            "method", key=lambda own: own.map(list(METHODS).index), kind="stable"
        )
    scan = read_scan_document(folder) if (folder / "scan.json").exists() else None
    return Stored(record, diagnostics, models, labels=labels, scan=scan, **tables)


def _printed(diagnostics: dict[str, Any], gene: str, cut: float) -> str:
    return dict(diagnostics["genes"][gene]["printed_cuts"])[cut]


def _labels(screen: pd.DataFrame, cut: list[str]) -> dict[str, str]:
    kept = screen[screen["kept"] | screen["gene"].isin(cut)]
    shared = kept["symbol"].duplicated(keep=False) & (kept["symbol"] != kept["gene"])
    return {
        gene: f"{symbol} ({gene})" if ambiguous else symbol or gene
        for gene, symbol, ambiguous in zip(kept["gene"], kept["symbol"], shared, strict=True)
    }


def _read_diagnostics(path: Path) -> dict[str, Any]:
    with _blamed_on(path):
        document = json.loads(path.read_bytes())
        found = document["format_version"]
    if found != FORMAT:
        raise InputError(f"{path} has format {found}; this release reads {FORMAT}. Run the analysis again.")
    return document


def _read_table(path: Path, rows: int | None, absent: bool | None) -> pd.DataFrame:
    with _blamed_on(path):
        table = conformed(path.stem, []) if absent else read_declared_table(path)
        if rows not in (None, len(table)):
            raise ValueError(f"it has {len(table)} rows, not {rows}")
        if unknown := set(table.get("method", ())) - set(METHODS):
            raise ValueError(f"there is no method '{unknown.pop()}'")
        return table


@contextmanager
def _blamed_on(path: Path, fault: str = "is damaged") -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path} is missing. Restore it, or run the analysis again.") from None
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise damaged(path, error, fault) from None


def damaged(path: Path, error: Exception, fault: str) -> InputError:
    cause = f"{error} was not found" if isinstance(error, KeyError) else str(error).strip()
    return InputError(f"{path} {fault} ({cause}). Restore it, or run the analysis again.")
