"""How well selection frequencies and position intervals behave, on synthetic cohorts with known cuts.

`python -m benchmarks.stability [--hazard-ratios A B ...] [--cohorts N] [--resamples B] [--method NAME]`
"""

import argparse
import math

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import binomtest

from benchmarks.forms import ARGUMENTS, sized
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.study.evaluation.stability import (
    FoundCut,
    cut_stability,
    found_cuts,
    resampled_split,
    resampling,
)
from tcga_cuts.study.simulation.cohorts import Truth, draw_patients

PATIENTS, GENES, TOP = 400, 200, 10
NEAR = 0.25  # SD
STABLE = 0.8


def measure_cohort(
    number: int, hazard_ratios: list[float], method: str, resamples: int, runner: Runner
) -> tuple[list[dict], dict]:
    """A row for each true cut, and one for the genes without effect."""
    rng = np.random.default_rng(number)
    count = len(hazard_ratios)
    active, cuts = np.arange(count) * (GENES // count), ndtri(rng.uniform(0.25, 0.75, count))
    jumps = np.log(hazard_ratios) * rng.choice([-1, 1], count)
    truth = Truth(GENES, active, cuts[:, None], np.column_stack([np.zeros(count), jumps]))
    dataset = Dataset.of(*draw_patients(truth, PATIENTS, rng))

    settings = Settings(methods=(method,), top=TOP, bootstrap=resamples, seed=number)
    split = Split(dataset, settings)
    reported = found_cuts(split, METHODS[method].fit(split))
    with resampling(dataset, settings, runner) as found:
        again = [own[method] for own in found()]
    screened = [resampled_split(dataset, settings, at).genes for at in range(resamples)]
    stability = {}
    for gene in {cut.gene for cut in reported}:
        own = [cut for cut in reported if cut.gene == gene]
        stability |= zip(own, cut_stability(own, dataset.values[:, gene], again), strict=True)

    rows = []
    for true in map(FoundCut, active, cuts, jumps):
        row = {
            "hazard_ratio": round(math.exp(abs(true.coef)), 1),
            "screened": np.mean([true.gene in genes for genes in screened]),
            "selected": np.mean([bool(_like(true, found)) for found in again]),
            "selected_near": np.mean([bool(_like(true, found, NEAR)) for found in again]),
            "covered": math.nan,
            "width": math.nan,
        }
        if own := _like(true, reported):  # the strongest, since a user cannot know which is nearest
            _, _, low, high = stability[max(own, key=lambda cut: abs(cut.coef))]
            if math.isfinite(low):
                row |= {"covered": float(low <= true.cut <= high), "width": high - low}
        rows.append(row)
    inert = set(range(GENES)) - set(active)
    noise = {
        "selected": np.mean([len(inert & {cut.gene for cut in found}) for found in again]) / len(inert),
        "reported": [own.selection_frequency for cut, own in stability.items() if cut.gene in inert],
    }
    return rows, noise


def _like(true: FoundCut, found: list[FoundCut], reach: float = math.inf) -> list[FoundCut]:
    own = [cut for cut in found if cut.gene == true.gene and cut.coef * true.coef > 0]
    return [cut for cut in own if abs(cut.cut - true.cut) <= reach]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hazard-ratios", type=float, nargs="+", default=[3.0], help="one per true cut")
    parser.add_argument("--cohorts", type=int, default=sized(20, quick=1))
    parser.add_argument("--resamples", type=int, default=sized(Settings().bootstrap, quick=3))
    parser.add_argument("--method", default="binilasso")
    parser.add_argument("--jobs", type=int, default=sized(None, quick=1))
    given = parser.parse_args(ARGUMENTS)
    with Runner(given.jobs) as runner:
        results = [
            measure_cohort(number, given.hazard_ratios, given.method, given.resamples, runner)
            for number in range(given.cohorts)
        ]

    show_true_cuts(pd.DataFrame([row for rows, _ in results for row in rows]))
    show_noise([noise for _, noise in results])


def show_true_cuts(table: pd.DataFrame) -> None:
    print(f"| Hazard ratio | Cuts | Screened | Selected | Within {NEAR} SD | Covered (95% CI) | Width, SD |")
    print("|---|---|---|---|---|---|---|")
    for ratio, own in table.groupby("hazard_ratio"):
        covered, intervals = int(own["covered"].sum()), int(own["covered"].count())
        coverage = "no interval"
        if intervals:
            low, high = binomtest(covered, intervals).proportion_ci()
            coverage = f"{covered} of {intervals} ({low:.0%} to {high:.0%})"
        shares = " | ".join(f"{own[name].mean():.1%}" for name in ("screened", "selected", "selected_near"))
        print(f"| {ratio} | {len(own)} | {shares} | {coverage} | {own['width'].median():.2f} |")


def show_noise(cohorts: list[dict]) -> None:
    selected = np.mean([noise["selected"] for noise in cohorts])
    false = np.array([frequency for noise in cohorts for frequency in noise["reported"]])
    print(f"\nA gene without effect is selected in {selected:.1%} of resamples.")
    print(f"Cuts reported on such genes: {len(false)} in {len(cohorts)} cohorts.")
    if len(false):
        print(f"Their median frequency is {np.median(false):.0%}; {sum(false >= STABLE)} reach {STABLE:.0%}.")


if __name__ == "__main__":
    main()
