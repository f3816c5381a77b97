"""What a run learned of its models on held-out patients, written into the models themselves."""

import math
from dataclasses import replace

import numpy as np

from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.diagnostics.claims import winners_among
from tcga_cuts.study.evaluation.summary import over_folds
from tcga_cuts.study.models.freezing import slope_error
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.provenance import Verdict


def judged_models(analysis: Analysis) -> dict[str, Model]:
    """The analysis's models, each with its verdict. Without a comparison that is the signal test alone."""
    if (comparison := analysis.comparison) is None:
        verdict = Verdict(signal_p=analysis.signal_p)
        return {
            method: replace(own, verdict=verdict) if own.genes else own
            for method, own in analysis.models.items()
        }
    study = analysis.study
    by_fold = {
        method: np.array([fold[method].c_index for fold in comparison.scores])
        for method in comparison.plan.methods
    }
    winners = winners_among(by_fold)
    added = analysis.clinical.added_value if analysis.clinical else None
    adds = {own.method: own.adds for own in added.methods} if added else {}
    # Genes that were picked with every patient's outcome can lose to chance, but cannot show a win.
    is_optimistic = not study.settings.nested or study.cohort.origin.already_screened

    def judged(method: str, model: Model) -> Model:
        c_index = over_folds(by_fold[method]).mean
        wins = adds.get(method, False) if study.covariates else method in winners
        verdict = Verdict(
            beats_chance=None if method == "clinical" or (wins and is_optimistic) else wins,
            c_index=c_index if math.isfinite(c_index) else None,
            signal_p=None if method == "clinical" else analysis.signal_p,
        )
        if model.on_ranks:  # its error is from held-out scores already
            return replace(model, verdict=verdict)
        error = slope_error(comparison.held_out(method, "risk_score"), study.cohort.survival, held_out=True)
        return replace(model, verdict=verdict, slope_error=max(error, model.slope_error or 0.0))

    return {method: judged(method, model) for method, model in analysis.models.items()}
