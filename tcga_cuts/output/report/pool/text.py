"""A pool's findings in words and tables, for its page, a notebook and the terminal alike."""

from typing import NamedTuple

from tcga_cuts.output.report.phrases import (
    UNDEFINED,
    chance,
    counted,
    endpoint,
    fixed,
    gain,
    interval,
    percent,
    ratio,
)
from tcga_cuts.output.report.table import Row, Table
from tcga_cuts.study.over_cohorts import OverCohorts
from tcga_cuts.study.pool.records import PANEL, SCORE, LeftOut, PooledGene, PoolFindings

_MOST_COLUMNS = 10  # of the table of each model in each cohort


class Verdict(NamedTuple):
    tone: str  # holds, mixed or negative
    headline: str
    sentences: list[str]


def title(findings: PoolFindings) -> str:
    patients, events = (
        sum(getattr(own, name) for own in findings.cohorts) for name in ("patients", "events")
    )
    return f"{len(findings.cohorts)} cohorts pooled: {patients:,} patients, {events:,} events"


def verdict(findings: PoolFindings) -> Verdict:
    """From the left-out cohorts alone."""
    evidence = findings.evidence
    score, panel = evidence.c_index[SCORE], evidence.c_index[PANEL]
    sentences = []
    if score and panel:
        sentences.append(
            f"Left out in turn, a cohort is ranked by the genes alone with a mean C-index of "
            f"{interval(score.estimate, 2, '95% CI ')}, and by a panel cut from that score with "
            f"{interval(panel.estimate)}."
        )
    sentences.append(
        f"The test of all the left-out cohorts together gives p = {chance(evidence.p_value)}, one-sided."
    )
    sentences += filter(None, [_added_value(findings), _scan(findings)])
    if not evidence.has_signal:
        return Verdict(
            "negative",
            "The pooled model does not clearly predict in cohorts that it has not seen.",
            sentences,
        )
    headline = "The pooled model predicts in cohorts that it has not seen"
    if not score or score.estimate.low <= 0.5:
        return Verdict("mixed", f"{headline}, but they are too few or too unlike to say how well.", sentences)
    if any(own.runs_backwards for own in findings.cohorts):
        return Verdict("mixed", f"{headline}, but not in all of them.", sentences)
    return Verdict("holds", f"{headline}.", sentences)


def left_out_table(findings: PoolFindings) -> Table:
    def row(own: LeftOut) -> Row:
        name = f"{own.name} (runs backwards)" if own.runs_backwards else own.name
        sizes = (f"{number:,}" for number in (own.patients, own.events, own.shared_genes))
        return name, *sizes, interval(own.c_index[SCORE]), interval(own.c_index[PANEL])

    means = [findings.evidence.c_index[method] for method in (SCORE, PANEL)]
    return Table(
        ("Left out", "Patients", "Events", "Genes", "Score: C (95% CI)", "Panel: C (95% CI)"),
        [
            *map(row, findings.cohorts),
            ("Mean", "", "", "", *(interval(own.estimate if own else None) for own in means)),
            ("I²", "", "", "", *(percent(own.i_squared if own else None) for own in means)),
        ],
    )


def cross_table(findings: PoolFindings) -> Table:
    """Each cohort's own model in each other cohort; of many, only those with most events."""
    cohorts = findings.cohorts
    largest = sorted(sorted(range(len(cohorts)), key=lambda place: -cohorts[place].events)[:_MOST_COLUMNS])

    def cell(own: LeftOut, place: int) -> str:
        if own is cohorts[place]:
            return "–"
        if (c_index := own.by_cohort[place]) is None:
            return UNDEFINED
        return f"{fixed(c_index.value)} ▼" if c_index.high < 0.5 else fixed(c_index.value)

    note = "▼ Clearly below 0.5." if any(c and c.high < 0.5 for own in cohorts for c in own.by_cohort) else ""
    if len(largest) < len(cohorts):
        note += f" The {_MOST_COLUMNS} largest cohorts’ models are shown; cross.csv has all."
    return Table(
        ("Scored in ↓, fitted on →", *(cohorts[place].name for place in largest)),
        [(own.name, *(cell(own, place) for place in largest)) for own in cohorts],
        note=note.strip(),
    )


def added_value_table(findings: PoolFindings) -> Table:
    rows = [
        (
            own.name,
            ", ".join(added.factors),
            *(fixed(c.value if c else None) for c in (value.c_clinical, value.c_genes, value.c_both)),
            gain(value.gain),
            ratio(value.adjusted.hazard_ratio),
        )
        for own in findings.cohorts
        if (added := own.added_value)
        for value in added.methods[:1]
    ]
    titles = ("C: factors", "C: genes", "C: both", "Gain (95% CI)", "Adjusted hazard ratio per SD")
    return Table(("Cohort left out", "Clinical factors", *titles), rows)


def genes_table(findings: PoolFindings, most: int | None = None) -> Table:
    def row(gene: PooledGene) -> Row:
        if gene.status != "ok":
            return gene.gene, str(gene.measured_in), f"no cut: {gene.status}"
        figures = (
            ratio(gene.hazard_ratio),
            percent(gene.i_squared),
            chance(gene.p_value),
            chance(gene.q_value),
        )
        return gene.gene, str(gene.measured_in), percent(gene.quantile), *figures

    named = sum(gene.is_named for gene in findings.scan.genes)
    genes = findings.scan.genes[: None if most is None else named + most]
    header = ("Gene", "Cohorts", "Cut at", "Hazard ratio (95% CI)", "I²", "p", "q")
    note = (
        "p and q ask whether these cohorts show an effect. The interval asks what it is in cohorts at large, "
        "and is wide when they are few."
    )
    return Table(header, list(map(row, genes)), note=note)


def cohorts_table(findings: PoolFindings) -> Table:
    rows = [
        (own.name, endpoint(own.endpoint) or "not stated", own.unit or "not stated", f"{own.genes:,}")
        for own in findings.cohorts
    ]
    return Table(("Cohort", "Endpoint", "Unit of expression", "Genes"), rows)


def _added_value(findings: PoolFindings) -> str:
    compared = [own.added_value for own in findings.cohorts if own.added_value]
    if not compared:
        return "No cohort has clinical factors to compare the genes with."
    adding = sum(own.adds for own in compared)
    among = counted(len(compared), "cohort that has", "cohorts that have")
    said = f"The score adds to the clinical factors in {adding} of the {among} some"
    mean: OverCohorts | None = findings.evidence.adjusted_hazard_ratio
    return f"{said}; its adjusted hazard ratio per SD is {ratio(mean.estimate)}." if mean else f"{said}."


def _scan(findings: PoolFindings) -> str:
    scan = findings.scan
    if not scan.passing:
        return (
            f"None of {counted(scan.scanned, 'gene')} has a cut that holds at a false discovery rate of 5%."
        )
    return (
        f"At a false discovery rate of 5%, {scan.passing:,} of {counted(scan.scanned, 'gene')} have a "
        f"prognostic cut; {scan.passing_in_several:,} of those were measured in two or more cohorts."
    )
