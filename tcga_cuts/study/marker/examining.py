"""The markers of one cohort, from their names to their findings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import count_reasons
from tcga_cuts.cohort.derived import Signature
from tcga_cuts.cohort.design import noted
from tcga_cuts.study.curves.kaplan_meier import time_axis
from tcga_cuts.study.marker.cut_rules import CutRule
from tcga_cuts.study.marker.definitions import Definer, Marker
from tcga_cuts.study.marker.estimates import fixed_estimates, likelihood_ratio_p, uncut_estimates
from tcga_cuts.study.marker.few_genes import with_few_genes
from tcga_cuts.study.marker.groups import Grouped, fixed_cuts, require_usable
from tcga_cuts.study.marker.multiplicity import with_q_values
from tcga_cuts.study.marker.pairs import pair_of
from tcga_cuts.study.marker.random_sets import FEWEST_OTHERS, GenePool
from tcga_cuts.study.marker.records import CohortFindings, Finding, RandomSets
from tcga_cuts.study.marker.searching import Search
from tcga_cuts.study.marker.treatment import Arms, find_arms, interaction
from tcga_cuts.study.preparation import Study

_FEW_EVENTS = 5  # in a group


class Question(NamedTuple):
    names: tuple[str, ...]
    rule: CutRule
    signatures: Sequence[Signature] = ()
    treatment: str | None = None  # a clinical column


@dataclass(frozen=True)
class Examined:
    """The findings, and what a portrait or a saved model is made from if one is asked for."""

    record: CohortFindings
    study: Study  # with few of its genes
    grouped: dict[str, Grouped]  # by marker
    arms: Arms | None
    failures: dict[str, InputError]  # why each of the other markers could not be examined


def examine(study: Study, question: Question, threads: int = 1) -> Examined:
    """A marker that cannot be examined in this cohort does not stop the others."""
    cohort_notes, notes = Notes(), {name: Notes() for name in question.names}
    arms = find_arms(study, question.treatment, cohort_notes) if question.treatment else None
    _review_cohort(study, cohort_notes)
    study = replace(study, cohort=noted(study.cohort, cohort_notes))
    definer = Definer(study.cohort, question.names, question.signatures)

    markers, failures = [], {}
    for name in question.names:
        try:
            require_usable(marker := definer.marker(name, notes[name]), study.cohort.survival)
            markers.append(marker)
        except InputError as error:
            failures[name] = error
    estimator = _Estimator(study, question.rule, markers, arms, linear=definer.is_linear, threads=threads)
    grouped, findings = {}, []
    for marker in markers:
        try:
            own = estimator.grouped(marker)
            findings.append(estimator.finding(own, notes[marker.name]))
            grouped[marker.name] = own
        except InputError as error:
            failures[marker.name] = error

    record = _record(study, with_q_values(findings))
    if len(question.names) == len(grouped) == 2:
        first, second = grouped.values()
        pair = pair_of(first, second, record.time_axis, is_searched=question.rule.is_searched)
        record = replace(record, pair=pair)
    return Examined(record, _with_few_genes(study, findings), grouped, arms, failures)


class _Estimator:
    """Holds the work that a cohort's markers share."""

    def __init__(
        self,
        study: Study,
        rule: CutRule,
        markers: list[Marker],
        arms: Arms | None,
        *,
        linear: bool,
        threads: int,
    ) -> None:
        self._study, self._rule, self._arms = study, rule, arms
        outcome, covariates = study.cohort.survival, study.dataset.covariates
        # The covariates of each model: none, and then all if there are any.
        self._adjustments = [covariates[:, :0], covariates] if covariates.shape[1] else [covariates]
        searched = self._adjustments if rule.is_searched and markers else []
        self._searches = [Search(markers, outcome, own, study.settings.seed, threads) for own in searched]
        has_signature = any(marker.definition.kind == "signature" for marker in markers)
        self._pool = GenePool(study, linear=linear) if has_signature else None

    def grouped(self, marker: Marker) -> Grouped:
        """A cut that is searched for is the best beside the covariates, as in a scan."""
        cuts = (self._searches[-1].cut(marker),) if self._searches else fixed_cuts(marker, self._rule)
        return Grouped.of(marker, cuts, self._study.cohort.survival, self._study.dataset.covariates)

    def finding(self, grouped: Grouped, notes: Notes) -> Finding:
        marker, outcome, estimates = grouped.marker, grouped.outcome, []
        for place, adjustment in enumerate(self._adjustments):
            covariates = adjustment[grouped.rows]
            if self._searches:
                of_groups = [self._searches[place].estimate(marker)]
            else:
                of_groups = fixed_estimates(grouped, covariates)
            estimates += [*of_groups, *uncut_estimates(grouped, covariates)]
        p_value = of_groups[0].p_value
        if len(of_groups) > 1 or p_value is None:
            with_groups = np.hstack([grouped.covariates, grouped.indicators])
            p_value = likelihood_ratio_p(grouped.covariates, with_groups, outcome)
        self._review(grouped, notes)
        random_sets = self._random_sets(marker, notes)
        return Finding(
            marker=marker.name,
            definition=marker.definition,
            patients=len(outcome),
            events=int(outcome.event.sum()),
            rule=self._rule.text,
            is_searched=self._rule.is_searched,
            estimates=tuple(estimates),
            p_value=p_value,
            interaction=interaction(grouped, self._arms) if self._arms else None,
            random_sets=random_sets,
            notes=tuple(notes.lines),
            warnings=tuple(notes.warnings),
        )

    def _random_sets(self, marker: Marker, notes: Notes) -> RandomSets | None:
        if not self._pool or marker.definition.kind != "signature":
            return None
        if not (placed := self._pool.place(marker)):
            notes.say(
                f"{marker.name} is not compared with random sets of genes: that needs {FEWEST_OTHERS} times "
                "as many other genes as it has."
            )
        return placed

    def _review(self, grouped: Grouped, notes: Notes) -> None:
        name, samples = grouped.marker.name, self._study.cohort.samples
        if lacking := np.flatnonzero(np.isnan(grouped.marker.values)).tolist():
            listed = some(samples[row] for row in lacking)
            notes.warn(
                f"{name} has no value in {count(len(lacking), 'patient')}, who are in no group: {listed}"
            )
        for label, rows in grouped.members.items():
            if (events := int(grouped.outcome.event[rows].sum())) < _FEW_EVENTS:
                notes.warn(
                    f"The {label} group of {name} has only {count(events, 'event')} among "
                    f"{count(int(rows.sum()), 'patient')}, so its hazard ratio and p-values are unreliable."
                )


def _review_cohort(study: Study, notes: Notes) -> None:
    cohort = study.cohort
    if cohort.excluded:
        notes.say(f"Left out, and listed in excluded.csv: {count_reasons(cohort.excluded)}")
    if cohort.origin.already_screened:
        notes.warn("These genes were picked using these patients' outcomes, so every p-value is too small.")
    if len(set(cohort.patients)) < len(cohort.samples):
        notes.warn("Some patients have several samples, which count as independent: p-values are too small.")


def _record(study: Study, findings: tuple[Finding, ...]) -> CohortFindings:
    cohort, origin = study.cohort, study.cohort.origin
    return CohortFindings(
        cohort=cohort.name,
        endpoint=origin.endpoint,
        subgroup=origin.subgroup,
        covariates=tuple(covariate.name for covariate in study.covariates),
        strata=study.settings.strata if cohort.strata else (),
        competing=cohort.survival.competing is not None,
        time_unit=origin.time_unit,
        max_time=origin.max_time,
        time_axis=time_axis(cohort.survival, origin.time_unit),
        findings=findings,
        notes=origin.notes,
        warnings=origin.warnings,
    )


def _with_few_genes(study: Study, findings: list[Finding]) -> Study:
    """Many cohorts must fit in memory."""
    cohort = with_few_genes(study.cohort, [gene for own in findings for gene in own.definition.genes])
    return replace(study, cohort=cohort, dataset=replace(study.dataset, values=cohort.expression.values))
