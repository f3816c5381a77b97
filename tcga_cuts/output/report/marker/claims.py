"""The one sentence that says what may be claimed, and the remarks that qualify it."""

from collections.abc import Iterator
from typing import NamedTuple

from tcga_cuts.base.phrasing import shorten, some
from tcga_cuts.output.report.marker import wording
from tcga_cuts.output.report.marker.families import in_families, pooled_test
from tcga_cuts.output.report.marker.wording import is_significant, p_phrase, ratio_with_level
from tcga_cuts.output.report.phrases import counted, listed, percent
from tcga_cuts.output.report.scan_text import SHAPES, drift_sentence
from tcga_cuts.study.marker.records import (
    HIGH,
    CohortFindings,
    Finding,
    Findings,
    Interaction,
    Pair,
    PooledEstimate,
    RandomSets,
)

ONLY_IF_RANDOMISED = (
    "This is causal only if the arms were randomised; otherwise it may reflect who was given the treatment."
)
_MUCH_DISAGREEMENT = 0.5  # of I²
_FEW_COHORTS = 5


class Claim(NamedTuple):
    sentence: str
    remarks: list[str]
    tone: str  # the class of its box: holds, mixed or negative


def claim(findings: Findings) -> Claim:
    """Of everything that was asked."""
    said = _of_all(findings)
    skipped = [" in ".join(filter(None, (own.marker, own.cohort))) for own in findings.skipped]
    remarks = [f"Not examined: {some(dict.fromkeys(skipped))}."] if skipped else []
    return said._replace(remarks=[*said.remarks, *remarks])


def _of_all(findings: Findings) -> Claim:
    each = findings.each
    if len(each) == 1:
        return claim_of(*each[0])
    if any(finding.interaction for _, finding in each):
        return _of_interactions(findings)
    if len({finding.marker for _, finding in each}) == 1:
        return _of_cohorts(findings)
    return _of_markers(findings)


def claim_of(cohort: CohortFindings, finding: Finding) -> Claim:
    """Of one marker in one cohort."""
    if finding.interaction:
        return _of_interaction(cohort, finding, finding.interaction)
    return of_prognosis(cohort, finding)


def pair_sentence(pair: Pair) -> str:
    """Whether each of two markers adds to the other."""
    first, second = pair.additions[:2]
    form = "In groups" if first.group == HIGH else "Uncut"
    said = (
        f"{shorten(own.marker)} {'adds' if is_significant(own.p_value) else 'is not shown to add'} to "
        f"{shorten(own.given)} ({p_phrase(own.p_value)})"
        for own in (first, second)
    )
    return f"{form}, {', and '.join(said)}."


def random_sets_sentence(sets: RandomSets, genes: int) -> str:
    """How a signature stands among random ones."""
    verdict = "does better than" if is_significant(sets.p_value) else "is not shown to do better than"
    return (
        f"It {verdict} random sets of {counted(genes, 'gene')} ({p_phrase(sets.p_value)}), of which "
        f"{percent(sets.significant)} are significant here."
    )


def of_prognosis(cohort: CohortFindings, finding: Finding) -> Claim:
    """Whether the marker's groups fare differently, whatever their treatment."""
    name, high, where = shorten(finding.marker), finding.high, wording.title(cohort)
    outcome, holds = wording.outcome(cohort.endpoint), is_significant(finding.p_value)
    conditions = [
        wording.adjustment(cohort),
        "corrected for searching the cut" if finding.is_searched else "",
    ]
    figures = f"{wording.ratio_name(cohort)} {ratio_with_level(high.hazard_ratio)}"
    if len(finding.of_groups) > 1:
        figures = f"{p_phrase(finding.p_value)} over the groups; high against low, {figures}"
    else:
        figures = f"{figures}, {p_phrase(finding.p_value)}"
    figures = ", ".join(filter(None, [figures, *conditions]))

    if not holds:
        found = f"{name}, divided at {wording.cut_phrase(finding)}, is not shown to go with {outcome}"
    elif len(finding.of_groups) > 1 or not high.hazard_ratio:
        found = f"{outcome} differs between the groups of {name}, divided at {wording.cut_phrase(finding)}"
    else:
        side = "worse" if (high.plain or high.hazard_ratio).value > 1 else "better"
        found = f"high {name} (≥ {wording.with_unit(high.printed_cut, finding)}) goes with {side} {outcome}"
    sets = finding.random_sets
    is_qualified = (sets and not is_significant(sets.p_value)) or not is_significant(finding.q_value)
    tone = "negative" if not holds else "mixed" if is_qualified or cohort.warnings else "holds"
    return Claim(f"In {where}, {found}: {figures}.", list(_remarks(cohort, finding)), tone)


def _remarks(cohort: CohortFindings, finding: Finding) -> Iterator[str]:
    uncut, holds = finding.uncut, is_significant(finding.p_value)
    if len(cohort.findings) > 1:
        yield _among_markers(cohort, finding.q_value)
    elif holds:
        chosen = "marker" if finding.is_searched else "marker and its cut"
        yield f"That holds if you chose the {chosen} before seeing these outcomes, and is no proof of cause."
    if finding.random_sets:
        yield random_sets_sentence(finding.random_sets, len(finding.definition.genes))
    yield (
        f"Uncut, the hazard ratio {wording.term(uncut)} is {wording.ratio_or_why(uncut.hazard_ratio)}, "
        f"{p_phrase(uncut.p_value)}."
    )
    if holds and finding.high.shape:
        yield SHAPES[finding.high.shape]
    if finding.high.drift.fails:
        yield drift_sentence(finding.high.drift, cohort.time_axis)
    elif uncut.drift.fails:
        yield f"Uncut, {drift_sentence(uncut.drift, cohort.time_axis).replace('Hazards', 'hazards', 1)}"


def _among_markers(cohort: CohortFindings, q_value: float | None) -> str:
    return f"As one of {len(cohort.findings):,} markers, it has {p_phrase(q_value, 'q')}."


def _of_interaction(cohort: CohortFindings, finding: Finding, found: Interaction) -> Claim:
    holds = is_significant(found.p_value)
    verb = "differs" if holds else "is not shown to differ"
    conditions = ", ".join(
        filter(None, [f"interaction {p_phrase(found.p_value)}", wording.adjustment(cohort)])
    )
    sentence = (
        f"In {wording.title(cohort)}, the effect of {shorten(found.column)} {verb} between the groups of "
        f"{shorten(finding.marker)}: {conditions}."
    )
    if found.p_value is None:
        sentence = (
            f"In {wording.title(cohort)}, the effect of {shorten(found.column)} cannot be compared between "
            f"the groups of {shorten(finding.marker)}, as fewer than two of them have both arms."
        )
    in_groups = (f"{wording.ratio_or_why(own.hazard_ratio)} in the {own.group} group" for own in found.groups)
    remarks = [f"The treatment’s hazard ratio is {listed(in_groups)}.", ONLY_IF_RANDOMISED]
    if len(cohort.findings) > 1:
        remarks.append(_among_markers(cohort, found.q_value))
    elif holds:
        remarks.append(
            "It also needs the marker and its cut to have been chosen before seeing these outcomes."
        )
    return Claim(sentence, remarks, "mixed" if holds else "negative")


def _of_interactions(findings: Findings) -> Claim:
    tests = {
        _label(findings, cohort, own): own.interaction.q_value
        for cohort, own in findings.each
        if own.interaction
    }
    passing = [label for label, q_value in tests.items() if is_significant(q_value)]
    sentence = (
        f"The treatment’s effect differs between the groups in {len(passing) or 'none'} of "
        f"{counted(len(tests), 'test')}{_named(passing)}."
    )
    remarks = [ONLY_IF_RANDOMISED, _allowance(findings), *_pair_remarks(findings)]
    return Claim(sentence, remarks, "mixed" if passing else "negative")


def _of_cohorts(findings: Findings) -> Claim:
    """One marker. Each endpoint has its pooled estimate or, with one cohort, that cohort's own."""
    name, parts, verdicts = shorten(findings.each[0][1].marker), [], []
    adjusted = wording.shared_adjustment(findings)
    remarks = [f"The ratios are {adjusted}."] if adjusted else []
    families = in_families(findings)
    for members in families:
        cohort, first = members[0]
        joint = pooled_test(findings, first, cohort.endpoint)
        estimate, among = (
            joint or first.high,
            f"over {joint.cohorts} cohorts" if joint else f"in {shorten(cohort.cohort)}",
        )
        verdicts.append(is_significant(estimate.p_value))
        side = "worse" if estimate.hazard_ratio and estimate.hazard_ratio.value > 1 else "better"
        verb = f"goes with {side}" if verdicts[-1] else "is not shown to go with"
        per = " per SD" if joint and joint.group != HIGH else ""
        figures = f"hazard ratio{per} {ratio_with_level(estimate.hazard_ratio)}, {p_phrase(estimate.p_value)}"
        parts.append(f"{verb} {wording.outcome(cohort.endpoint)} {among}: {figures}")
        remarks += _pooled_remarks(joint, [own for _, own in members]) if joint else []
    if findings.each[0][1].is_searched:
        remarks.append("Each has its own best cut, with its hazard ratio corrected for that search.")
    if len(families) > 1:
        remarks.append("Where endpoints share their patients, one does not confirm another.")
    tone = "holds" if all(verdicts) else "mixed" if any(verdicts) else "negative"
    return Claim(f"High {name} {'; and '.join(parts)}.", list(dict.fromkeys(remarks)), tone)


def _pooled_remarks(joint: PooledEstimate, members: list[Finding]) -> Iterator[str]:
    alone = sum(is_significant(own.p_value) for own in members)
    opening = f"For {wording.outcome(joint.endpoint)}, it" if joint.endpoint else "It"
    counts = f"{opening} is significant in {alone} of the {counted(len(members), 'cohort')} taken alone"
    if joint.i_squared >= _MUCH_DISAGREEMENT:
        yield f"{counts}, and they disagree (I² = {percent(joint.i_squared)}), so read each one’s own row."
    else:
        yield f"{counts}."
    if joint.cohorts < _FEW_COHORTS:
        yield "With so few cohorts, a pooled interval is itself uncertain, and often wide."
    if placed := [own.random_sets for own in members if own.random_sets]:
        better = sum(is_significant(sets.p_value) for sets in placed)
        yield f"It does better than random sets of genes in {better} of {len(placed)}."


class _Test(NamedTuple):
    marker: str
    label: str
    p_value: float
    q_value: float | None


def _of_markers(findings: Findings) -> Claim:
    """Several markers. Each is judged, for each endpoint, by its pooled estimate if it has one."""
    tests, endpoints = [], {cohort.endpoint for cohort in findings.cohorts}
    for members in in_families(findings):
        cohort, first = members[0]
        if joint := pooled_test(findings, first, cohort.endpoint):
            label = f"{first.marker} ({cohort.endpoint})" if len(endpoints) > 1 else first.marker
            tests.append(_Test(first.marker, label, joint.p_value, joint.q_value))
        else:
            tests.append(_Test(first.marker, _label(findings, cohort, first), first.claim_p, first.q_value))
    passing = sorted((own for own in tests if is_significant(own.q_value)), key=lambda own: own.p_value)
    passed, markers = (len({own.marker for own in among}) for among in (passing, tests))
    titles = dict.fromkeys(map(wording.title, findings.cohorts))
    where = "Pooled over the cohorts" if findings.pooled else f"In {listed(titles)}"
    outcome = wording.outcome(*endpoints) if len(endpoints) == 1 else "an endpoint"
    sentence = (
        f"{where}, {passed or 'none'} of {markers:,} markers {'goes' if passed < 2 else 'go'} with {outcome} "
        f"at a 5% false discovery rate{_named([own.label for own in passing])}."
    )
    adjusted = wording.shared_adjustment(findings)
    remarks = [f"The tests are {adjusted}."] if adjusted else []
    return Claim(
        sentence,
        [*remarks, *_pair_remarks(findings), _allowance(findings)],
        "holds" if passed else "negative",
    )


def _label(findings: Findings, cohort: CohortFindings, finding: Finding) -> str:
    if any(own.cohort != cohort.cohort for own in findings.cohorts):
        return f"{finding.marker} in {wording.place(cohort)}"
    return f"{finding.marker} ({cohort.endpoint})" if len(findings.cohorts) > 1 else finding.marker


def _named(passing: list[str]) -> str:
    return f": {some(passing, 6)}" if passing else ""


def _pair_remarks(findings: Findings) -> list[str]:
    (first, *others) = findings.cohorts
    return [pair_sentence(first.pair)] if first.pair and not others else []


def _allowance(findings: Findings) -> str:
    if len(findings.markers) == 1:
        return "No allowance is made for the number of cohorts and endpoints."
    return "The q-values allow for the markers named here, and not for any others that were tried."
