"""The summary that ends a command, on standard output."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from textwrap import fill
from typing import Any

from rich.text import Text

from tcga_cuts.cli.tables import figure, new_table, show_table
from tcga_cuts.cli.terminal import console, printable
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.csv_files import read_result_table
from tcga_cuts.output.report import run_tables
from tcga_cuts.output.report.answers import panel_warning
from tcga_cuts.output.report.clinical_tables import added_value_table
from tcga_cuts.output.report.phrases import chance, hazard_ratio
from tcga_cuts.output.report.reading import read_facts, read_stored
from tcga_cuts.output.report.stored import Stored
from tcga_cuts.output.report.table import INDENT, Table
from tcga_cuts.output.report.validation.facts import validation_facts
from tcga_cuts.output.report.validation.findings import finding
from tcga_cuts.output.report.validation.tables import main_tables
from tcga_cuts.output.report.verdict import verdict

_ROWS_SHOWN = 10
_WIDEST = 100  # characters in a line of prose


def show(table: Table, title: str = "") -> None:
    """Print a page's table under its caption, or else under `title`."""
    shown = new_table(*map(_plain, table.header))
    for row in table.full_rows:
        shown.add_row(*map(_plain, row))
    show_table(table.caption or title, shown, [_wrapped(table.note)] if table.note else [])


def show_screen(out: Path) -> None:
    """Print the best genes that `screen` kept."""
    screen = read_result_table(out / "screen.csv")
    rows = [
        (gene.symbol, f"{gene.coef:.3g}", f"{gene.aic:.1f}", figure(gene.ibs, 4))
        for gene in screen[screen["kept"]].nsmallest(_ROWS_SHOWN, "aic").itertuples()
    ]
    caption = f"The best by AIC, of {screen['kept'].sum()} genes kept"
    show(Table(("Gene", "Coefficient", "AIC", "IBS"), rows, caption))


def show_cuts(out: Path) -> None:
    """Print the size of each model that `fit` made."""
    cuts, record = read_result_table(out / "cuts.csv"), read_facts(out)
    rows = [
        (METHODS[method].label, *run_tables.size_cells(method, cuts), f"{fit.aic:.1f}")
        for method, fit in record.fits.items()
    ]
    notes = ["AIC is in-sample, and flatters selected cuts."]
    if record.signal_p is not None:
        notes.append(f"The test for signal in all genes gave p = {chance(record.signal_p)}.")
    if (out / "models" / "ridge-all.json").is_file():
        notes.append("The model of all genes is saved too, as models/ridge-all.json.")
    if record.cohort.family == "survival":
        notes.append("`tcga-cuts run` measures how they do on held-out patients.")
    show(Table(("Method", "Cuts", "Genes", "AIC"), rows, record.cohort.title, " ".join(notes)))


def show_comparison(out: Path) -> None:
    """Print what the main page of a run says first."""
    stored = read_stored(out)
    show(run_tables.methods_table(stored))
    if stored.settings["protocol"] == "paper":
        show(run_tables.relative_table(stored))
    if stored.added:
        show(added_value_table(stored.added, "What the genes add: held-out C-indices"))
    for method in stored.panels:
        _show_panel(stored, method)
    _show_verdict(stored)


def show_validation(document: Mapping[str, Any]) -> None:
    """Print the main tables and the finding of validation.json or forest.json."""
    facts = validation_facts(document)
    for place, table in enumerate(main_tables(facts)):
        show(table, "" if place else facts.title)
    console().print("\n" + _wrapped(" ".join(finding(facts).sentences)))


def show_sentences(headline: str, sentences: Sequence[str], cautions: Sequence[str]) -> None:
    """Print a verdict."""
    screen = console()
    screen.print("\n" + _wrapped(headline), style="bold")
    screen.print(_wrapped(" ".join(sentences)))
    for caution in cautions:
        screen.print("\n" + _wrapped(f"Caution: {caution}", indent="  "))
    screen.print()


def _show_panel(stored: Stored, method: str) -> None:
    if stored.cuts_of(method).empty or panel_warning(stored, method):
        return
    show(run_tables.panel_table(stored, method), "The panel")
    ratio = stored.panels[method].per_point
    worth = hazard_ratio(*ratio) if ratio else "cannot be estimated"
    adjusted = "adjusted for the covariates" if stored.adjusted else "unadjusted"
    console().print("\n" + _wrapped(f"The final model's hazard ratio per point, {adjusted}: {worth}."))


def _show_verdict(stored: Stored) -> None:
    screen, said = console(), verdict(stored)
    screen.print("\n" + _wrapped(said.headline), style="bold")
    if said.model:
        screen.print(_wrapped(said.model))
    paragraphs = [(question, "bold", answer) for question, answer in said.answers.items()]
    paragraphs += [("Caution:", "yellow", caution) for caution in said.cautions]
    for opening, style, text in paragraphs:
        wrapped = Text("\n" + _wrapped(f"{opening} {text}", indent="  "))
        wrapped.stylize(style, 1, 1 + len(opening))
        screen.print(wrapped)
    screen.print()


def _wrapped(text: str, indent: str = "") -> str:
    return fill(
        printable(text), min(console().width, _WIDEST), subsequent_indent=indent, break_on_hyphens=False
    )


def _plain(cell: str) -> str:
    """Not every terminal has these characters."""
    return printable(cell).replace("≥", ">=").replace(INDENT, "  ")
