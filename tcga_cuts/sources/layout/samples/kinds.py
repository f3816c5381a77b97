"""Tumour or normal, primary or relapse: what kind each sample is, when its name is no TCGA barcode."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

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
    SUFFIX,
    is_condition,
    is_mark,
    is_technical,
    kind_of,
    kinds_in_column,
    names_a_kind,
    primary_levels,
)

PRIMARY_TISSUE = tissue_of(PRIMARY)


def find_kinds(
    columns: Sequence[Column],
    patients: Sequence[str],
    live: Bools,
    followed: Bools,
    rules: RowRules,
    notes: Notes,
) -> list[str]:
    """TCGA's code for each sample's kind, or "" where it is not known or makes no difference.

    Only the `live` rows count: those that the user's own options leave in. Of those, only the `followed`,
    which have an outcome, can make a mixture.
    """
    repeated = _repeated(patients, live)
    readings = _readings(columns, repeated)
    codes, sources = [""] * len(patients), []
    mixtures = _mixtures(columns, readings, repeated)
    for column, kinds in sorted(readings, key=lambda reading: is_mark(reading[0].name)):
        if len({kinds[row] for row in np.flatnonzero(live)} - {""}) < 2 and not rules.sample_types:
            continue
        if not _differ(kinds, repeated) and NORMAL not in kinds and not rules.sample_types:
            mixtures.append((column, [tissue_of(kind) if kind else "" for kind in kinds]))
            continue
        # One column may tell tumour from normal, and another primary from relapse.
        codes = [max(code, kind) for code, kind in zip(codes, kinds, strict=True)]
        sources.append("their names" if column.name == MARK else column.name.removesuffix(SUFFIX))
    tumours = ["" if code == NORMAL else code for code in codes]
    if not rules.sample_types and not (_differ(tumours, repeated) and PRIMARY in tumours):
        codes = [code if code == NORMAL else "" for code in codes]
    if sources:
        notes.say(f"Kinds of sample: from {' and '.join(sources)}")
    is_wanted = np.isin(codes, ("", *(rules.sample_types or (PRIMARY,))))
    for column, tissues in mixtures:
        _warn_of_mixture(column, tissues, live & followed & is_wanted, notes)
    if rules.one_per_patient:
        left = ([row for row in rows if is_wanted[row]] for rows in repeated)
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


def _mixtures(
    columns: Sequence[Column], readings: list[tuple[Column, list[str]]], repeated: Collection[list[int]]
) -> list[tuple[Column, list[str]]]:
    """Other columns, of any name, by which some patients' tumours are primary and others' are not."""
    read = {column.name for column, _ in readings}
    unread = (column for column in columns if column.name not in read and len(set(column.levels)) <= 8)
    return [
        (column, [PRIMARY_TISSUE if level in primary else level for level in column.levels])
        for column in unread
        if (primary := primary_levels(set(column.levels))) and not _differ(column.levels, repeated)
    ]


def _warn_of_mixture(column: Column, tissues: list[str], analysed: Bools, notes: Notes) -> None:
    rows = [row for row in np.flatnonzero(analysed) if tissues[row]]
    tally = Counter(tissues[row] for row in rows)
    if len(tally) < 2:
        return
    listed = ", ".join(f"{size:,} {tissue}" for tissue, size in tally.most_common())
    kept = PRIMARY_TISSUE if PRIMARY_TISSUE in tally else tally.most_common(1)[0][0]
    levels = {column.levels[row]: column.text[row] for row in rows if tissues[row] == kept}
    notes.warn(
        f"{column.place} shows a mixture ({listed}). All are analysed together, so a gene may only tell the "
        f"kinds apart. --where '{column.name}={','.join(sorted(levels.values()))}' keeps one "
        f"kind ({count(tally[kept], 'sample')})."
    )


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
    for column in sorted(columns, key=lambda column: is_mark(column.name)):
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
        what = "how their names end" if column.name == MARK else column.name.removesuffix(SUFFIX)
        message = f"{column.file}: the samples of {count(len(disputed), 'patient')} differ in {what}"
        message += f" ({some(levels, 8)})"
        likeliest = min(levels, key=lambda level: kind_of(level, short=False) != PRIMARY)
        remedy = f"choose among them, as in --where '{column.name}={likeliest}'"
        is_usual = len(disputed) >= max(3, 0.8 * len(repeated), people / 5)
        is_category = column.words.any() or set(spelled) == {"0", "1"}
        is_about_tissue = is_mark(column.name) or names_a_kind(column.name)
        if _could_mark_replicates(column.name, spelled):
            if is_usual:
                taken = "and are taken for replicates, of which the first by name is kept"
                notes.warn(f"{message}, {taken}. If they are not, {remedy}")
        elif is_about_tissue or (is_usual and is_category):
            raise InputError(f"{message}, and which is the tumour to analyse cannot be told: {remedy}.")


def _could_mark_replicates(heading: str, marks: Collection[str]) -> bool:
    """Names that end in numbers or single letters, or labels such as Tumour A and Tumour B."""
    if not is_mark(heading) or any(is_condition(word) for mark in marks for word in mark.split()):
        return False
    if heading == MARK:
        return not all(mark.isalpha() and len(mark) > 1 for mark in marks)
    return all(kind_of(mark) == PRIMARY for mark in marks)
