"""The clinical factors, the genes and both: fitted on the training patients, scored on the rest."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.absolute_risk import fit_absolute_risk
from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.numerics.survival.scores import harrell_c
from tcga_cuts.study.clinical.factors import Factors


@dataclass(frozen=True)
class ClinicalFold:
    """One fold, among the patients who have every factor. Scores have a value for each row of the cohort."""

    outcome: Survival
    train: Ints
    held_out: Ints
    terms: Floats  # of the factors

    @classmethod
    def of(cls, outcome: Survival, factors: Factors, is_held_out: Bools) -> "ClinicalFold":
        """The training rows alone decide whether a number is a curve."""
        rows = factors.complete
        train, held_out = rows[~is_held_out[rows]], rows[is_held_out[rows]]
        return cls(outcome, train, held_out, factors.terms(outcome, train))

    @cached_property
    def clinical(self) -> Floats:
        """The linear predictor of the factors alone."""
        return self.fit(self.terms)[0]

    def genes(self, score: Floats) -> Floats:
        """The linear predictor of the score alone. `score` is as for `both`."""
        predictor, coef = self.fit(score[:, None])
        return predictor if coef[-1] > 0 else np.zeros(len(score))

    def both(self, score: Floats) -> Floats:
        """The linear predictor of the factors with the score, which is left out unless it raises the hazard.

        A model flatters the patients that it was fitted on, so each training patient's `score` must come
        from one that saw neither that patient's outcome nor any held-out patient.
        """
        predictor, coef = self.fit(np.column_stack([self.terms, score]))
        return predictor if coef[-1] > 0 else self.clinical

    def c_index(self, score: Floats) -> float:
        """Of the held-out patients; NaN if no pair of them can be compared."""
        return harrell_c(self.outcome.take(self.held_out), score[self.held_out])

    def risk(self, predictor: Floats, time: float, *, with_factors: bool = True) -> Floats:
        """Each held-out patient's chance of the event by `time`, allowing for competing events."""
        terms = self.terms if with_factors else self.terms[:, :0]
        model = fit_absolute_risk(self.outcome.take(self.train), predictor[self.train], terms[self.train])
        rows, stratum = self.held_out, self.outcome.take(self.held_out).stratum
        return 1 - model.survival(predictor[rows], np.array([time]), stratum, terms[rows])[:, 0]

    def fit(self, design: Floats) -> tuple[Floats, Floats]:
        """The linear predictor and the coefficients of `design` (rows × terms), from the training rows."""
        coef = refit_cox(design[self.train], self.outcome.take(self.train)).coef
        # Row by row rather than by BLAS, so that equal patients get exactly equal scores.
        return ((design - design[self.train].mean(axis=0)) * coef).sum(axis=1), coef


def held_out_risks(folds: list[ClinicalFold], scores: list[Floats], time: float) -> dict[str, Floats]:
    """Each patient's chance of the event by `time`, by "genes" and, with factors, "clinical" and "both".

    `scores` has the genes' score under each fold. A patient who lacks a factor has NaN.
    """
    names = ("clinical", "genes", "both") if folds[0].terms.shape[1] else ("genes",)
    risks = {name: np.full(len(scores[0]), np.nan) for name in names}
    for fold, score in zip(folds, scores, strict=True):
        risks["genes"][fold.held_out] = fold.risk(fold.genes(score), time, with_factors=False)
        if "both" in risks:
            risks["clinical"][fold.held_out] = fold.risk(fold.clinical, time)
            risks["both"][fold.held_out] = fold.risk(fold.both(score), time)
    return risks
