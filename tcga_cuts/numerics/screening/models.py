"""The model that each gene gets on one set of training rows, by the outcome's family and design."""

from dataclasses import replace

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.outcomes import Outcome, Response, Survival
from tcga_cuts.numerics.screening.adjusted import AdjustedModel, basis_of, response_likelihood
from tcga_cuts.numerics.screening.brier import brier_weights, integrated_brier
from tcga_cuts.numerics.screening.checks import check_training
from tcga_cuts.numerics.screening.cox import fit_cox
from tcga_cuts.numerics.screening.glm import fit_glm
from tcga_cuts.numerics.screening.joint_cox import cox_likelihood
from tcga_cuts.numerics.screening.status import Status, is_scored
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood


class CoxModel:
    """`rows` is the order in which tiles must hold the training rows."""

    def __init__(self, outcome: Survival, covariates: Floats, rows: Ints, brier: bool) -> None:
        if outcome.entry is not None and not (outcome.entry > 0).any():
            outcome = replace(outcome, entry=None)
        self.likelihood = PartialLikelihood(outcome, "efron")
        self.sets = sets = self.likelihood.sets
        self.rows = rows[sets.order]
        # Weights for censoring are not enough when patients also enter late.
        self.weights = brier_weights(outcome, sets) if brier and outcome.entry is None else None
        basis = basis_of(covariates[sets.members], sets)
        alone = not len(basis) and not len(sets.leavers)
        self.joint = None if alone else AdjustedModel(cox_likelihood(sets, basis), basis)

    def fit(self, tiles: Floats, status: Ints) -> tuple[Floats, ...]:
        """Return coef, se, AIC and, if there is one, IBS. Changes `status`, and may overwrite `tiles`."""
        if self.joint is None:
            return self._fit_alone(tiles, status)
        coef, se, log_likelihood = _fit_jointly(self.joint, tiles, status)
        figures = coef, se, 2 * (len(self.joint.basis) + 1 - log_likelihood)
        if self.weights is None:
            return figures
        # The joint model is the model of its linear predictor alone, with a coefficient of 1.
        return *figures, self._fit_alone(tiles, np.where(is_scored(status), Status.OK, status))[3]

    def _fit_alone(self, tiles: Floats, status: Ints) -> tuple[Floats, ...]:
        fits = fit_cox(tiles, self.sets, status)
        fits.coef[~is_scored(status)] = np.nan
        figures = fits.coef, fits.information**-0.5, 2 - 2 * fits.log_likelihood
        return (*figures, integrated_brier(tiles, self.sets, self.weights, fits)) if self.weights else figures


class ResponseModel:
    def __init__(self, response: Response, covariates: Floats, rows: Ints) -> None:
        self.rows, self._response = rows, response
        basis = np.vstack([np.ones(len(rows)), basis_of(covariates)])
        self._joint = AdjustedModel(response_likelihood(response, basis), basis) if len(basis) > 1 else None

    def fit(self, tiles: Floats, status: Ints) -> tuple[Floats, ...]:
        """Return coef, se and AIC. Changes `status`, and may overwrite `tiles`."""
        if self._joint is None:
            return fit_glm(tiles, self._response, status)
        coef, se, log_likelihood = _fit_jointly(self._joint, tiles, status)
        rows, terms = len(self.rows), len(self._joint.basis) + 1
        if self._response.family != "continuous":
            return coef, se, 2 * (terms - log_likelihood)
        unit = self._response.value.std(dtype=np.float64)
        squares = -2 * log_likelihood * unit**2
        aic = rows * (np.log(2 * np.pi * squares / rows) + 1) + 2 * (terms + 1)
        return coef * unit, se * np.sqrt(squares / (rows - terms)), aic


GeneModel = CoxModel | ResponseModel


def gene_model(outcome: Outcome, covariates: Floats | None, rows: Ints, brier: bool = True) -> GeneModel:
    """The model of the training `rows`, once they are checked. Without `brier`, it gives no IBS."""
    training = outcome.take(rows)
    covariates = np.empty((len(rows), 0)) if covariates is None else covariates[rows]
    check_training(training, covariates)
    if isinstance(training, Survival):
        return CoxModel(training, covariates, rows, brier)
    return ResponseModel(training, covariates, rows)


def _fit_jointly(model: AdjustedModel, tiles: Floats, status: Ints) -> tuple[Floats, Floats, Floats]:
    """Return coef, se and log likelihood, and leave each gene's linear predictor in its place in `tiles`."""
    chosen, genes = status == Status.OK, tiles[:, : len(model.null_eta)].transpose(1, 0, 2)
    fits = model.fit(np.ascontiguousarray(genes[:, chosen]))
    genes[:, chosen], status[chosen] = fits.eta, fits.status
    coef, se, log_likelihood = figures = np.full((3, *status.shape), np.nan)
    figures[:, chosen] = fits.coef, fits.information**-0.5, fits.log_likelihood
    return coef, se, log_likelihood
