"""The findings for a score that was fixed without these patients' outcomes: a saved model's, or a marker."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from tcga_cuts.base import seeds
from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.methods.fitting.folds import assign_folds
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.concordance import harrell_gain, proportion
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.study.clinical.combining import ClinicalFold, held_out_risks
from tcga_cuts.study.clinical.cox_table import cox_table
from tcga_cuts.study.clinical.decision_curve import decision_curve
from tcga_cuts.study.clinical.factors import Factors
from tcga_cuts.study.clinical.patients import patient_flow, patient_table
from tcga_cuts.study.clinical.records import AddedValue, ClinicalFindings, Effect, MethodValue
from tcga_cuts.study.clinical.scores import GeneScore
from tcga_cuts.study.clinical.verdict import raises_hazard
from tcga_cuts.study.evaluation.summary import over_folds
from tcga_cuts.study.intervals import Interval

_FOLDS = 5
_REPEATS = 5


def findings_of_score(
    cohort: Cohort,
    factors: Factors,
    score: GeneScore,
    groups: Mapping[str, Bools],
    time: float,
    model_risk: Floats | None = None,
) -> ClinicalFindings:
    """The flow, Tables 1 and 2, the added value, and the decision curve at `time`.

    `groups` are Table 1's. `model_risk` is each patient's chance of the event by `time` under the saved
    model, if it gives one.
    """
    outcome, repeats = cohort.survival, _repeated_folds(cohort, factors)
    risks = held_out_risks(repeats[0], [score.values] * len(repeats[0]), time)
    if model_risk is not None and np.isfinite(model_risk).any():
        risks["model"] = model_risk
    return ClinicalFindings(
        method=score.method,
        flow=patient_flow(outcome, factors, cohort.excluded),
        patients=patient_table(outcome, factors, groups),
        cox=cox_table(outcome, factors, score.as_factor()),
        decision_curve=decision_curve(outcome, risks, time),
        added_value=_added_value(outcome, factors, score, repeats) if factors.each else None,
        notes=factors.notes,
    )


def added_by_scores(cohort: Cohort, factors: Factors, scores: Sequence[GeneScore]) -> AddedValue | None:
    """The added value alone, with the verdict on the first score; None without factors."""
    if not factors.each:
        return None
    repeats = _repeated_folds(cohort, factors)
    each = [_added_value(cohort.survival, factors, score, repeats) for score in scores]
    return replace(each[0], methods=tuple(own.methods[0] for own in each))


def _repeated_folds(cohort: Cohort, factors: Factors) -> list[list[ClinicalFold]]:
    """The factors are fitted in this cohort, so even beside a fixed score their C-index needs folds."""
    outcome, rows, repeats = cohort.survival, factors.complete, []
    patients = np.unique(cohort.patients, return_inverse=True)[1]
    for repeat in range(_REPEATS if factors.each else 1):
        fold_of = np.full(len(outcome), -1)
        fold_of[rows] = assign_folds(outcome.event[rows], patients[rows], _FOLDS, (repeat, seeds.OUTER_FOLDS))
        repeats.append(
            [ClinicalFold.of(outcome, factors, fold_of == fold) for fold in range(fold_of.max() + 1)]
        )
    return repeats


def _added_value(
    outcome: Survival, factors: Factors, score: GeneScore, repeats: list[list[ClinicalFold]]
) -> AddedValue:
    """Held-out C-indices, with the jackknife's standard errors at the fits to all patients."""
    folds, rows = [fold for repeat in repeats for fold in repeat], factors.complete
    clinical = np.array([fold.c_index(fold.clinical) for fold in folds])
    both = np.array([fold.c_index(fold.both(score.values)) for fold in folds])
    whole = ClinicalFold.of(outcome, factors, is_held_out=np.zeros(len(outcome), dtype=bool))
    adjusted = score.adjusted(outcome, whole.terms, rows)
    joint, coef = whole.fit(np.column_stack([whole.terms, score.values]))
    joint += (_plausible_weight(coef[-1], adjusted) - coef[-1]) * score.values
    compared, of_clinical, of_both = outcome.take(rows), whole.clinical[rows], joint[rows]
    value = MethodValue(
        method=score.method,
        c_clinical=_c_index(compared, of_clinical, over_folds(clinical).mean),
        c_genes=_c_index(compared, score.values[rows]),
        c_both=_c_index(compared, of_both, over_folds(both).mean),
        gain=_gain(compared, of_both, of_clinical, over_folds(both - clinical).mean),
        unit=score.unit,
        adjusted=adjusted,
        p_value=adjusted.p_value,
        adds=raises_hazard(adjusted, adjusted.p_value),
    )
    return AddedValue(factors.names, len(rows), adjusted.events, value.adds, value.p_value, (value,))


def _plausible_weight(fitted: float, adjusted: Effect) -> float:
    """The score's weight for the jackknife: no smaller than the reach of its own interval.

    The jackknife holds it fixed, so one that happens to be near 0 would seem to leave no doubt of the gain.
    """
    ratio = adjusted.hazard_ratio
    return math.hypot(fitted, math.log(ratio.high) - fitted) if ratio and ratio.high else fitted


def _gain(outcome: Survival, score: Floats, reference: Floats, held_out: float) -> Interval | None:
    """`held_out`, with an interval from the paired standard error of the two scores' C-indices."""
    paired = harrell_gain(outcome, score, reference)
    if paired is None or not math.isfinite(held_out):
        return None
    reach = Z_95 * paired[1]
    return Interval(held_out, held_out - reach, held_out + reach)


def _c_index(outcome: Survival, score: Floats, held_out: float | None = None) -> Interval | None:
    """The score's own C-index, or else `held_out`, with an interval from the score's standard error."""
    if not (over_chance := harrell_gain(outcome, score, np.zeros(len(score)))):
        return None
    value = 0.5 + over_chance[0] if held_out is None else held_out
    return Interval(**proportion(value, over_chance[1])) if math.isfinite(value) else None
