"""biniLasso, miniLasso and binacox as scikit-learn estimators."""

from dataclasses import dataclass
from typing import Literal

from tcga_cuts.api.estimators.cuts import CutEstimator
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.sources.inputs import Family


@dataclass(kw_only=True, eq=False, repr=False)
class _PenalisedEstimator(CutEstimator):
    protocol: Literal["nested", "paper"] = "nested"
    top: int | None = None
    screen_on: Literal["values", "ranks"] | None = None
    bins: int = Settings.bins
    boundary_terms: bool = False

    def _describe(self, split: Split, fit: Fit) -> None:
        tuned = fit.curve is not None and len(fit.curve.penalties)
        self.lambda_: float | None = (
            float(fit.curve.penalties[fit.curve.chosen]) if fit.curve and tuned else None
        )


@dataclass(kw_only=True, eq=False, repr=False)
class _LassoEstimator(_PenalisedEstimator):
    family: Family = "survival"
    limit: Literal["at-most", "exactly", "one-step"] = "at-most"
    rule: Literal["min", "1se"] = "min"


class BiniLasso(_LassoEstimator):
    """Cut-points by a lasso on cumulative indicators (Safari, Helisaz and Loewen, 2025).

    Parameters
    ----------
    family : the kind of `y`. For "survival" it is scikit-survival's structured array.
    protocol : "nested" repeats every choice inside the folds that choose lambda, and predicts with the
        shrunk coefficients; "paper" follows the publication. It decides the options left at None.
    max_cuts : cuts per gene, or None for no limit.
    limit : how that limit is met.
    top, screen_on : keep this many genes by AIC and as many by IBS. With None there is no screen.
    bins : candidate cuts per gene.
    candidates : their spacing, a mapping from gene to cuts, or a list of cuts for each gene.
    min_share : the least share of patients on each side of a cut.
    weights : penalty multipliers, as {gene: weight} or {gene: {cut: weight}}. 0 forces a term in.
    boundary_terms : leave each gene's lowest and highest candidate unpenalised.
    covariates : columns of X, by name or position, to adjust for without cut or penalty.
    rule : take the best lambda, or the largest within one standard error of it.
    inner_folds, random_state : the number and the seed of the folds that choose lambda.

    Attributes
    ----------
    cuts_ : gene name to ascending cuts, for the genes that have any.
    coef_, intercept_ : the linear predictor is `transform(X) @ coef_ + intercept_`.
    lambda_ : the chosen penalty, or None if none was chosen.
    aic_ : of the unpenalised refit, in-sample.
    model_ : what `save` writes.
    """

    _method = "binilasso"


@dataclass(kw_only=True, eq=False, repr=False)
class MiniLasso(_LassoEstimator):
    """The sparser form of `BiniLasso`, in which a cut keeps the sign that it has on its own.

    It has the parameters and attributes of `BiniLasso`, and `stage_one`: whether each indicator's own Cox
    model takes two Newton steps, as in uniLasso, or converges.
    """

    stage_one: Literal["two-step", "converged"] | None = None

    _method = "minilasso"


class Binacox(_PenalisedEstimator):
    """Cut-points by a total-variation penalty on bins (Bussy et al., 2022), for survival outcomes.

    It has the parameters and attributes of `BiniLasso`, less `family`, `limit` and `rule`.
    """

    _method = "binacox"
