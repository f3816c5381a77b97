"""The summary that ends a run, on standard output."""

from pathlib import Path
from textwrap import fill

import pandas as pd
from rich.text import Text

from tcga_cuts.cli.tables import figure, new_table, show_table
from tcga_cuts.cli.terminal import console, printable
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.csv_files import read_result_table
from tcga_cuts.output.report.answers import kept
from tcga_cuts.output.report.phrases import chance, cohort_title, hazard_ratio, with_interval
from tcga_cuts.output.report.stored import Stored, read_stored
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
    if record["signal_p"] is not None:
        notes.append(f"The test for signal in all genes gave p = {chance(record['signal_p'])}.")
    if record["cohort"]["family"] == "survival":
        notes.append("`tcga-cuts run` measures how they do on held-out patients.")
    show_table(cohort_title(record["cohort"]), table, notes)


def show_comparison(out: Path) -> None:
    stored = read_stored(out)
    table = new_table("Method", "Cuts", "Genes", "C-index (95% CI)", "IBS", "Rel. C", "Rel. IBS")
    for row in stored.summary.itertuples():
        c_index = figure(row.c_index) + _interval(row.c_index_low, row.c_index_high)
        figures = figure(row.ibs), figure(row.rel_c_index, 2), figure(row.rel_ibs, 2)
        table.add_row(METHODS[row.method].label, *_counts(row.method, stored.cuts), c_index, *figures)
    title = f"{cohort_title(stored.cohort)}: held-out means over {stored.settings['folds']} folds"
    notes = ["C-index: 0.5 is chance. IBS: lower is better. Rel.: ratio to the Cox-GAM."]
    if stored.cohort["late_entries"]:
        notes.append("The IBS and the AUC have no sound form under delayed entry, and are left out.")
    show_table(title, table, notes)
    if stored.yardstick and stored.cut_methods and kept(stored, stored.lead):
        _show_shares(stored, stored.yardstick)
    for method in stored.panels:
        _show_panel(stored, method)
    _show_verdict(stored)


def _show_shares(stored: Stored, yardstick: str) -> None:
    table = new_table("Method", "Share kept", "Difference in C-index (paired 95% CI)")
    for method in stored.cut_methods:
        gain = stored.gain(method, yardstick)
        difference = with_interval(gain["value"], gain["low"], gain["high"], 3) if gain else "n/a"
        table.add_row(METHODS[method].label, kept(stored, method), difference)
    show_table("What the cuts keep of all genes", table, [])


def _show_panel(stored: Stored, method: str) -> None:
    if (cuts := stored.cuts_of(method)).empty or method not in stored.winners:
        return
    table = new_table(
        "Gene", printable(f"A point if ({stored.cohort['expression_unit'] or 'as in the input'})")
    )
    for cut in cuts.itertuples():
        table.add_row(printable(cut.label), f"{'>=' if cut.points > 0 else '<'} {cut.printed}")
    ratio = stored.panels[method]["per_point"]
    worth = hazard_ratio(*ratio) if ratio else "cannot be estimated"
    show_table("The panel", table, [f"Hazard ratio per point, on held-out patients: {worth}."])


def _show_verdict(stored: Stored) -> None:
    screen, said = console(), verdict(stored)
    screen.print("\n" + fill(printable(said.headline), min(screen.width, 100)), style="bold")
    paragraphs = [(question, "bold", answer) for question, answer in said.answers.items()]
    for opening, style, text in paragraphs + [("Caution:", "yellow", caution) for caution in said.cautions]:
        wrapped = Text(
            "\n" + fill(printable(f"{opening} {text}"), min(screen.width, 100), subsequent_indent="  ")
        )
        wrapped.stylize(style, 1, 1 + len(opening))
        screen.print(wrapped)
    screen.print()


def _interval(low: float, high: float) -> str:
    return f" ({figure(low, 2)}-{figure(high, 2)})" if 0 < high - low < 1 else " (n/a)".ljust(12)


def _counts(method: str, cuts: pd.DataFrame) -> tuple[str, str]:
    own = cuts[cuts["method"] == method]
    return (str(len(own)), str(own["gene"].nunique())) if METHODS[method].cuts else ("-", "-")
