"""The panel and the ridge model of all genes on whole transcriptomes, and on outcomes with no signal."""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.forms import ARGUMENTS, QUICK, finish, sized
from benchmarks.real_cohorts import GENOMES, genome_cohort, larger_cohort
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.study.diagnostics.claims import clear_winners
from tcga_cuts.study.evaluation.comparison import compare, plan_comparison, score_fold
from tcga_cuts.study.preparation import prepare

FOLDS = sized(10, quick=2)


def judged(folds):
    """Each method's C-index over the folds, and those that the verdict may say beat chance."""
    c_index = {method: np.array([fold[method].c_index for fold in folds]) for method in folds[0]}
    return c_index, clear_winners(c_index, "panel")


def score_shuffle(dataset, shuffle):
    order = np.random.default_rng(shuffle).permutation(len(dataset))
    split = Split(replace(dataset, outcome=dataset.outcome.take(order)), Settings(folds=FOLDS))
    plan = plan_comparison(split, split.settings.methods, 1.0)
    _, winners = judged([score_fold(plan, fold) for fold in range(plan.settings.folds)])
    return METHODS["panel"].fit(split).n_cuts == 0, bool(winners)


def genomes(runner: Runner, seeds: int) -> pd.DataFrame:
    rows = []
    for name in sized(GENOMES, quick=["NKI"]):
        dataset = prepare(larger_cohort(name) if QUICK else genome_cohort(name), Settings()).dataset
        for seed in range(seeds):
            split = Split(dataset, Settings(seed=seed, folds=FOLDS))
            folds = compare(plan_comparison(split, split.settings.methods, 1.0), runner).scores
            c_index, winners = judged(folds)
            for method, own in c_index.items():
                cuts = np.mean([fold[method].n_cuts for fold in folds])
                rows.append(
                    (name, method, np.nanmean(own), cuts, method in winners, split.all_genes.signal_p)
                )
    columns = ["cohort", "method", "c_index", "cuts", "beats_chance", "signal_p"]
    return pd.DataFrame(rows, columns=columns).groupby(["cohort", "method"], sort=False).mean()


def main() -> None:
    from benchmarks.panel import score_shuffle  # workers cannot import it from __main__

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=sized(3, quick=1))
    parser.add_argument("--shuffles", type=int, default=sized(100, quick=1))
    given = parser.parse_args(ARGUMENTS)
    with Runner(sized(None, quick=1)) as runner:
        means = genomes(runner, given.seeds)
        dataset = prepare(larger_cohort("GSE3143"), Settings()).dataset
        shuffles = runner.map(score_shuffle, dataset, range(given.shuffles), key="", description="Shuffling")

    print("| Cohort | Method | Held-out C | Cuts | Beats chance | Signal p |\n|---|---|---|---|---|---|")
    for (name, method), own in means.iterrows():
        figures = (
            f"{own.c_index:.3f} | {own.cuts:.1f} | {own.beats_chance * given.seeds:.0f} of {given.seeds}"
        )
        print(f"| {name} | {METHODS[method].label} | {figures} | {own.signal_p:.3f} |")
    empty, claims = np.mean(shuffles, axis=0)
    print(f"\nOf {given.shuffles} shuffles of GSE3143's outcomes, the panel is empty in {empty:.0%}.")
    print(f"The verdict says that some method beats chance in {claims:.0%}.")
    brca = means.loc[sized("BRCA counts", quick="NKI")]
    holds = brca.c_index["panel"] >= 0.64 and brca.c_index["ridge-all"] >= 0.69
    finish(not (holds and brca.beats_chance["panel"] == 1 and empty >= 0.85 and claims <= 0.05))


if __name__ == "__main__":
    main()
