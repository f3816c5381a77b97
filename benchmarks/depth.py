"""False findings from sequencing depth alone, and from a curved covariate. All cohorts are synthetic."""

import logging
import sys

import numpy as np

from benchmarks.forms import ARGUMENTS, QUICK, sized
from tcga_cuts import load_cohort
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.scan.genome import scan_genes
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.study.diagnostics.claims import winners_among
from tcga_cuts.study.evaluation.comparison import plan_comparison, score_fold
from tcga_cuts.study.preparation import prepare
from tcga_cuts.study.scan.scanning import FDR
from tests.cohort.synthetic_confounding import curved_age, depth_only

SEEDS, MOST_FALSE = sized(20, quick=1), 2
COHORTS = {
    "whole": lambda seed: depth_only(seed),
    "fractional": lambda seed: depth_only(seed, "expected"),
    "logged": lambda seed: depth_only(seed, "log2"),
    "few-reads": lambda seed: depth_only(seed, reads=2),
    "curved-age": curved_age,
}


def findings(name: str, seed: int) -> tuple[bool, bool, bool, float]:
    """Whether the scan finds a gene, a method is said to win, and depth is warned of; and ridge-all's C."""
    table = COHORTS[name](seed)
    settings = Settings(covariates=("age",) if "age" in table else (), folds=sized(10, quick=2))
    study = prepare(load_cohort(expression=table), settings)
    scan = scan_genes(study.dataset.values, Scoring(study.cohort.survival, study.dataset.covariates))
    plan = plan_comparison(Split(study.dataset, settings), study.methods, 1.0)
    folds = [score_fold(plan, fold) for fold in range(settings.folds)]
    c_index = {method: np.array([fold[method].c_index for fold in folds]) for method in plan.methods}
    winners = winners_among(c_index)
    is_warned = any("sequencing depth" in line for line in study.cohort.origin.warnings)
    return (scan.q_value < FDR).any(), bool(winners), is_warned, np.nanmean(c_index["ridge-all"])


def main() -> None:
    logging.disable(logging.WARNING)
    print("| Cohorts | Scan finds a gene | A method wins | Warned of depth | C of all genes |")
    print("|---|---|---|---|---|")
    worst = 0
    for name in ARGUMENTS or sized(list(COHORTS), quick=["few-reads"]):
        found, wins, warned, c_index = np.sum([findings(name, seed) for seed in range(SEEDS)], axis=0)
        counts = " | ".join(f"{number:.0f} of {SEEDS}" for number in (found, wins, warned))
        print(f"| {name} | {counts} | {c_index / SEEDS:.3f} |", flush=True)
        worst = max(worst, found, wins)
    sys.exit(bool(worst > MOST_FALSE and not QUICK))


if __name__ == "__main__":
    main()
