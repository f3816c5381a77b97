"""Clinical tables, either way round, joined to the samples of the expression file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, shorten, some
from tcga_cuts.cohort.barcodes import parse_barcode
from tcga_cuts.sources.formats.table import Column, Table
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.names import SampleIndex, find_name, is_counter, numbered
from tcga_cuts.sources.layout.vocabulary import PATIENT_NAMES, SAMPLE_NAMES, id_heading, outcome_name, squash

_ID_HEADINGS = (*SAMPLE_NAMES, *PATIENT_NAMES)
Matches = list[list[int]]  # for each sample, its rows of a clinical table


@dataclass(frozen=True)
class _Join:
    table: Table
    key: str
    matches: Matches
    key_column: int | None = None
    is_within: bool = False  # the table's names are only parts of the samples'

    @property
    def matched(self) -> int:
        return sum(map(bool, self.matches))

    @property
    def merit(self) -> tuple[int, int]:
        """A specimen's own row is better than all the rows of its donor."""
        return self.matched, -sum(len(rows) > 1 for rows in self.matches)

    @property
    def by_row_number(self) -> bool:
        return self.key_column is not None and is_counter(self.table, self.key_column)


def possible_samples(table: Table, spec: FileInput) -> set[str]:
    """Every name in a clinical table that could be a sample's."""
    keyed = [
        (own, key)
        for own in filter(None, (table, _turned_to_ids(table, spec)))
        for key in _key_columns(own, spec)
    ]
    return {*table.header, *(name for own, key in keyed for name in own.column(key).text)}


def join_clinical(
    tables: list[Table], names: list[str], own: list[Column], spec: FileInput, notes: Notes
) -> tuple[list[Column], list[bool]]:
    """`own` and the tables' columns, a row for each sample; and whether any table knows the sample.

    A table that does not name the samples may name their patients, as cBioPortal's does.
    """
    columns: list[Column] = []
    known, waiting = [False] * len(names), list(tables)
    while waiting:
        aliases = [names, *(column.text for column in (*columns, *own) if _is_id(column.name, spec))]
        joins = [_best_join(table, aliases, spec) for table in waiting]
        at = max(range(len(joins)), key=lambda at: joins[at].matched)
        join, table = joins[at], waiting.pop(at)
        if not join.matched or (join.by_row_number and join.matched < len(names)):
            raise _no_match(table, names, spec)
        _announce(join, names, notes)
        known = [before or bool(rows) for before, rows in zip(known, join.matches, strict=True)]
        for position, title in enumerate(join.table.header):
            is_variable = position != join.key_column and (title or join.table.word_counts[position])
            if is_variable or _is_id(title, spec):
                columns.append(_aligned(join.table.column(position), join.matches))
        has_patients = any(id_heading(column.name) in PATIENT_NAMES for column in (*columns, *own))
        if join.is_within and join.key_column is not None and not has_patients:
            columns.append(
                replace(_aligned(join.table.column(join.key_column), join.matches), name="patient")
            )
    return distinct_columns([*columns, *own]), known


def distinct_columns(columns: list[Column]) -> list[Column]:
    """Columns of one name that agree become one; if they differ, the later ones are numbered."""
    merged: list[Column] = []
    first: dict[str, int] = {}
    for column in columns:
        at = first.setdefault(column.name, len(merged))
        if at == len(merged) or any(
            a and b and a != b for a, b in zip(merged[at].levels, column.levels, strict=True)
        ):
            merged.append(column)
            continue
        old = merged[at]
        text = [a or b for a, b in zip(old.text, column.text, strict=True)]
        numbers = np.where(old.filled, old.numbers, column.numbers)
        merged[at] = replace(old, text=text, numbers=numbers, conflicts=old.conflicts | column.conflicts)
    names = numbered([column.name or "unnamed" for column in merged])
    return [replace(column, name=name) for column, name in zip(merged, names, strict=True)]


def _announce(join: _Join, names: list[str], notes: Notes) -> None:
    samples = len(join.matches)
    line = f"{join.table.name}: matched {join.matched:,} of {count(samples, 'sample')} by {join.key}"
    if join.key_column is not None:
        keys = join.table.column(join.key_column).text
        if unused := set(keys) - {keys[row] for rows in join.matches for row in rows} - {""}:
            line += f"; {len(unused):,} more there without expression"
        if join.is_within:
            name, rows = next(pair for pair in zip(names, join.matches, strict=True) if pair[1])
            line += f"; names match in part ({shorten(name)} is {shorten(keys[rows[0]])})"
    if join.by_row_number:
        notes.warn(f"{line}. These are row numbers: check that the files number the samples alike")
    else:
        (notes.warn if join.matched < samples / 2 else notes.say)(line)


def _is_id(title: str, spec: FileInput) -> bool:
    flags = [squash(flag) for flag in (spec.id, spec.patient) if flag]
    return id_heading(title) in _ID_HEADINGS or squash(title) in flags


def _key_columns(table: Table, spec: FileInput) -> list[int]:
    """Columns that could name the samples, likeliest first. Unnamed row numbers are a last resort."""
    headings = [id_heading(title) for title in table.header]
    if spec.id and (chosen := find_name(table.header, spec.id)) is not None:
        finer = [column for column, heading in enumerate(headings) if heading in SAMPLE_NAMES]
        is_shared = headings[chosen] in PATIENT_NAMES and len(set(table.text(chosen))) < len(table)
        return [chosen, *finer] if is_shared else [chosen]
    ids = [column for column, title in enumerate(table.header) if _is_id(title, spec)]
    ids.sort(
        key=lambda column: _ID_HEADINGS.index(headings[column]) if headings[column] in _ID_HEADINGS else -1
    )
    worded = [column for column in range(len(table.header)) if table.is_text(column)][:200]
    is_named = any(len(set(table.text(column))) > max(10, 0.9 * len(table)) for column in worded)
    is_needless_counter = is_named and is_counter(table, 0)
    unfit = ids or outcome_name(table.header[0]) or is_needless_counter
    return list(dict.fromkeys([*ids, *worded, *([] if unfit else [0])]))


def _best_join(table: Table, aliases: list[list[str]], spec: FileInput) -> _Join:
    def best_matches(names: list[str]) -> Matches:
        index = SampleIndex(names)
        found = ([index.find(name) if name else [] for name in alias] for alias in aliases)
        return max(found, key=lambda matches: sum(map(bool, matches)))

    joins = [
        _Join(table, table.header[key] or "row names", best_matches(table.column(key).text), key)
        for key in _key_columns(table, spec)
    ]
    across = _Join(table, "the header (variables are in rows)", best_matches(table.header))
    best = max([*joins, across], key=lambda join: join.merit)
    if best.matched < len(aliases[0]) / 2 and (turned := _turned_to_ids(table, spec)):
        ids = [key for key, title in enumerate(turned.header) if _is_id(title, spec)]
        rows = [
            _Join(turned, f"the row {turned.header[k]}", best_matches(turned.column(k).text), k) for k in ids
        ]
        joins += rows
        best = max([best, *rows], key=lambda join: join.merit)
    if best.matched < len(aliases[0]):
        best = max([best, *(_within(join, aliases[0]) for join in joins)], key=lambda join: join.matched)
    if best is across and across.matched:
        samples = {column for columns in across.matches for column in columns}
        labels = [c for c in range(len(table.header)) if c not in samples and table.is_text(c)]
        if not labels:
            raise InputError(
                f"{table.name}: no column names the variables. Add their names as the first column."
            )
        # Other patients' columns hold words too, but the variables' names are all distinct words.
        label = max(labels, key=lambda column: len(set(table.text(column))) + table.word_counts[column])
        return replace(across, table=table.transposed(table.text(label), range(len(table.header))))
    return best


def _turned_to_ids(table: Table, spec: FileInput) -> Table | None:
    """A table with the variables in rows, when one of the rows names the samples."""
    variables = table.text(0)
    if len(table.header) < 2 or not any(_is_id(variable, spec) for variable in set(variables) - {""}):
        return None
    return table.transposed(variables, range(1, len(table.header)))


def _within(join: _Join, names: list[str]) -> _Join:
    """The join again, with the samples that it missed matched by a part of their names."""
    if join.key_column is None or join.by_row_number or any(map(parse_barcode, names[:1])):
        return join
    index = SampleIndex(join.table.column(join.key_column).text)
    own = zip(join.matches, names, _without_shared_ends(names), strict=True)
    matches = [rows or index.find_within(name) or index.find(middle) for rows, name, middle in own]
    found = [rows[0] for rows in matches if rows]
    is_of_people = len(set(found)) > len(found) / 5  # not of batches
    is_usual = len(found) - join.matched >= len(names) / 10  # a stray P1-2 may be anybody
    return replace(join, matches=matches, is_within=True) if is_of_people and is_usual else join


def _without_shared_ends(names: list[str]) -> list[str]:
    """lib_a_trim and lib_b_trim are a and b."""
    parts = [re.split(r"([\W_]+)", name) for name in names]
    head, tail = (
        sum(
            1
            for _ in takewhile(
                lambda own: len(set(own)) == 1, zip(*(part[::step] for part in parts), strict=False)
            )
        )
        for step in (1, -1)
    )
    return ["".join(part[head : len(part) - tail]) for part in parts]


def _aligned(column: Column, matches: Matches) -> Column:
    """A sample with several rows gets the value that they share, or none."""
    text, numbers, conflicts = [""] * len(matches), np.full(len(matches), np.nan), set()
    for sample, rows in enumerate(matches):
        values = {column.levels[row]: row for row in reversed(rows) if column.text[row]}
        if len(values) > 1:
            conflicts.add(sample)
        elif values:
            (row,) = values.values()
            text[sample], numbers[sample] = column.text[row], column.numbers[row]
    return Column(column.name, column.file, text, numbers, frozenset(conflicts))


def _no_match(table: Table, names: Sequence[str], spec: FileInput) -> InputError:
    if not any(names):
        return InputError(
            f"{spec.expression.name} has no column of sample names to match with {table.name}. Add one, or "
            "name it with --id."
        )
    key = (_key_columns(table, spec) or [0])[0]
    return InputError(
        f"{table.name} does not name the samples of {spec.expression.name} ({some(filter(None, names), 3)}). "
        f"Its column {table.header[key] or 1} has {some(table.text(key), 3)}. Name the column of sample "
        "names with --id, or make the names agree."
    )
