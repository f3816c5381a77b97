"""Follow-up visits that a table keeps in columns of their own, as Firehose's clin.merged does."""

import re
from dataclasses import replace

import numpy as np

from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import some
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.layout.outcome.events import recognise_events
from tcga_cuts.sources.layout.vocabulary import outcome_name


def with_latest_visits(columns: list[Column], notes: Notes) -> list[Column]:
    """patient.vital_status is of the first visit, and patient.follow_ups.follow_up.vital_status later."""
    visits: dict[str, list[Column]] = {}
    for column in columns:
        if found := re.fullmatch(
            r"(?:.*\.)?follow_?up(?:[-._]?v?[0-9.]+)?\.([^.]+)", column.name, re.IGNORECASE
        ):
            visits.setdefault(found[1].lower(), []).append(column)
    later = {id(column) for own in visits.values() for column in own}
    merged, updated = [], []
    for column in columns:
        own = visits.get(column.name.rpartition(".")[2].lower())
        if own and id(column) not in later and (meaning := outcome_name(column.name)):
            column = _latest(
                [column, *(replace(c, name=column.name) for c in own)], is_time=meaning.role == "time"
            )
            updated.append(column.name)
        merged.append(column)
    if updated:
        notes.say(f"Brought up to date from the follow-up visits: {some(updated)}")
    dropped = {id(c) for name in updated for c in visits[name.rpartition(".")[2].lower()]}
    return [column for column in merged if id(column) not in dropped]


def _latest(columns: list[Column], *, is_time: bool) -> Column:
    """The longest time, or the event if any visit records it."""
    read = [column.numbers if is_time else recognise_events(column) for column in columns]
    ranks = np.array([np.full(len(columns[0].text), np.nan) if own is None else own for own in read])
    chosen = [columns[at] for at in np.where(np.isnan(ranks), -np.inf, ranks).argmax(axis=0)]
    text = [column.text[row] for row, column in enumerate(chosen)]
    return replace(columns[0], text=text, numbers=np.array([c.numbers[row] for row, c in enumerate(chosen)]))
