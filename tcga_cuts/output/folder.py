"""Writing a results folder: files are made aside and then moved in, and none of an earlier run's stays."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from tcga_cuts.base.atomic import (
    json_text,
    move_into_place,
    require_replaceable,
    staging,
    write_json,
    write_text,
)
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output import cohort_tables, cut_tables, fold_tables
from tcga_cuts.output.clinical_tables import clinical_tables, compared_table
from tcga_cuts.output.csv_files import table_text, write_table
from tcga_cuts.output.run_record import run_record
from tcga_cuts.output.scan import scan_document, scan_table
from tcga_cuts.output.tables import TABLES
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.cut_details import model_details
from tcga_cuts.study.diagnostics.collect import diagnostics
from tcga_cuts.study.models.file import model_text

_LOCK = "gdc.lock.json"
RESULT_FILES = (
    *(f"{name}.csv" for name in TABLES),
    *(f"models/{method}.json" for method in METHODS),
    *(_LOCK, "diagnostics.json", "scan.json", "report.html", "run.json"),
)


def write_results(
    analysis: Analysis, out: Path, command: str = "", drafts: Mapping[str, str] | None = None
) -> None:
    """Every table, model and record of the analysis. The pages are drawn from these afterwards.

    `drafts` is what `draft_files` gave, if it has been called already.
    """
    with staging(out) as staged:
        for name, text in (drafts or draft_files(analysis)).items():
            write_text(staged / name, text)
        for name, table in _tables_of_models(analysis).items():
            write_table(table, staged / f"{name}.csv")
        if lock := analysis.study.cohort.origin.lock:
            write_json(staged / _LOCK, lock)
        write_json(staged / "run.json", run_record(analysis, command))
        _move_in(staged, out)


def draft_files(analysis: Analysis) -> dict[str, str]:
    """The text of the files that take longest, by name. None of them needs the resamples."""
    files = {f"{name}.csv": table_text(table) for name, table in _tables_of_input(analysis).items()}
    files |= {f"models/{method}.json": model_text(model) for method, model in analysis.models.items()}
    if analysis.comparison:
        files["diagnostics.json"] = json_text(diagnostics(analysis))
    if analysis.scan:
        files["scan.json"] = json_text(scan_document(analysis.study, analysis.scan))
    return files


def result_tables(analysis: Analysis) -> dict[str, pd.DataFrame]:
    """By the names of their files. A table is absent if the run did not reach it."""
    return _tables_of_input(analysis) | _tables_of_models(analysis)


def _tables_of_input(analysis: Analysis) -> dict[str, pd.DataFrame]:
    """Those with a row for each sample or gene."""
    study = analysis.study
    tables = {
        "cohort": cohort_tables.cohort_table(study),
        "excluded": cohort_tables.excluded_table(study.cohort),
    }
    if analysis.screened:
        tables["screen"] = cohort_tables.screen_table(analysis)
    if analysis.scan:
        tables["scan"] = scan_table(study, analysis.scan)
    return tables


def _tables_of_models(analysis: Analysis) -> dict[str, pd.DataFrame]:
    study, tables = analysis.study, {}
    if analysis.fits or analysis.comparison:
        details = {method: model_details(analysis, method) for method in analysis.fits}
        tables["cuts"] = cut_tables.cuts_table(analysis, details)
        tables["tuning"] = cut_tables.tuning_table(analysis)
        if study.settings.boundary_terms:
            tables["boundary_terms"] = cut_tables.cuts_table(analysis, details, boundary=True)
        if study.covariates:
            tables["covariates"] = cut_tables.covariates_table(analysis, details)
        if "maxstat" in analysis.fits:
            tables["maxstat"] = cohort_tables.maxstat_table(analysis)
    if analysis.resamples:
        tables["resamples"] = cut_tables.resamples_table(analysis)
    if analysis.comparison:
        tables["metrics"] = fold_tables.metrics_table(analysis.comparison)
        tables["summary"] = fold_tables.summary_table(tables["metrics"])
        tables["held_out"] = fold_tables.held_out_table(analysis.comparison, study.cohort.samples)
        tables["auc"] = fold_tables.auc_table(analysis.comparison, study.cohort.origin.time_unit)
    if analysis.clinical and analysis.compared:
        tables |= clinical_tables(analysis.clinical)
        tables["compared"] = compared_table(analysis.compared, study.cohort.samples)
    return tables


def _move_in(staged: Path, out: Path) -> None:
    """run.json goes first and comes last, so a folder that has one is whole."""
    require_replaceable(out / name for name in RESULT_FILES)
    earlier_run = (out / "run.json").is_file()
    (out / "run.json").unlink(missing_ok=True)
    for name in RESULT_FILES:
        if (staged / name).is_file():
            (out / name).parent.mkdir(exist_ok=True)
            move_into_place(staged / name, out / name)
        elif earlier_run:
            (out / name).unlink(missing_ok=True)
