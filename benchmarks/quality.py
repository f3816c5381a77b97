"""Held-out C-index, IBS and number of cuts under `nested`, for every method and for other defaults."""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.forms import ARGUMENTS, finish, sized
from benchmarks.real_cohorts import LARGER_COHORTS, larger_cohort
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import CHOICES, METHODS
from tcga_cuts.study.evaluation.comparison import plan_comparison, score_fit, training_split
from tcga_cuts.study.preparation import prepare

FOLDS = sized(10, quick=2)
COHORTS = sized(list(LARGER_COHORTS), quick=["GSE3143"])
BASE = METHODS["binilasso"].label


def score_all(dataset, task):
    methods, repeat, fold = task
    plan = plan_comparison(Split(dataset, Settings(seed=repeat, folds=FOLDS)), (), 1.0)
    split = training_split(plan, fold)
    fits = {METHODS[name].label: (split, METHODS[name].fit(split)) for name in methods}
    for label, method, change in [
        ("biniLasso, screen on ranks", "binilasso", {"screen_on": "ranks"}),
        ("miniLasso, converged stage 1", "minilasso", {"stage_one": "converged"}),
    ]:
        other = training_split(replace(plan, settings=replace(plan.settings, **change)), fold)
        fits[label] = other, METHODS[method].fit(other)

    held_out = np.flatnonzero(plan.folds == fold)
    scores = {label: score_fit(plan, *fit, held_out) for label, fit in fits.items()}
    return [(label, repeat, fold, own.c_index, own.ibs, own.n_cuts) for label, own in scores.items()]


def difference(table, metric, label):
    """From biniLasso on the same folds, with a standard error corrected for overlapping training sets."""
    wide = table.pivot(index=["cohort", "repeat", "fold"], columns="method", values=metric)
    paired = (wide[label] - wide[BASE]).groupby("cohort")
    variance = paired.var() * (1 / paired.count() + 1 / (FOLDS - 1))
    return f"{paired.mean().mean():+.4f} ± {np.sqrt(variance.sum()) / len(variance):.4f}"


def main():
    from benchmarks.quality import score_all  # workers cannot import it from __main__

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=sized(3, quick=1))
    parser.add_argument("--forest", action="store_true", help="add `forest`, which takes most of the time")
    given = parser.parse_args(ARGUMENTS)
    methods = [name for name in (*CHOICES, "cgam") if given.forest or name != "forest"]
    tasks = [(methods, repeat, fold) for repeat in range(given.repeats) for fold in range(FOLDS)]
    rows = []
    with Runner(sized(None, quick=1)) as runner:
        for name in COHORTS:
            dataset = prepare(larger_cohort(name), Settings()).dataset
            scored = runner.map(score_all, dataset, tasks, key=name, description=name)
            rows += [(name, *row) for fold in scored for row in fold]
    table = pd.DataFrame(rows, columns=["cohort", "method", "repeat", "fold", "c_index", "ibs", "n_cuts"])
    means = table.groupby(["method", "cohort"], sort=False).mean()
    rule = "|---" * (len(COHORTS) + 3) + "|"
    for metric, title, digits in [("c_index", "C-index", 3), ("ibs", "IBS", 3), ("n_cuts", "Cuts", 1)]:
        print(f"| {title} | {' | '.join(COHORTS)} | Mean | Against {BASE} ± SE |\n{rule}")
        for label in table["method"].unique():
            own = means.loc[label, metric]
            if own.any():
                figures = " | ".join(f"{value:.{digits}f}" for value in (*own, own.mean()))
                compared = "" if label == BASE or metric == "n_cuts" else difference(table, metric, label)
                print(f"| {label} | {figures} | {compared} |")
        print()
    finish(means.loc[METHODS["panel"].label, "c_index"].mean() < 0.65)


if __name__ == "__main__":
    main()
