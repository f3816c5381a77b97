"""What a marker's own page shows besides its estimates. It is made only for those that are looked at."""

from dataclasses import replace

import numpy as np

from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.study.clinical.factors import choose_factors
from tcga_cuts.study.clinical.final_cox import effects
from tcga_cuts.study.clinical.patients import patient_table
from tcga_cuts.study.clinical.records import PatientTable
from tcga_cuts.study.curves.gene_curves import ExpressionAxis, curve_alone
from tcga_cuts.study.curves.kaplan_meier import Curve, TimeAxis, group_curves, median_time
from tcga_cuts.study.marker.groups import Grouped
from tcga_cuts.study.marker.records import Portrait, Profile, Term
from tcga_cuts.study.marker.treatment import Arms
from tcga_cuts.study.preparation import Study
from tcga_cuts.study.scan.drift import ratio_interval

_PROFILE_SHARES = np.linspace(0.1, 0.9, 41)


def portrait_of(grouped: Grouped, study: Study, axis: TimeAxis, arms: Arms | None) -> Portrait:
    """The curves, the spline, the hazard ratio along the cuts, and Table 1."""
    values, cuts, outcome = grouped.values, np.array(grouped.cuts), grouped.outcome
    smooth = curve_alone(values, cuts, outcome, grouped.covariates)
    return Portrait(
        curves=group_curves(outcome, grouped.members, axis),
        medians=tuple(median_time(outcome.take(rows)) for rows in grouped.members.values()),
        smooth=smooth,
        cut_positions=tuple(ExpressionAxis(*smooth.axis).position(cuts).tolist()),
        cut_shares=tuple(float(np.mean(values < cut)) for cut in cuts),
        profile=_profile(grouped),
        patients=_patients(grouped, study, arms),
        covariates=_covariate_terms(grouped, study),
        curves_by_arm=_curves_by_arm(grouped, arms, axis) if arms else (),
    )


def _profile(grouped: Grouped) -> Profile:
    """At every second percentile from 10% to 90%, and at the marker's own cuts."""
    values, ratios = grouped.values, {}
    for cut in np.union1d(np.quantile(values, _PROFILE_SHARES, method="higher"), grouped.cuts):
        fit = refit_cox(np.column_stack([grouped.covariates, values >= cut]), grouped.outcome)
        if ratio := ratio_interval(fit.coef[-1], fit.se[-1]):
            ratios[float(np.mean(values < cut))] = ratio
    return Profile(tuple(ratios), tuple(ratios.values()))


def _patients(grouped: Grouped, study: Study, arms: Arms | None) -> PatientTable:
    """By the covariates, the treatment, and whichever of age, stage, grade and sex the cohort has."""
    columns = [*(covariate.name for covariate in study.covariates), *([arms.column] if arms else [])]
    factors = choose_factors(study.cohort, None, covariates=columns, strata=study.settings.strata)
    # No covariate helped to form a marker's groups, so each can be tested between them.
    factors = replace(factors, each=tuple(replace(own, is_covariate=False) for own in factors.each))
    return patient_table(grouped.outcome, factors.take(grouped.rows, grouped.outcome), grouped.members)


def _covariate_terms(grouped: Grouped, study: Study) -> tuple[Term, ...]:
    """A curve's terms mean nothing one by one, and are left out."""
    if not study.covariates:
        return ()
    labels = ["" if own.knots else label for own in study.covariates for label in own.term_labels]
    fitted = effects(np.hstack([grouped.covariates, grouped.indicators]), grouped.outcome)
    return tuple(Term(label, effect) for label, effect in zip(labels, fitted, strict=False) if label)


def _curves_by_arm(grouped: Grouped, arms: Arms, axis: TimeAxis) -> tuple[tuple[Curve, ...], ...]:
    known = grouped.among(arms.is_known)
    treated = arms.is_treated[known.rows]
    by_arm = {
        f"{arms.column} {label}": own for label, own in zip(arms.labels, (~treated, treated), strict=True)
    }
    return tuple(
        group_curves(known.outcome, {label: rows & in_arm for label, in_arm in by_arm.items()}, axis)
        for rows in known.members.values()
    )
