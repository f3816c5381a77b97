"""A marker as a saved model, with its cuts frozen. It needs no covariate, so that any cohort can check it."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.study.evaluation.risk_groups import GROUP_NAMES
from tcga_cuts.study.marker.groups import Grouped
from tcga_cuts.study.marker.records import Finding
from tcga_cuts.study.models.derived import Derived, just_below
from tcga_cuts.study.models.effects import GeneEffect, Step, in_any_precision, measured_quantiles
from tcga_cuts.study.models.freezing import without_genes
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.platforms import on_platform, places_of
from tcga_cuts.study.models.provenance import Verdict
from tcga_cuts.study.preparation import Study

METHOD = "marker"
_LEAST_EFFECT = 0.01  # in log hazard, so that the groups stay apart however much a search flattered them
_LARGEST_EFFECT = 5.0  # in place of an infinite one, as a group without events has


def marker_model(study: Study, grouped: Grouped, finding: Finding) -> Model:
    """Fitted on the patients who have a value. Two or three groups are its risk groups too."""
    lacking = np.flatnonzero(np.isnan(grouped.marker.values)).tolist()
    cohort = study.cohort.without(dict.fromkeys(lacking, "no value of the marker"))
    dataset = replace(study.dataset, covariates=np.empty((len(grouped.rows), 0)))
    alone = replace(study, cohort=cohort, dataset=dataset, covariates=())

    levels, expression = _log_hazards(grouped, finding), cohort.expression
    columns = places_of(finding.definition.genes, expression)
    derived = _derived(grouped, expression, finding)
    model = without_genes(
        alone, METHOD, levels[grouped.codes], np.empty(0), columns[:0] if derived else columns
    )
    gene, symbol = (
        (finding.marker,) * 2 if derived else (expression.genes[columns[0]], expression.symbols[columns[0]])
    )
    values = grouped.values
    steps = tuple(
        Step(
            just_below(cut, values) if derived else in_any_precision(cut), coef, float(np.mean(values < cut))
        )
        for cut, coef in zip(grouped.cuts, np.diff(levels).tolist(), strict=True)
    )
    effect = GeneEffect(gene, symbol, steps, 0.0, float(np.median(values)), measured_quantiles(values))
    model = replace(model, genes=(effect,), derived=derived, verdict=Verdict(signal_p=finding.p_value))
    if len(levels) <= len(GROUP_NAMES):
        scores = np.unique(levels + model.offset).tolist()
        model = replace(model, risk_thresholds=tuple((low + high) / 2 for low, high in pairwise(scores)))
    return on_platform(model, expression, study.settings.normalise)


def _log_hazards(grouped: Grouped, finding: Finding) -> Floats:
    """Of each group against the low one. At a searched cut they shrink as the corrected hazard ratio did."""
    coef = np.clip(refit_cox(grouped.indicators, grouped.outcome).coef, -_LARGEST_EFFECT, _LARGEST_EFFECT)
    corrected, plain = finding.high.hazard_ratio, finding.high.plain
    if corrected and plain and plain.value != 1:
        kept = math.log(corrected.value) / math.log(plain.value)
        coef = np.copysign(np.maximum(np.abs(coef) * kept, _LEAST_EFFECT), coef)
    return np.append(0.0, coef)


def _derived(grouped: Grouped, expression: Expression, finding: Finding) -> Derived | None:
    if not (formula := grouped.marker.formula):
        return None
    columns = places_of(finding.definition.genes, expression)
    symbols = [expression.symbols[column] for column in columns]
    return Derived.of(formula, list(finding.definition.genes), symbols, expression.values[:, columns])
