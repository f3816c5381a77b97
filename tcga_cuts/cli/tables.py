"""Tables of results on standard output, in one style for every command."""

import math

from rich import box
from rich.table import Table

from tcga_cuts.cli.terminal import console, printable


def figure(value: float, digits: int = 3) -> str:
    """A number for a cell, or n/a."""
    return f"{value:.{digits}f}" if math.isfinite(value) else "n/a"


def new_table(first: str, *others: str) -> Table:
    """An empty table with these headings: a column of names, then columns of figures."""
    table = Table(first, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for title in others:
        table.add_column(title, justify="right")
    return table


def show_table(title: str, table: Table, notes: list[str]) -> None:
    """Print a table under its title, with notes below."""
    screen = console()
    screen.print(f"\n{printable(title)}", style="bold")
    screen.print(table)
    if notes:
        screen.print("\n" + "\n".join(notes))
