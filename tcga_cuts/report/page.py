"""A cohort's report.html."""

from html import escape
from pathlib import Path

from tcga_cuts.atomic import write_text
from tcga_cuts.results.csv_files import read_result_table
from tcga_cuts.results.run_record import read_run_record


def write_report(out: Path) -> Path:
    name = escape(read_run_record(out)["cohort"]["name"])
    tables = [read_result_table(out / f"{table}.csv").to_html(index=False) for table in ("summary", "cuts")]
    write_text(out / "report.html", f'<!doctype html><meta charset="utf-8"><h1>{name}</h1>{"".join(tables)}')
    return out / "report.html"
