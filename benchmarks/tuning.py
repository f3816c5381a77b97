"""Choosing cuts by 10-fold cross-validation, against cv.glmnet with its defaults, on the same folds.

Our time runs from raw expression to the refit, miniLasso's first stage included. glmnet gets its matrix
ready-made. Neither side uses a second thread: tcga-cuts spends its cores on whole folds and resamples.
"""

import timeit

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.forms import QUICK, sized
from benchmarks.peers import GLMNET, run_peer
from benchmarks.real_cohorts import data_folder
from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.cutting.selection import deviance_fold, tune
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.fitting.folds import assign_folds
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.minilasso import UnivariateLasso
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tests.numerics.reference.values import paper_table

SETTINGS = Settings(protocol="paper", max_cuts=None, top=None)
KINDS = {"binilasso": Lasso, "minilasso": UnivariateLasso}


def row(cohort, method):
    genes, outcome = paper_table(data_folder(), cohort)
    dataset = Dataset.of(genes.to_numpy()[:, : sized(None, quick=5)], outcome)
    folds = assign_folds(outcome.event, dataset.units, sized(10, quick=2), (0,))

    def split():
        return Split(dataset, SETTINGS, folds=folds)

    def formulate(part):
        return KINDS[method](part.sample, part.train, part.candidate_terms, SETTINGS)

    early = METHODS[method].fit(split()).curve
    ours = np.median(timeit.repeat(lambda: METHODS[method].fit(split()), number=1, repeat=sized(5, quick=1)))
    started = timeit.default_timer()
    whole = tune(split(), formulate, deviance_fold, "min", stop_early=False)[2]
    unstopped = timeit.default_timer() - started

    lasso = formulate(split())
    x = lasso.design.dense.T if method == "minilasso" else lasso.terms.indicators(dataset.values)
    arrays = {"x": x, "time": outcome.time, "event": outcome.event, "folds": folds}
    theirs, step = (np.nan, np.nan) if QUICK else run_peer(GLMNET, method, **arrays)
    steps = f"{early.chosen + 1}, {whole.chosen + 1}, {step:.0f}"
    return (
        f"| {cohort.upper()} | {METHODS[method].label} | {ours:.2f} | {theirs:.1f} | {theirs / ours:.0f}× "
        f"| {unstopped:.1f} | {theirs / unstopped:.0f}× | {steps} |"
    )


if __name__ == "__main__":
    print(
        "| Table | Method | tcga-cuts (s) | cv.glmnet (s) | Ratio | Whole path (s) | Ratio | Steps chosen |"
    )
    print("|---|---|---|---|---|---|---|---|")
    with threadpool_limits(1):
        for name in KINDS:
            for table in sized(["gbm", "kirc"], quick=["gbm"]):
                print(row(table, name), flush=True)
