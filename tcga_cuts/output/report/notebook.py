"""How a result shows itself in a notebook."""

from collections.abc import Sequence

import pandas as pd

from tcga_cuts.output.report.rendering import render
from tcga_cuts.output.report.table import Table

_MOST_ROWS = 20


def notebook_html(
    title: str, sentences: Sequence[str] = (), tables: Sequence[Table | pd.DataFrame] = ()
) -> str:
    """What `_repr_html_` returns. All text is escaped, and a long table is cut short."""
    shown = [own if isinstance(own, Table) else _as_table(own) for own in tables]
    return render("notebook.html", title=title, sentences=sentences, tables=shown, most_rows=_MOST_ROWS)


def _as_table(frame: pd.DataFrame) -> Table:
    def cell(value: object) -> str:
        if pd.isna(value):
            return ""
        return f"{value:.4g}" if isinstance(value, float) else str(value)

    rows = [tuple(map(cell, row)) for row in frame.head(_MOST_ROWS).itertuples(index=False)]
    note = f"The first {_MOST_ROWS} of {len(frame):,} rows." if len(frame) > _MOST_ROWS else ""
    return Table(tuple(map(str, frame.columns)), rows, note=note)
