"""Held-out patients: whether the saved score is the fitted one, and which samples the scale check stops."""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.families import family
from benchmarks.forms import finish, sized
from benchmarks.real_cohorts import larger_cohort
from tcga_cuts import analyse, load_cohort
from tcga_cuts.base.notes import Notes
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.numerics.panel.ranks import Ranking, value_levels
from tcga_cuts.numerics.survival.scores import harrell_c
from tcga_cuts.study.models.carrying import Carrying
from tcga_cuts.study.models.prediction import predict

FOLDS = 5
WRONG_SCALES = {
    "log2": lambda values: np.log2(values + 1),
    "z-scores": lambda values: (values - values.mean(axis=0)) / values.std(axis=0).clip(1e-9),
    "× 1,000": lambda values: values * 1000,
}


def held_out(cohort: Cohort, methods: str, is_linear: bool) -> list[dict[str, object]]:
    """A row for each fold and method. Each sample's scale is judged alone, whatever batch it is in."""
    fold_of, rows = np.random.default_rng(0).permutation(len(cohort.samples)) % FOLDS, []
    scales = {"right": np.asarray} | (WRONG_SCALES if is_linear else {})
    for fold in range(sized(FOLDS, quick=1)):
        tested = np.flatnonzero(fold_of == fold)
        results = analyse(
            cohort.without(dict.fromkeys(tested.tolist(), "held out")), until="fit", methods=methods, jobs=1
        )
        new, clinical = cohort.expression.take(tested), cohort.clinical.iloc[tested]
        for method, saved in results.models.items():
            if not saved.genes:
                continue
            row = {"cohort": cohort.name, "method": method}
            for name, change in scales.items():
                changed = replace(new, values=change(new.values.astype(np.float64)), unit="")
                row[name] = len(
                    predict(saved._model, changed, clinical, "", Carrying(), Notes()).unscored
                ) / len(tested)
            if saved._model.on_ranks:
                row["saved C less fitted C"] = _loss(cohort, results, tested)
            rows.append(row)
    return rows


def _loss(cohort: Cohort, results, tested: np.ndarray) -> float:
    """The fitted score ranks a new value among all the training values, and the saved one among 21."""
    model, training = results.models["ridge-all"]._model, results._analysis.study.cohort.expression
    new, outcome = cohort.expression.take(tested), cohort.survival.take(tested)
    saved = predict(model, new, cohort.clinical.iloc[tested], "", Carrying(trust_scale=True), Notes())
    learned = results._analysis.split.all_genes
    known = training.values[:, learned.ranking.genes]
    stacked = value_levels(np.vstack([known, saved.genes.values.astype(known.dtype)]))
    ranking = Ranking(stacked, np.arange(len(known)), np.arange(known.shape[1]))
    fitted = learned.ridge.weights @ ranking.ranks(np.arange(len(known), stacked.shape[1]))
    return harrell_c(outcome, saved.score) - harrell_c(outcome, fitted.astype(np.float64))


def main() -> None:
    logging.disable(logging.WARNING)
    rows = held_out(
        larger_cohort("KIRC TPM"), sized("ridge-all,panel,binilasso,minilasso", quick="ridge-all"), True
    )
    for options in sized((family("breast") | family("glioma")).values(), quick=()):
        rows += held_out(load_cohort(**options), "ridge-all,panel", options["name"] == "gbm")
    means = pd.DataFrame(rows).groupby(["cohort", "method"], sort=False).mean()
    print("The share of held-out patients who are stopped, by the scale that they are given on.\n")
    print(means.round(4).to_string(na_rep=""))
    is_met = (
        means["right"].max() <= 0.01
        and means[list(WRONG_SCALES)].min(axis=None) >= 0.95
        and means["saved C less fitted C"].abs().max() <= 0.005
    )
    finish(not is_met)


if __name__ == "__main__":
    main()
