"""Several measures of each sample, such as counts beside RPKM: which one is the expression."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import some
from tcga_cuts.sources.formats.measures import (
    NO_EXPRESSION_RANK,
    choose_measure,
    is_expression_measure,
    measure_rank,
    unit_of,
)
from tcga_cuts.sources.formats.table import Table
from tcga_cuts.sources.layout.matrix.keys import cells_at, key_of
from tcga_cuts.sources.layout.names import repeats
from tcga_cuts.sources.layout.vocabulary import GENE_ANNOTATIONS, GENE_HEADINGS, squash

_BREAK = re.compile(r"[\W_]+")
_MOST_MEASURES = 12
_JUDGED = 40  # leading columns


def pick_measure(measures: Sequence[str], file: str, unit: str | None, notes: Notes) -> int:
    """The position of the measure to read: the one that `unit` names, or else the preferred one."""
    if len(measures) == 1:
        return 0
    if unit:
        holding = [name for name in measures if squash(unit) in squash(name)]
        named = choose_measure(measures, unit) or (holding[0] if len(holding) == 1 else None)
        if named is None:
            raise InputError(
                f"{file} has several measures for each sample ({some(measures, 12)}), and --unit {unit} does "
                "not name one of them."
            )
        chosen = measures.index(named)
    else:
        ranks = [measure_rank(name) for name in measures]
        best = min((rank for rank in ranks if rank is not None), default=NO_EXPRESSION_RANK)
        if best == NO_EXPRESSION_RANK or ranks.count(best) > 1:
            raise InputError(
                f"{file} has several measures for each sample ({some(measures, 12)}). Choose the one that "
                "holds the expression with --unit."
            )
        chosen = ranks.index(best)
    others = some((name for at, name in enumerate(measures) if at != chosen), 12)
    notes.say(f"{file}: the expression is {measures[chosen]}, not {others} (--unit chooses)")
    return chosen


def with_rows_of_one_measure(table: Table, unit: str | None, notes: Notes) -> Table:
    """The rows of one measure, where a column says which each row holds; otherwise the whole table."""
    words = [
        (column, word) for column, word in enumerate(_first_row(table)) if word and table.is_text(column)
    ]
    for column in (column for column, word in words[:_JUDGED] if _names_a_measure(word)):
        key = key_of(table, column)
        measures = cells_at(table, column, key.first_rows[: _MOST_MEASURES + 1])
        has_few_values = 1 < len(key) <= min(_MOST_MEASURES, len(table) / 2)
        if has_few_values and all(map(_names_a_measure, measures)):
            chosen = pick_measure(measures, table.name, unit, notes)
            rows = np.flatnonzero(key.codes == chosen).tolist()
            return replace(table.take_rows(rows), unit=unit_of(measures[chosen]) or measures[chosen])
    return table


def with_one_measure(table: Table, unit: str | None, notes: Notes) -> Table:
    """Keeps one column for each sample, where a second header row or the headings name measures."""
    labels = table.label_columns or _leading_labels(table)
    in_row = _measures_in_row(table, labels)
    found = in_row or _measures_in_headings(table, labels)
    if not found:
        return table
    samples, measures = found
    numeric = {measure for at, measure in enumerate(measures) if table.number_counts[labels + at] and measure}
    offered = [measure for measure in dict.fromkeys(measures) if measure in numeric]
    if not offered:
        return table
    measure = offered[pick_measure(offered, table.name, unit, notes)]
    chosen = [at for at, own in enumerate(measures) if own in (measure, "")]
    if lacking := sorted(set(samples) - {samples[at] for at in chosen} - {""}):
        raise InputError(
            f"{table.name} has no {measure} for {some(lacking)}. Choose another measure with --unit."
        )
    kept = [*range(labels), *(labels + at for at in chosen)]
    header = [*table.header[:labels], *(samples[at] for at in chosen)]
    if in_row:
        below = _first_row(table)[:labels]
        header[:labels] = [
            low if squash(low) in GENE_HEADINGS else top for top, low in zip(header, below, strict=False)
        ]
    rows = slice(1 if in_row else 0, None)
    return replace(
        table,
        header=header,
        numbers=table.numbers[rows] if len(kept) == len(table.header) else table.numbers[rows, kept],
        typed=sparse.csc_array(table.typed[:, kept][rows, :]),
        genes_in="rows" if in_row else table.genes_in,
        unit=unit_of(measure) or measure if len(set(measures) - {""}) > 1 else table.unit,
    )


def require_one_measure(values: Floats, names: list[str], file: str) -> None:
    """Columns of one name are replicates, unless the first is always on another scale than the last."""
    pairs = [(rows[0], rows[-1]) for rows in repeats(names).values()]
    if len(pairs) < max(5, 0.8 * len(set(names))):
        return
    sizes = np.array([[np.nansum(np.abs(values[row])) for row in pair] for pair in pairs])
    whole = np.array([[not (values[row] > np.floor(values[row])).any() for row in pair] for pair in pairs])
    signs = (sizes[:, 0] > 2 * sizes[:, 1], sizes[:, 1] > 2 * sizes[:, 0], whole[:, 0] != whole[:, 1])
    if any(sign.mean() > 0.9 for sign in signs):
        raise InputError(
            f"{file} has several columns for each sample ({some(repeats(names), 3)}), on different scales, "
            "so they seem to be different measures. Keep one of them, or name them in a row below the header."
        )


def _names_a_measure(word: str) -> bool:
    """In a cell or a sample's name, CT is a control or chemotherapy more often than qPCR's Ct."""
    return measure_rank(word) is not None and word not in ("CT", "cT", "ct", "CP", "CRT", "crt")


def _leading_labels(table: Table) -> int:
    for column, title in enumerate(table.header):
        is_named = squash(title) in GENE_HEADINGS or squash(title) in GENE_ANNOTATIONS
        is_first = column == 0 and measure_rank(_first_row(table)[0]) is None and not _split(title)[1]
        if not (is_first or is_named or table.is_text(column)):
            return column
    return len(table.header)


def _first_row(table: Table) -> list[str]:
    """Its words; "" for any other cell."""
    stored = table.typed[[0], :].toarray()[0]
    words = iter(table.strings.take(stored[stored > 0] - 1).to_pylist())
    return [next(words).strip() if position > 0 else "" for position in stored]


def _measures_in_row(table: Table, labels: int) -> tuple[list[str], list[str]] | None:
    """Firehose names each column's sample in the header, and its measure below that."""
    if len(table) < 2 or not np.isnan(table.numbers[0, labels:]).all():
        return None
    first = _first_row(table)
    uses = Counter(first[labels:])  # a column of words that only one heading has is an annotation
    is_measure = [uses[word] > 1 or table.number_counts[at] > 0 for at, word in enumerate(first)]
    measures = [first[at] if is_measure[at] else "" for at in range(labels, len(first))]
    distinct = set(measures) - {""}
    is_header = squash(first[0]) in (*GENE_HEADINGS, "compositeelementref")
    names_measures = is_header or any(map(is_expression_measure, filter(_names_a_measure, distinct)))
    if not names_measures or not 0 < len(distinct) <= _MOST_MEASURES:
        return None
    samples: list[str] = []
    for title, measure in zip(table.header[labels:], measures, strict=True):
        # R numbers a repeated heading, and a merged cell leaves it empty.
        is_later_measure = bool(samples) and measure != measures[0]
        continues = is_later_measure and re.fullmatch(rf"({re.escape(samples[-1])}\.+[0-9]+)?", title)
        samples.append(samples[-1] if continues else title)
    return samples, measures


def _measures_in_headings(table: Table, labels: int) -> tuple[list[str], list[str]] | None:
    """Headings such as P1_TPM and P1_count, or TPM.P1; or P1 and then Detection Pval."""
    titles = table.header[labels:]
    if sum(bool(_split(title)[1]) for title in titles[:_JUDGED]) < max(1, min(_JUDGED, len(titles)) / 3):
        return None
    samples: list[str] = []
    measures: list[str] = []
    for title in titles:
        sample, measure = _split(title)
        is_bare = not sample and bool(measure)
        samples.append(sample if not is_bare else samples[-1] if samples else table.name.partition(".")[0])
        measures.append(measure)
    sizes = Counter(samples)
    # A heading that has neither a measure nor a fellow is an annotation or a clinical variable.
    has_fellow = {sample for sample, size in sizes.items() if sample and size > 1}
    measures = [
        own or ("value" if sample in has_fellow else "")
        for sample, own in zip(samples, measures, strict=True)
    ]
    is_paired = sum(size for size in sizes.values() if size > 1) >= 0.6 * len(titles)
    if not is_paired or not 1 < len(set(measures) - {""}) <= _MOST_MEASURES:
        return None
    if len(set(zip(samples, measures, strict=True))) < 0.8 * len(titles):
        raise InputError(
            f"{table.name}: the headings name measures ({some(dict.fromkeys(measures))}), but not their "
            "samples. Give each column its sample's name, in the heading or in every cell of a row above it."
        )
    return samples, measures


def _split(title: str) -> tuple[str, str]:
    """The sample and the measure, either of which may be absent."""
    unnumbered = re.sub(r"\.+[0-9]+$", "", title)  # R's Detection.Pval.1, but not TPM.1, which names sample 1
    if _names_a_measure(title) or measure_rank(unnumbered) == NO_EXPRESSION_RANK:
        return "", unnumbered
    breaks = list(_BREAK.finditer(title))[:12]
    for found in breaks:
        if found.start() and _names_a_measure(title[found.end() :]):
            return title[: found.start()], title[found.end() :].rstrip(")]")
    for found in reversed(breaks):
        if _names_a_measure(title[: found.start()]) and title[found.end() :]:
            return title[found.end() :], title[: found.start()]
    return title, ""
