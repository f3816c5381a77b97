"""The Cox-GAM: a penalised spline for every gene, fitted by the partial likelihood."""

from dataclasses import dataclass, field

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.smooth.scaling import covariate_standardiser
from tcga_cuts.numerics.smooth.smoothness import TERMS_PER_GENE, fit_smoothness
from tcga_cuts.numerics.smooth.splines import Spline, place_spline
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood


@dataclass(frozen=True)
class _Smooth:
    spline: Spline
    coef: Floats
    covariance: Floats


@dataclass(frozen=True)
class GamFit:
    edf: Floats
    """Effective degrees of freedom per gene: 0 for a constant gene, 1 for a straight line."""
    total_edf: float
    """Of the genes and the covariates."""
    log_likelihood: float
    """With Efron's ties."""
    converged: bool
    crowding: float
    """How far the guard against too few events acted: 0 at two or more per gene, 1 at one or fewer."""
    covariate_coef: Floats
    _covariate_mean: Floats = field(repr=False)
    _smooths: dict[int, _Smooth] = field(repr=False)

    @property
    def aic(self) -> float:
        """-2 log PL + 2 × the effective degrees of freedom."""
        return 2 * (self.total_edf - self.log_likelihood)

    @property
    def n_cuts(self) -> int:
        return 0

    @property
    def status(self) -> str:
        return "ok" if self.converged else "not converged"

    def linear_predictor(self, values: Floats, covariates: Floats) -> Floats:
        """The log relative hazard, which averages 0 on the training rows."""
        eta = (covariates - self._covariate_mean) @ self.covariate_coef
        for gene, smooth in self._smooths.items():
            eta += smooth.spline.terms(np.asarray(values[:, gene], dtype=np.float64)) @ smooth.coef
        return eta

    def curve(self, gene_index: int, grid: Floats) -> tuple[Floats, Floats]:
        """One gene's centred log hazard ratio on `grid`, and its Bayesian standard error."""
        smooth = self._smooths.get(range(len(self.edf))[gene_index])
        if smooth is None:
            return np.zeros(len(grid)), np.zeros(len(grid))
        terms = smooth.spline.terms(np.asarray(grid, dtype=np.float64))
        variance = np.sum(terms @ smooth.covariance * terms, axis=1)
        return terms @ smooth.coef, np.sqrt(np.maximum(variance, 0))


def fit_gam(values: Floats, outcome: Survival, covariates: Floats) -> GamFit:
    """Fit `values` (rows × genes, no NaN) beside unpenalised `covariates` (rows × any number)."""
    values, covariates = np.asarray(values, dtype=np.float64), np.asarray(covariates, dtype=np.float64)
    likelihood = PartialLikelihood(outcome, "efron")
    genes = np.flatnonzero(np.ptp(values, axis=0) > 0)
    placed = [place_spline(values[:, gene]) for gene in genes]
    mean, factor = covariate_standardiser(covariates, likelihood.sets)
    design = np.hstack([*(terms for _, terms in placed), (covariates - mean) * factor])
    edf = np.zeros(values.shape[1])
    if not design.shape[1] or not outcome.event.any():
        null = likelihood.log_likelihood(np.zeros(len(outcome)))
        return GamFit(edf, 0.0, null, True, 0.0, np.zeros(len(mean)), mean, {})

    # Free slopes separate the deaths as their number nears that of the events. The guard comes in by
    # degrees, so that folds with a few events more or less get the same kind of model.
    slopes_per_event = (len(genes) + np.count_nonzero(factor)) / np.count_nonzero(outcome.event)
    crowding = float(np.clip(2 * slopes_per_event - 1, 0, 1))
    fit = fit_smoothness(likelihood, design, len(genes), crowding)
    smooths = {}
    for place, (gene, (spline, _)) in enumerate(zip(genes, placed, strict=True)):
        own = slice(place * TERMS_PER_GENE, (place + 1) * TERMS_PER_GENE)
        smooths[int(gene)] = _Smooth(spline, fit.coef[own], fit.covariance[own, own].copy())
        edf[gene] = fit.edf[own].sum()
    return GamFit(
        edf=edf,
        total_edf=float(fit.edf.sum()),
        log_likelihood=fit.log_likelihood,
        converged=fit.converged,
        crowding=crowding,
        covariate_coef=fit.coef[len(genes) * TERMS_PER_GENE :] * factor,
        _covariate_mean=mean,
        _smooths=smooths,
    )
