"""From a split to its cuts: candidates, the limit per gene, a cross-validated lambda, merged neighbours."""

from collections.abc import Callable

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.methods.cutting.lasso import Coefficients, Lasso
from tcga_cuts.methods.cutting.limits import pick_jointly, pick_per_gene
from tcga_cuts.methods.fitting.dataset import Sample
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.fitting.tuning import CvCurve, Fold, cross_validate, held_out_deviance
from tcga_cuts.numerics.refit import best_intercept, refit
from tcga_cuts.numerics.solver.candidates import Terms
from tcga_cuts.numerics.solver.neighbours import merge_runs
from tcga_cuts.numerics.solver.path import Path, lambda_grid

Formulate = Callable[[Split], Lasso]
Score = Callable[[Lasso, Path, Ints], Fold]


def select_cuts(split: Split, kind: type[Lasso]) -> Fit:
    """biniLasso or miniLasso, under the split's settings."""
    settings = split.settings

    def unlimited(part: Split) -> Lasso:
        return kind(part.sample, part.train, part.candidate_terms, settings)

    def limited(part: Split) -> Lasso:
        if settings.max_cuts is None:
            return unlimited(part)
        exactly = settings.limit == "exactly"
        terms = pick_per_gene(unlimited(part), settings.max_cuts, exactly=exactly)
        return kind(part.sample, part.train, terms, settings, settings.max_cuts if exactly else 1)

    if settings.limit == "one-step" and settings.max_cuts:
        return finish(split.sample, pick_jointly(unlimited(split), settings.max_cuts))
    return fit_lasso(split, limited)


def fit_lasso(split: Split, formulate: Formulate) -> Fit:
    """The fit at the cross-validated lambda, with each run of neighbouring candidates as one cut."""
    lasso, coef, curve = tune(split, formulate, deviance_fold, split.settings.rule)
    merged, free = coef.terms.copy(), lasso.terms.weight == 0
    if lasso.group_size == 1:
        runs = merge_runs(merged[~free], lasso.penalised.place, lowest=not split.settings.nested)
        merged[~free] = lasso.spread_out(runs)
    kept = (merged != 0) | free
    shrunk = coef._replace(terms=merged[kept]) if split.settings.nested else None
    return finish(split.sample, lasso.terms.take(kept), shrunk, curve)


def tune(
    split: Split, formulate: Formulate, score: Score, rule: str, *, stop_early: bool = True
) -> tuple[Lasso, Coefficients, CvCurve | None]:
    """Under `nested` each inner fold formulates its own problem; under `paper` all share one."""
    lasso = formulate(split)
    path = lasso.path()
    solved, curve = path.coef, None
    if path.lambda_max > 0:
        largest, folds = path.lambda_max, []
        for inner in split.inner:
            own = formulate(inner) if split.settings.nested else lasso
            own_path = own.path(inner.train)
            folds.append(score(own, own_path, inner.train))
            if split.settings.nested:
                largest = max(largest, own_path.lambda_max)
        squared_errors = split.sample.outcome.family == "continuous"
        curve = cross_validate(
            folds, lambda_grid(largest), rule, dispersion=squared_errors, stop_early=stop_early
        )
        steps = path.advance(curve.penalties[: curve.chosen + 1])
        solved = steps.coef[-1] if len(steps.coef) else solved
    return lasso, lasso.coefficients(solved), curve


def deviance_fold(lasso: Lasso, path: Path, train: Ints) -> Fold:
    """The fold that goes down `path`, and is scored by the deviance of the rows outside `train`."""

    def predictors(penalties: Floats, then: float) -> Floats:
        solved = path.advance(penalties, then).coef
        if lasso.settings.nested:
            return lasso.indicators.linear_predictor(lasso.on_indicators(solved))
        return path.design.linear_predictor(solved)

    return held_out_deviance(lasso.sample, train, predictors)


def finish(
    sample: Sample, terms: Terms, shrunk: Coefficients | None = None, curve: CvCurve | None = None
) -> Fit:
    """Refit the chosen terms without a penalty. The model predicts by that fit, unless given `shrunk`."""
    design = np.hstack([sample.covariates, terms.indicators(sample.values)])
    unpenalised = refit(design, sample.outcome)
    coef = unpenalised.coef if shrunk is None else np.append(shrunk.covariates, shrunk.terms)
    covariate_coef, term_coef = np.split(coef, [sample.covariates.shape[1]])
    intercept = best_intercept(design @ coef, sample.outcome)
    return Fit(terms, term_coef, covariate_coef, unpenalised.aic, intercept, refit=unpenalised, curve=curve)
