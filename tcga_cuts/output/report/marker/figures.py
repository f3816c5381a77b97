"""Every figure of `marker`, by name. One is drawn only when it is asked for."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from tcga_cuts.output.marker_folder import Shown, StoredMarkers
from tcga_cuts.output.report.figures.chart import StyledFigure
from tcga_cuts.output.report.figures.forest import Forest, ForestRow, forest_figure
from tcga_cuts.output.report.figures.genes import ChosenCut, smooth_figure
from tcga_cuts.output.report.figures.markers import distribution_figure, profile_figure, random_sets_figure
from tcga_cuts.output.report.figures.style import PREDICTORS, shortened
from tcga_cuts.output.report.figures.survival import survival_figure
from tcga_cuts.output.report.marker import wording
from tcga_cuts.output.report.marker.families import Family, in_families, pooled_of, pooled_test
from tcga_cuts.output.report.marker.wording import capital, p_phrase, ratio_with_level
from tcga_cuts.output.report.pages import Figures
from tcga_cuts.output.report.phrases import chance, percent
from tcga_cuts.study.marker.records import (
    HIGH,
    PER_SD_OF_LOG,
    CohortFindings,
    Finding,
    Findings,
    Pair,
    Portrait,
)

MOST_ROWS = 45  # of a forest plot
_WIDEST_NAME = 85  # points
_ARM_COLOURS = PREDICTORS["clinical"], PREDICTORS["both"]  # the control, then the treated; no group has these

_Drawings = dict[str, Callable[[], StyledFigure]]


def marker_figures(stored: StoredMarkers) -> Figures:
    """Forest plots first, of several findings. A page's figures are named after it, as marker-survival."""
    findings, figures = stored.findings, _Drawings()
    if len(findings.each) > 1:
        figures["marker-forest"] = lambda: forest_figure(_forest(findings, is_cut=True))
        figures["marker-forest-uncut"] = lambda: forest_figure(_forest(findings, is_cut=False))
    for place, cohort in enumerate(findings.cohorts):
        if cohort.pair and cohort.pair.curves:
            figures[pair_figure_name(findings, place)] = partial(_pair_figure, cohort, cohort.pair)
    for shown in stored.shown:
        own = _own_figures(shown, *stored.subject(shown))
        figures |= {f"{shown.name}-{kind}": draw for kind, draw in own.items()}
    return figures


def pair_figure_name(findings: Findings, place: int) -> str:
    """Of the four groups in the cohort at that place."""
    return "marker-pair" if len(findings.cohorts) == 1 else f"marker-pair-{place + 1}"


def _own_figures(shown: Shown, cohort: CohortFindings, finding: Finding) -> _Drawings:
    portrait, name, unit = shown.portrait, finding.marker, finding.definition.unit
    cuts = [
        ChosenCut(at, own.printed_cut)
        for at, own in zip(portrait.cut_positions, finding.of_groups, strict=True)
    ]
    shares = [cut._replace(position=share) for cut, share in zip(cuts, portrait.cut_shares, strict=True)]
    figures: _Drawings = {
        "survival": partial(_survival_figure, cohort, finding, portrait),
        "distribution": partial(distribution_figure, name, unit, portrait.smooth, cuts),
        "smooth": partial(smooth_figure, name, unit, portrait.smooth, cuts),
    }
    if portrait.profile.shares:
        figures["cuts"] = partial(profile_figure, name, portrait.profile, shares)
    if finding.random_sets:
        figures["random-sets"] = partial(random_sets_figure, name, finding.random_sets)
    if found := finding.interaction:
        for effect, curves in zip(found.groups, portrait.curves_by_arm, strict=True):
            notes = [
                f"{shortened(name, _WIDEST_NAME)} {effect.group}; interaction {p_phrase(found.p_value)}",
                f"Treatment’s hazard ratio {ratio_with_level(effect.hazard_ratio)}",
            ]
            colours = [_ARM_COLOURS[curve.label == f"{found.column} {found.arms[1]}"] for curve in curves]
            title = f"{found.column} where {name} is {effect.group}"
            if curves:
                draw = partial(survival_figure, curves, cohort.time_axis, title, notes, colours)
                figures[f"arms-{effect.group.replace(' ', '-')}"] = draw
    return figures


def _survival_figure(cohort: CohortFindings, finding: Finding, portrait: Portrait) -> StyledFigure:
    """It carries its own figures, so that it can go into a paper alone."""
    high, name = finding.high, shortened(finding.marker, _WIDEST_NAME)
    kind = "Cause-specific HR" if cohort.competing else "Hazard ratio"
    notes = [
        f"{name}: high (≥ {wording.with_unit(high.printed_cut, finding)}) against low",
        f"{kind} {ratio_with_level(high.hazard_ratio)}, {p_phrase(high.p_value)}",
    ]
    if adjusted := wording.adjustment(cohort):
        notes.append(f"{capital(adjusted)}; the curves are not")
    if finding.is_searched:
        notes.append("Ratio and p are corrected for choosing the cut")
    medians = [wording.median_time(median, cohort) for median in portrait.medians]
    notes.append(f"Median: low {medians[0]}, high {medians[-1]}")
    if not finding.is_searched:
        notes[-1] += f"; log-rank {p_phrase(high.logrank_p)}"
    return survival_figure(portrait.curves, cohort.time_axis, finding.marker, notes)


def _pair_figure(cohort: CohortFindings, pair: Pair) -> StyledFigure:
    notes = [] if pair.logrank_p is None else [f"Log-rank {p_phrase(pair.logrank_p)}"]
    curves = [replace(curve, low=(), high=()) for curve in pair.curves]  # four bands would hide the curves
    return survival_figure(curves, cohort.time_axis, " and ".join(pair.markers), notes)


def _forest(findings: Findings, *, is_cut: bool) -> Forest:
    """Each marker and endpoint heads its cohorts or, if that is too long, has a single row."""
    families = in_families(findings)
    in_full = [_family_rows(findings, members, is_cut) for members in families]
    if any(len(members) > 1 for members in families) and sum(map(len, in_full)) <= MOST_ROWS:
        rows = [row for own in in_full for row in own]
    elif len(families) == 1:
        rows = in_full[0]
    else:
        rows = [_summary_row(findings, members, is_cut) for members in families[:MOST_ROWS]]
    term = "high against low" if is_cut else "per SD"
    return Forest(f"Hazard ratios, {term}", f"Hazard ratio, {term} (95% CI)", rows)


def _family_rows(findings: Findings, members: Family, is_cut: bool) -> list[ForestRow]:
    first, finding = members[0]
    heading = ", ".join(filter(None, (finding.marker, first.endpoint and wording.outcome(first.endpoint))))
    rows = [ForestRow(heading, kind="heading")]
    for cohort, own in members:
        estimate = own.high if is_cut else own.uncut
        rows.append(ForestRow(cohort.cohort, estimate.hazard_ratio, indented=True, weight=own.events))
    if joint := pooled_of(findings, finding, first.endpoint, HIGH if is_cut else PER_SD_OF_LOG):
        label = f"Pooled, I² {percent(joint.i_squared)}"
        rows.append(ForestRow(label, joint.hazard_ratio, kind="pooled", indented=True))
    return rows


def _summary_row(findings: Findings, members: Family, is_cut: bool) -> ForestRow:
    cohort, finding = members[0]
    joint = pooled_of(findings, finding, cohort.endpoint, HIGH if is_cut else PER_SD_OF_LOG)
    estimate = joint or (finding.high if is_cut else finding.uncut)
    label = shortened(finding.marker, 60)
    if len(findings.cohorts) > 1:
        label += f", {cohort.endpoint or cohort.cohort}" if not joint or cohort.endpoint else ""
    if len(findings.markers) > 1:
        as_in_table = pooled_test(findings, finding, cohort.endpoint) or finding
        tested = as_in_table if is_cut else estimate
        label += f" (q {chance(tested.q_value)})"
    return ForestRow(label, estimate.hazard_ratio, kind="pooled" if joint else "estimate")
