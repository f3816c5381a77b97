"""Gathering a run's results for its pages: from a folder, checked to be whole, or from memory."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.records import DamageError, from_json, to_json
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.csv_files import read_declared_table
from tcga_cuts.output.report.earlier_releases import earlier_flow, earlier_patient_table
from tcga_cuts.output.report.run_facts import RunFacts, run_facts
from tcga_cuts.output.report.stored import Stored
from tcga_cuts.output.run_record import read_run_record, run_record
from tcga_cuts.output.scan import read_scan
from tcga_cuts.output.tables import conformed
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.diagnostics.claims import supported_claims
from tcga_cuts.study.diagnostics.collect import describe_run
from tcga_cuts.study.diagnostics.records import FORMAT, Diagnostics
from tcga_cuts.study.models.file import load_model
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.scan.findings import ScanFindings, scan_findings

_SHOWN = ("excluded", "screen", "cuts", "covariates", "tuning", "metrics", "summary", "maxstat")


def read_facts(folder: Path) -> RunFacts:
    """The folder's run.json."""
    with _blamed_on(folder / "run.json"):
        return run_facts(read_run_record(folder))


def read_stored(folder: Path) -> Stored:
    """The results of `run`, from any release. An `InputError` names the file that is missing or damaged."""
    record = read_run_record(folder)
    with _blamed_on(folder / "run.json"):
        facts, settings, fitted = run_facts(record), record["settings"], record["fits"]
        if not facts.evaluation:
            raise InputError(
                f"{folder} holds results of `fit` or `screen`, which make no comparison and so no report. "
                "Use `tcga-cuts run` with the same options."
            )
        compared = len({*settings["methods"], *fitted, "cgam"})
        cuts = sum(fit.n_cuts for fit in facts.fits.values())
        rows = {"cuts": cuts, "summary": compared, "metrics": compared * settings["folds"]}
        absent = {"covariates": not settings["covariates"], "maxstat": "maxstat" not in fitted}
    diagnostics = _read_diagnostics(folder / "diagnostics.json")
    models = {name: load_model(folder / "models" / f"{name}.json") for name in METHODS if name in fitted}
    tables = {name: _read_table(folder / f"{name}.csv", rows.get(name), absent.get(name)) for name in _SHOWN}
    with _blamed_on(folder / "screen.csv"):
        if len(tables["screen"]) < facts.cohort.genes:
            raise ValueError(f"it has {len(tables['screen'])} rows for {facts.cohort.genes} genes")
    scan = read_scan(folder) if (folder / "scan.json").exists() else None
    with _blamed_on(folder / "cuts.csv", "does not match the other files"):
        return _gathered(facts, settings, diagnostics, models, scan, tables)


def stored_in_memory(analysis: Analysis, tables: Mapping[str, pd.DataFrame]) -> Stored:
    """What `read_stored` would give, had the analysis and its result `tables` been saved."""
    record = to_json(run_record(analysis, ""))
    return _gathered(
        run_facts(record),
        record["settings"],
        describe_run(analysis),
        {name: analysis.models[name] for name in METHODS if name in analysis.fits},
        scan_findings(analysis.study, analysis.scan) if analysis.scan else None,
        {name: tables[name].copy() if name in tables else conformed(name, []) for name in _SHOWN},
    )


def _gathered(
    facts: RunFacts,
    settings: Mapping[str, Any],
    diagnostics: Diagnostics,
    models: Mapping[str, Model],
    scan: ScanFindings | None,
    tables: dict[str, pd.DataFrame],
) -> Stored:
    assert facts.evaluation is not None
    labels, cuts = _labels(tables["screen"], list(diagnostics.genes)), tables["cuts"]
    cuts["label"] = [labels[gene] for gene in cuts["gene"]]
    cuts["printed"] = [diagnostics.genes[row.gene].printed(row.cut) for row in cuts.itertuples()]
    drifts = [diagnostics.term_drift_p[method] for method in facts.fits]
    cuts["drift_p"] = pd.array([p for own in drifts for p in own.cuts], dtype=float)
    tables["covariates"]["drift_p"] = pd.array([p for own in drifts for p in own.covariates], dtype=float)
    for name in "summary", "metrics", "tuning":
        place = tables[name]["method"].map(list(METHODS).index)
        tables[name] = tables[name].iloc[place.argsort(kind="stable")]
    clinical = diagnostics.clinical
    return Stored(
        record=facts,
        settings=settings,
        times=facts.evaluation,
        diagnostics=diagnostics,
        claims=supported_claims(
            tables["metrics"], cuts, diagnostics.held_out, facts.signal_p, facts.resamples
        ),
        flow=clinical.flow if clinical else earlier_flow(facts.cohort, tables["excluded"]),
        patient_table=clinical.patients if clinical else earlier_patient_table(facts.cohort, diagnostics),
        models=models,
        scan=scan,
        labels=labels,
        **tables,
    )


def _labels(screen: pd.DataFrame, cut: list[str]) -> dict[str, str]:
    kept = screen[screen["kept"] | screen["gene"].isin(cut)]
    shared = kept["symbol"].duplicated(keep=False) & (kept["symbol"] != kept["gene"])
    return {
        gene: f"{symbol} ({gene})" if ambiguous else symbol or gene
        for gene, symbol, ambiguous in zip(kept["gene"], kept["symbol"], shared, strict=True)
    }


def _read_diagnostics(path: Path) -> Diagnostics:
    with _blamed_on(path):
        document = json.loads(path.read_bytes())
        if (found := document["format_version"]) != FORMAT:
            raise InputError(
                f"{path} has format {found}; this release reads {FORMAT}. Run the analysis again."
            )
        return from_json(Diagnostics, document, "it", null_is_nan=True)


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
    except (DamageError, LookupError, TypeError, ValueError, AttributeError) as error:
        raise damaged(path, error, fault) from None


def damaged(path: Path, error: Exception, fault: str) -> InputError:
    """The error to show for a stored file that `error` has shown to be wrong."""
    cause = f"{error} was not found" if isinstance(error, KeyError) else str(error).strip()
    return InputError(f"{path} {fault} ({cause}). Restore it, or run the analysis again.")
