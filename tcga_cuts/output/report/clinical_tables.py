"""A paper's tables in words: the patients, the Cox models, the added value, and the outcome of groups."""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report import phrases
from tcga_cuts.output.report.phrases import STATUS_WORDS, UNDEFINED, counted, duration, listed, significant
from tcga_cuts.output.report.table import INDENT, Row, Table
from tcga_cuts.study.clinical.records import (
    AddedValue,
    Characteristic,
    CoxRow,
    CoxTable,
    Effect,
    Group,
    PatientTable,
    Quartiles,
)
from tcga_cuts.study.curves.kaplan_meier import Curve
from tcga_cuts.study.intervals import Interval


def patients_table(patients: PatientTable, time_unit: str, caption: str, subject: str = "patient") -> Table:
    """Table 1: a column for each group, and a p-value between the groups if there are several."""
    groups = patients.groups
    tested = any(own.p_value is not None for own in patients.characteristics)
    rows = [
        (f"{subject.capitalize()}s", *(f"{group.patients:,}" for group in groups)),
        ("Events", *_shares([group.events for group in groups], groups)),
    ]
    if groups[0].competing_events is not None:
        rows.append(("Competing events", *_shares([group.competing_events or 0 for group in groups], groups)))
    rows.append(("Median follow-up", *(duration(group.median_follow_up, time_unit) for group in groups)))
    for own in patients.characteristics:
        first, *others = _characteristic_rows(own, groups)
        rows += [(*first, phrases.p_value(own.p_value)) if tested else first, *others]
    note = "Counts (%), or medians (quartiles). Follow-up is by reverse Kaplan-Meier."
    if tested:
        note += " p compares the groups, by Kruskal-Wallis or chi-squared."
    titles = [group.label[:1].upper() + group.label[1:] for group in groups]
    return Table(("", *titles, *(["p"] if tested else [])), rows, caption, note)


def cox_table(cox: CoxTable, caption: str, note: str = "") -> Table:
    """Table 2: each factor alone and, if there are several, adjusted for the others."""
    joint = next((row.adjusted for row in cox.rows if row.adjusted), None)
    header: Row = ("Factor", "Events / patients", "Hazard ratio alone (95% CI)", "p")
    rows: list[Row] = []
    for factor, terms in by_factor(cox):
        counts = f"{terms[0].alone.events:,}/{terms[0].alone.patients:,}"
        if terms[0].reference:
            rows += [(factor, counts), *((INDENT + row.term, "", *_cox_cells(row)) for row in terms)]
        else:
            rows += [(f"{factor}, {row.term}", counts, *_cox_cells(row)) for row in terms]
    notes = [note]
    if joint:
        header += ("Adjusted hazard ratio (95% CI)", "p")
        among = f"{counted(joint.patients, 'patient')} ({counted(joint.events, 'event')})"
        notes.insert(0, f"Adjusted ratios are from one Cox model of all these factors, in {among}.")
    if any(row.reference.startswith("at ") for row in cox.rows):
        notes.append("A number whose effect is curved is compared at a few of its values.")
    if any("†" in cell for row in rows for cell in row[2:]):
        notes.append("† The term separates those with events from the rest.")
    return Table(header, rows, caption, " ".join(filter(None, notes)))


def by_factor(cox: CoxTable) -> list[tuple[str, list[CoxRow]]]:
    """Each factor's name with its rows, in the table's order."""
    grouped = groupby(cox.rows, lambda row: (row.factor, row.of_genes))
    return [(factor, list(rows)) for (factor, _), rows in grouped]


def effect_text(effect: Effect) -> str:
    """Its hazard ratio with the interval, or why it has none."""
    if effect.hazard_ratio:
        return phrases.ratio(effect.hazard_ratio)
    return "not finite †" if effect.status == "infinite" else STATUS_WORDS.get(effect.status, UNDEFINED)


def added_value_table(added: AddedValue, caption: str = "", only: Collection[str | None] = ()) -> Table:
    """A row for each method's score, or for `only` some."""
    rows = [
        (
            METHODS[own.method].label if own.method in METHODS else own.method,
            *(phrases.fixed(c.value if c else None, 3) for c in (own.c_clinical, own.c_genes, own.c_both)),
            phrases.gain(own.gain),
        )
        for own in added.methods
        if not only or own.method in only
    ]
    note = (
        f"C-indices in the {counted(added.patients, 'patient')} ({counted(added.events, 'event')}) who have "
        f"{listed(added.factors)}. The gain is both, less the clinical factors alone."
    )
    return Table(("Genes’ score", "Clinical factors", "Genes", "Both", "Gain (95% CI)"), rows, caption, note)


def groups_table(
    curves: Sequence[Curve], survival: Sequence[Interval | None], title: str, when: str
) -> Table:
    """Each group's events, and its outcome at the time that `when` names."""
    incidence = any(curve.incidence for curve in curves)
    shares = [seen.complement() if seen and incidence else seen for seen in survival]
    rows = [
        (curve.label, f"{curve.events:,}/{curve.patients:,}", phrases.percent_interval(share))
        for curve, share in zip(curves, shares, strict=True)
    ]
    outcome = "Cumulative incidence" if incidence else "Event-free"
    return Table((title, "Events / patients", f"{outcome} at {when} (95% CI)"), rows)


def _characteristic_rows(own: Characteristic, groups: Sequence[Group]) -> Iterator[Row]:
    yield (own.factor, *(map(_quartiles, own.quartiles) if own.quartiles else [""] * len(groups)))
    for level in own.levels:
        yield (INDENT + level.label, *_shares(level.counts, groups))
    if any(own.missing):
        yield (INDENT + "missing", *_shares(own.missing, groups))


def _shares(counts: Sequence[int], groups: Sequence[Group]) -> list[str]:
    return [
        f"{count:,} ({count / group.patients:.0%})" if count else "0"
        for count, group in zip(counts, groups, strict=True)
    ]


def _quartiles(own: Quartiles | None) -> str:
    if own is None:
        return UNDEFINED
    median, lower, upper = (significant(at).removesuffix(".0") for at in (own.median, own.lower, own.upper))
    return f"{median} ({lower} to {upper})" if own.lower < 0 else f"{median} ({lower}–{upper})"


def _cox_cells(row: CoxRow) -> Iterator[str]:
    for effect in filter(None, (row.alone, row.adjusted)):
        yield effect_text(effect)
        yield "" if effect.p_value is None else phrases.p_value(effect.p_value)
