"""Tumour or normal, primary or relapse: what kind each sample is, when its name is no TCGA barcode."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Bools
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.cohort.barcodes import tissue_of
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.layout.names import repeats
from tcga_cuts.sources.layout.samples.kind_words import (
    MARK,
    NORMAL,
    PRIMARY,
    is_condition,
    is_technical,
    kinds_in_column,
    names_a_kind,
)


def find_kinds(
    columns: Sequence[Column], patients: Sequence[str], live: Bools, rules: RowRules, notes: Notes
) -> list[str]:
    """TCGA's code for each sample's kind, or "" where it is not known or makes no difference.

    Only the `live` rows count: those that the user's own options leave in.
    """
    repeated = _repeated(patients, live)
    readings = _readings(columns, repeated)
    codes, sources = [""] * len(patients), []
    for column, kinds in sorted(readings, key=lambda reading: reading[0].name == MARK):
        if len({kinds[row] for row in np.flatnonzero(live)} - {""}) < 2 and not rules.sample_types:
            continue
        if not _differ(kinds, repeated) and NORMAL not in kinds and not rules.sample_types:
            tally = pd.Series(
                [tissue_of(kind) for kind, is_live in zip(kinds, live, strict=True) if kind and is_live]
            )
            listed = ", ".join(f"{size:,} {kind}" for kind, size in tally.value_counts().items())
            notes.warn(
                f"{column.place} shows a mixture ({listed}). --sample-types 01 keeps the primary tumours"
            )
            continue
        # One column may tell tumour from normal, and another primary from relapse.
        codes = [max(code, kind) for code, kind in zip(codes, kinds, strict=True)]
        sources.append("their names" if column.name == MARK else column.name)
    tumours = ["" if code == NORMAL else code for code in codes]
    if not rules.sample_types and not (_differ(tumours, repeated) and PRIMARY in tumours):
        codes = [code if code == NORMAL else "" for code in codes]
    if sources:
        notes.say(f"Kinds of sample: from {' and '.join(sources)}")
    if rules.one_per_patient:
        wanted = rules.sample_types or (PRIMARY,)
        left = ([row for row in rows if codes[row] in ("", *wanted)] for rows in repeated)
        _require_alike(
            columns,
            [rows for rows in left if len(rows) > 1],
            int(live.sum()) - sum(len(rows) - 1 for rows in repeated),
            notes,
        )
    return codes


def other_than_primary(columns: Sequence[Column], patients: Sequence[str]) -> Bools:
    """The samples that some column marks as normal, relapsed or metastatic."""
    other = np.zeros(len(patients), dtype=bool)
    for _, kinds in _readings(columns, _repeated(patients, ~other)):
        other |= np.array([kind not in ("", PRIMARY) for kind in kinds])
    return other


def _repeated(patients: Sequence[str], live: Bools) -> list[list[int]]:
    """The rows of each patient who has several."""
    names = [patient if is_live else "" for patient, is_live in zip(patients, live, strict=True)]
    return [rows for name, rows in repeats(names).items() if name]


def _differ(values: Sequence[str], repeated: Collection[list[int]]) -> bool:
    return any(len({values[row] for row in rows} - {""}) > 1 for rows in repeated)


def _readings(columns: Sequence[Column], repeated: Collection[list[int]]) -> list[tuple[Column, list[str]]]:
    read = ((c, kinds_in_column(c, varies=bool(repeated) and _differ(c.levels, repeated))) for c in columns)
    return [(column, kinds) for column, kinds in read if kinds]


def _require_alike(
    columns: Sequence[Column], repeated: Collection[list[int]], people: int, notes: Notes
) -> None:
    """Of a patient's samples, the first by name is kept. That is right only if they are replicates."""
    for column in sorted(columns, key=lambda column: column.name == MARK):
        if names_a_kind(column.name) and (mixed := sum(column.conflicts >= set(rows) for rows in repeated)):
            notes.warn(
                f"{column.place} gives several kinds for {count(mixed, 'patient')} with several samples, but "
                "not which sample is which, so the one that is kept may be no tumour. Name the samples in "
                "that file"
            )
        disputed = [rows for rows in repeated if len({column.levels[row] for row in rows} - {""}) > 1]
        spelled = {
            column.levels[row]: column.text[row] for rows in disputed for row in rows if column.text[row]
        }
        if not disputed or len(spelled) > 8 or is_technical(column.name, spelled):
            continue
        levels = sorted(spelled.values())
        what = "how their names end" if column.name == MARK else column.name
        message = f"{column.file}: the samples of {count(len(disputed), 'patient')} differ in {what}"
        message += f" ({some(levels, 8)})"
        remedy = f"choose among them, as in --where '{column.name}={levels[0]}'"
        is_usual = len(disputed) >= max(3, 0.8 * len(repeated), people / 5)
        is_category = column.words.any() or set(spelled) == {"0", "1"}
        if (
            column.name == MARK
            and not all(level.isalpha() and len(level) > 1 for level in spelled)
            and not any(map(is_condition, spelled))
        ):
            if is_usual:
                notes.warn(f"{message}, and are taken for replicates. If they are not, {remedy}")
        elif column.name == MARK or names_a_kind(column.name) or (is_usual and is_category):
            raise InputError(f"{message}, and which is the tumour to analyse cannot be told: {remedy}.")
