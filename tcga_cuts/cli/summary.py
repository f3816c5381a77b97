"""The short table that ends a run, on standard output."""

from pathlib import Path

import pandas as pd

from tcga_cuts.cli.tables import figure, new_table, show_table
from tcga_cuts.cli.terminal import printable
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.csv_files import read_result_table
from tcga_cuts.output.report.stored import read_stored
from tcga_cuts.output.report.verdict import verdict
from tcga_cuts.output.run_record import read_run_record

_ROWS_SHOWN = 10


def show_screen(out: Path) -> None:
    screen = read_result_table(out / "screen.csv")
    table = new_table("Gene", "Coefficient", "AIC", "IBS")
    for gene in screen[screen["kept"]].nsmallest(_ROWS_SHOWN, "aic").itertuples():
        table.add_row(printable(gene.symbol), f"{gene.coef:.3g}", f"{gene.aic:.1f}", figure(gene.ibs, 4))
    show_table(f"The best by AIC, of {screen['kept'].sum()} genes kept", table, [])


def show_cuts(out: Path) -> None:
    cuts, record = read_result_table(out / "cuts.csv"), read_run_record(out)
    table = new_table("Method", "Cuts", "Genes", "AIC")
    for method, fit in record["fits"].items():
        table.add_row(METHODS[method].label, *_counts(method, cuts), f"{fit['aic']:.1f}")
    notes = ["AIC is in-sample, and flatters selected cuts."]
    if record["cohort"]["family"] == "survival":
        notes.append("`tcga-cuts run` measures how they do on held-out patients.")
    show_table(record["cohort"]["name"], table, notes)


def show_comparison(out: Path) -> None:
    stored = read_stored(out)
    table = new_table("Method", "Cuts", "Genes", "C-index (95% CI)", "IBS", "Rel. C", "Rel. IBS")
    for row in stored.summary.itertuples():
        c_index = f"{figure(row.c_index)} ({figure(row.c_index_low, 2)}-{figure(row.c_index_high, 2)})"
        figures = figure(row.ibs), figure(row.rel_c_index, 2), figure(row.rel_ibs, 2)
        table.add_row(METHODS[row.method].label, *_counts(row.method, stored.cuts), c_index, *figures)

    notes = ["C-index: 0.5 is chance. IBS: lower is better. Rel.: ratio to the Cox-GAM."]
    if stored.optimistic:
        notes.append("These figures are optimistic: the genes were screened on held-out patients too.")
    title = f"{stored.cohort['name']}: held-out means over {stored.settings['folds']} folds"
    show_table(title, table, [*notes, verdict(stored).headline])


def _counts(method: str, cuts: pd.DataFrame) -> tuple[str, str]:
    own = cuts[cuts["method"] == method]
    return (str(len(own)), str(own["gene"].nunique())) if METHODS[method].cuts else ("-", "-")
