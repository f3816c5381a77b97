"""A signature among random sets of genes, since in some cancers most of those predict too.

Venet, Dumont and Detours (PLoS Computational Biology, 2011) showed that for breast cancer.
"""

import numpy as np
from scipy.sparse import csr_array

from tcga_cuts.base import seeds
from tcga_cuts.base.arrays import Floats
from tcga_cuts.cohort.derived import fit_formula
from tcga_cuts.numerics.scan.scores import Scores, Scoring
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.study.marker.definitions import Marker
from tcga_cuts.study.marker.records import RandomSets
from tcga_cuts.study.preparation import Study

SETS = 1000
FEWEST_OTHERS = 3  # times the signature's genes; with fewer, the random sets are nearly all one set
_MOST_GENES = 5000  # to draw from, themselves drawn at random
_BARS = 30


class GenePool:
    """A cohort's expressed genes, standardised as a signature's are."""

    def __init__(self, study: Study, *, linear: bool) -> None:
        expression, self._seed = study.cohort.expression, study.settings.seed
        self._scoring = Scoring(study.cohort.survival, study.dataset.covariates)
        by_name = np.argsort(expression.genes)  # so that the order of the file's genes does not matter
        columns = np.random.default_rng([self._seed, seeds.RANDOM_SETS]).permutation(by_name)[:_MOST_GENES]
        values = expression.values[:, columns]
        is_expressed = (np.isfinite(values) & (values > np.fmin.reduce(values, axis=0))).mean(axis=0) > 0.5
        self._genes, values = np.array(expression.genes)[columns[is_expressed]], values[:, is_expressed]
        formula = fit_formula(
            "signature", np.ones(len(self._genes)), values, linear=linear, unit=expression.unit
        )
        self._parts = np.nan_to_num(formula.parts(values)).T.copy() if len(self._genes) else values.T

    def place(self, signature: Marker) -> RandomSets | None:
        """Each set has the signature's weights and none of its genes. None if there are too few others."""
        assert signature.formula is not None
        weights = np.array(signature.formula.weights)
        others = np.flatnonzero(~np.isin(self._genes, signature.definition.genes))
        if len(others) < FEWEST_OTHERS * len(weights):
            return None
        rng = np.random.default_rng([self._seed, seeds.RANDOM_SETS, len(weights)])
        drawn = np.concatenate([rng.choice(others, len(weights), replace=False) for _ in range(SETS)])
        starts = np.arange(SETS + 1) * len(weights)
        sets = csr_array((np.tile(weights, SETS), drawn, starts), shape=(SETS, len(self._genes)))

        is_measured = ~np.isnan(signature.values)
        scores = self._scoring.scores(None if is_measured.all() else is_measured)
        own = float(_statistics(np.nan_to_num(signature.values)[:, None], scores)[0])
        theirs = _statistics((sets @ self._parts).T, scores)
        end = 1.05 * max(own, float(theirs.max()), Z_95)
        return RandomSets(
            sets=SETS,
            z=own,
            p_value=(1 + int(np.count_nonzero(theirs >= own))) / (1 + SETS),
            significant=float(np.mean(theirs > Z_95)),
            histogram=tuple(np.histogram(theirs, _BARS, range=(0, end))[0].tolist()),
            histogram_end=end,
        )


def _statistics(values: Floats, scores: Scores) -> Floats:
    """The score statistic |z| of each column of `values` (rows × sets), beside the covariates."""
    variances = np.sum(values * scores.covariance(values), axis=0)
    return np.abs(scores.score @ values) / np.sqrt(np.maximum(variances, 1e-12))
