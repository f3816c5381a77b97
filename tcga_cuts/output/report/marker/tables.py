"""The marker's tables in words, for its pages, the terminal and a notebook."""

from collections.abc import Mapping
from itertools import pairwise

from tcga_cuts.base.phrasing import shorten
from tcga_cuts.output.report.clinical_tables import effect_text
from tcga_cuts.output.report.marker import wording
from tcga_cuts.output.report.marker.families import in_families, pooled_of, pooled_test
from tcga_cuts.output.report.marker.wording import capital, p_phrase, ratio_or_why
from tcga_cuts.output.report.phrases import chance, counted, percent, ratio
from tcga_cuts.output.report.table import Row, Table
from tcga_cuts.study.marker.records import (
    HIGH,
    PER_SD_OF_LOG,
    CohortFindings,
    Estimate,
    Finding,
    Findings,
    GroupEffect,
    Interaction,
    Pair,
    Portrait,
)

MOST_ROWS = 500
_ROWS_IN_BRIEF = 20
_COUNTS = "Events / patients"
_ON_LOGARITHMS = "An SD is of the logarithms, where the values are not logarithms already."


def main_tables(findings: Findings, portrait: Portrait | None = None) -> list[Table]:
    """The few that say the most. `portrait` is used if there is only one finding."""
    if len(findings.each) > 1:
        return [overview_table(findings, most=_ROWS_IN_BRIEF)]
    cohort, finding = findings.each[0]
    tables = [groups_table(cohort, finding, portrait)] if portrait else []
    tables.append(estimates_table(cohort, finding))
    return [*tables, interaction_table(cohort, finding.interaction)] if finding.interaction else tables


def groups_table(cohort: CohortFindings, finding: Finding, portrait: Portrait) -> Table:
    """Each group's values, events and median survival."""
    cuts = [own.printed_cut for own in finding.of_groups]
    ranges = [
        f"< {cuts[0]}",
        *(f"{low} to < {high}" for low, high in pairwise(cuts)),
        f"≥ {cuts[-1]}",
    ]
    rows = [
        (
            capital(curve.label),
            values,
            f"{curve.events:,}/{curve.patients:,}",
            wording.median_time(median, cohort),
        )
        for curve, values, median in zip(portrait.curves, ranges, portrait.medians, strict=True)
    ]
    unit = finding.definition.unit
    median = "Time to 50% incidence" if cohort.competing else "Median survival"
    header = "Group", f"Value ({shorten(unit)})" if unit else "Value", _COUNTS, median
    return Table(header, rows, f"{shorten(finding.marker)}, divided at {wording.cut_phrase(finding)}")


def estimates_table(cohort: CohortFindings, finding: Finding, portrait: Portrait | None = None) -> Table:
    """The groups and the uncut marker, alone and adjusted; with a portrait, the covariates too."""
    by_term: dict[str, list[Estimate]] = {}
    for own in finding.estimates:
        by_term.setdefault(wording.term(own), []).append(own)
    rows: list[Row] = [
        (
            capital(term),
            *(cell for own in both for cell in (ratio_or_why(own.hazard_ratio), chance(own.p_value))),
        )
        for term, both in by_term.items()
    ]
    header: Row = ("Term", f"{capital(wording.ratio_name(cohort))} (95% CI)", "p")
    if cohort.covariates:
        header = ("Term", "Alone (95% CI)", "p", "Adjusted (95% CI)", "p")
    for term in portrait.covariates if portrait else ():
        rows.append((shorten(term.label), "", "", effect_text(term.effect), chance(term.effect.p_value)))
    caption = ", ".join(filter(None, [f"{capital(wording.ratio_name(cohort))}s", wording.adjustment(cohort)]))
    note = _estimates_note(finding)
    if portrait and portrait.covariates:
        note += " The covariates’ ratios are from the model with the groups."
    return Table(header, rows, caption, note)


def _estimates_note(finding: Finding) -> str:
    high = finding.high
    notes = [f"{counted(finding.patients, 'patient')}, {counted(finding.events, 'event')}."]
    if not finding.is_searched:
        notes.append(f"Log-rank {p_phrase(high.logrank_p)}.")
    else:
        notes.append(
            f"At the cut, the ratio and p allow for the search; the plain ratio is {ratio(high.plain)}."
        )
        if (alone := finding.estimates[0]).cut != high.cut:
            notes.append(
                f"Alone, the best cut is {alone.printed_cut}; adjusted, as drawn, {high.printed_cut}."
            )
    tests = (
        f"{p_phrase(own.drift.p_value)} {words}"
        for own, words in ((high, "for the cut"), (finding.uncut, "uncut"))
    )
    return " ".join([*notes, f"Test of proportional hazards: {', '.join(tests)}."])


def interaction_table(cohort: CohortFindings, found: Interaction) -> Table:
    """The treatment's hazard ratio in each group."""
    control, treated = map(shorten, found.arms)
    caption = ", ".join(
        filter(None, [f"{shorten(found.column)}: {treated} against {control}", wording.adjustment(cohort)])
    )
    note = (
        f"Interaction {p_phrase(found.p_value)}, by the likelihood ratio; with the marker uncut, "
        f"{p_phrase(found.uncut_p)}. A ratio that is significant in one group only is no evidence that the "
        "groups differ."
    )
    rows = [(capital(own.group), _counts(own), ratio_or_why(own.hazard_ratio)) for own in found.groups]
    return Table(("Group", _COUNTS, "Treatment’s hazard ratio (95% CI)"), rows, caption, note)


def four_groups_table(pair: Pair) -> Table:
    """The groups that two markers form, against the first."""
    first, *others = pair.groups
    rows = [(first.group, _counts(first), "reference")]
    rows += [(own.group, _counts(own), ratio_or_why(own.hazard_ratio)) for own in others]
    if pair.additions[0].group == HIGH:
        note = f"Log-rank {p_phrase(pair.logrank_p)} over the groups."
    else:
        note = "Both cuts were searched for, so these ratios are too far from 1, and are not tested."
    return Table(("Group", _COUNTS, "Hazard ratio (95% CI)"), rows, "The groups that they form", note)


def additions_table(pair: Pair) -> Table:
    """Each of two markers, given the other."""
    rows = [
        (
            f"{shorten(own.marker)}, {'high against low' if own.group == HIGH else 'per SD'}",
            ratio_or_why(own.hazard_ratio),
            chance(own.p_value),
        )
        for own in pair.additions
    ]
    note = (
        f"p is the likelihood ratio’s, in {counted(pair.patients, 'patient')}. {_ON_LOGARITHMS} "
        f"Their rank correlation is {pair.correlation:.2f}."
    )
    return Table(("Marker", "Given the other (95% CI)", "p"), rows, "What each adds to the other", note)


def overview_table(
    findings: Findings, links: Mapping[tuple[str, str, str], str] | None = None, most: int = MOST_ROWS
) -> Table:
    """A row for each finding and pooled estimate. `links` are by cohort, endpoint and marker."""
    has_markers, has_cohorts = len(findings.markers) > 1, len({own.cohort for own in findings.cohorts}) > 1
    has_endpoints = len({own.endpoint for own in findings.cohorts}) > 1
    is_full = links is not None
    has_interactions = any(own.interaction for _, own in findings.each)
    columns = {
        "Marker": has_markers,
        "Cohort": has_cohorts,
        "Endpoint": has_endpoints and not has_cohorts,
        "Cut": is_full or not has_cohorts,
        _COUNTS: is_full or not has_markers,
        "High against low (95% CI)": True,
        "p": True,
        "q": has_markers,
        "Uncut, per SD": is_full,
        "Proportional hazards p": is_full,
        "Random sets p": any(own.random_sets for _, own in findings.each) and (is_full or not has_cohorts),
        "Interaction p": has_interactions,
        "Interaction q": has_interactions and has_markers,
    }
    rows: list[dict[str, str]] = []
    for members in in_families(findings):
        for cohort, finding in members:
            link = (links or {}).get((cohort.cohort, cohort.endpoint, finding.marker), "")
            rows.append(_finding_cells(cohort, finding) | {"link": link})
        rows += _pooled_cells(findings, *members[0])
    header = tuple(title for title, is_shown in columns.items() if is_shown)
    first = findings.each[0][1]
    caption = ", ".join(
        filter(None, [f"Hazard ratios at {wording.cut_phrase(first)}", wording.shared_adjustment(findings)])
    )
    notes = {
        "Ratios and p-values at the cuts are corrected for the search.": first.is_searched,
        "A pooled row’s p is that of the uncut marker.": first.is_searched and bool(findings.pooled),
        "p is over all the groups.": len(first.of_groups) > 1,
        "q allows for the number of markers.": has_markers,
        _ON_LOGARITHMS: is_full,
        f"The first {most:,} of {len(rows):,} rows; marker.csv has them all.": len(rows) > most,
    }
    return Table(
        header,
        [tuple(row.get(title, "") for title in header) for row in rows[:most]],
        caption,
        " ".join(note for note, applies in notes.items() if applies),
        [row.get("link", "") for row in rows[:most]],
    )


def _finding_cells(cohort: CohortFindings, finding: Finding) -> dict[str, str]:
    found, sets = finding.interaction, finding.random_sets
    return {
        "Marker": shorten(finding.marker),
        "Cohort": wording.place(cohort),
        "Endpoint": cohort.endpoint,
        "Cut": ", ".join(own.printed_cut for own in finding.of_groups),
        _COUNTS: f"{finding.events:,}/{finding.patients:,}",
        "High against low (95% CI)": ratio_or_why(finding.high.hazard_ratio),
        "p": chance(finding.p_value),
        "q": chance(finding.q_value),
        "Uncut, per SD": ratio_or_why(finding.uncut.hazard_ratio),
        "Proportional hazards p": chance(finding.high.drift.p_value),
        "Random sets p": chance(sets.p_value) if sets else "",
        "Interaction p": chance(found.p_value) if found else "",
        "Interaction q": chance(found.q_value) if found else "",
    }


def _pooled_cells(findings: Findings, cohort: CohortFindings, finding: Finding) -> list[dict[str, str]]:
    if not (joint := pooled_of(findings, finding, cohort.endpoint)):
        return []
    uncut = pooled_of(findings, finding, cohort.endpoint, PER_SD_OF_LOG)
    tested = pooled_test(findings, finding, cohort.endpoint) or joint
    about = ", ".join(filter(None, [cohort.endpoint, f"I² {percent(joint.i_squared)}"]))
    cells = {
        "Marker": shorten(finding.marker),
        "Cohort": f"Pooled ({about})",
        _COUNTS: f"{joint.events:,}/{joint.patients:,}",
        "High against low (95% CI)": ratio(joint.hazard_ratio),
        "p": chance(tested.p_value),
        "q": chance(tested.q_value),
        "Uncut, per SD": ratio(uncut.hazard_ratio) if uncut else "",
    }
    return [cells]


def _counts(group: GroupEffect) -> str:
    return f"{group.events:,}/{group.patients:,}"


def overview_warnings(findings: Findings) -> list[str]:
    """Those of every cohort and finding, each with its cohort's name if there are several."""
    warnings = list(findings.warnings)
    for cohort in findings.cohorts:
        prefix = f"{wording.place(cohort)}: " if len(findings.cohorts) > 1 else ""
        of_markers = (line for finding in cohort.findings for line in finding.warnings)
        warnings += [prefix + line for line in (*cohort.warnings, *of_markers)]
    return list(dict.fromkeys(warnings))
