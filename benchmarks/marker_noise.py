"""How often each p-value of `marker` is below 0.05 for 1,000 markers of noise. All cohorts are synthetic.

Age has a strong effect, and the treatment one of its own. The markers are amounts, with ties.
"""

import logging
from collections.abc import Iterator

import numpy as np
import pandas as pd

import tcga_cuts
from benchmarks.forms import ARGUMENTS, finish, sized
from tcga_cuts.cohort.cohort import Cohort

BATCHES, MARKERS = sized(5, quick=1), sized(200, quick=4)  # each batch has its own patients
PATIENTS, LEAST, MOST = sized(300, quick=100), 0.03, 0.07
NAMES = [f"NOISE{number}" for number in range(MARKERS)]
DESIGNS = {"plain": {}, "strata-and-entry": {"strata": "centre", "entry": "entered"}}

Rates = Iterator[tuple[str, pd.Series]]


def noise_cohort(seed: int, **design: str) -> Cohort:
    rng = np.random.default_rng(seed)
    age, is_treated, centre = rng.normal(60, 10, PATIENTS), *rng.integers(2, size=(2, PATIENTS))
    risk = np.exp(0.05 * (age - 60) - 0.4 * is_treated + 0.5 * centre * ("strata" in design))
    entered = rng.integers(0, 500, PATIENTS) * ("entry" in design)
    death, censoring = rng.exponential(2000 / risk), rng.exponential(1500, PATIENTS)
    table = {
        "sample": [f"cohort{seed}-{row}" for row in range(PATIENTS)],
        "days": entered + np.ceil(np.minimum(death, censoring)),
        "event": (death < censoring).astype(int),
        "age": age,
        "arm": np.where(is_treated, "drug", "placebo"),
        "centre": np.where(centre, "north", "south"),
    }
    genes = {f"NOISE{number}": rng.lognormal(3, 0.8, PATIENTS).round(1) for number in range(10 * MARKERS)}
    entry = {"entered": entered} if "entry" in design else {}
    return tcga_cuts.load_cohort(expression=pd.DataFrame(table | entry | genes), unit="tpm", **design)


def of_one_cohort(cohort: Cohort) -> Rates:
    best = tcga_cuts.marker(NAMES, cohort, covariates="age").table
    alone, adjusted = (best[(best["group"] == "high") & (best["adjusted"] == own)] for own in (False, True))
    yield "Best cut", alone["p_value"]
    yield "Best cut, adjusted", adjusted["p_value"]
    yield "Best cut, proportional hazards", adjusted["ph_p"]
    found = tcga_cuts.marker(NAMES, cohort, covariates="age", treatment="arm")
    high, uncut = (found.table.query(f"group == '{group}' and adjusted") for group in ("high", "per_sd"))
    yield "Median, log-rank", high["logrank_p"]
    yield "Median, adjusted", high["p_value"]
    yield "Median, proportional hazards", high["ph_p"]
    yield "Uncut, adjusted", uncut["p_value"]
    interaction = found.tables["interaction"].query("group == 'high'")
    yield "Interaction", interaction["interaction_p"]
    yield "Interaction, uncut", interaction["uncut_interaction_p"]
    yield (
        "Tertiles, log-rank",
        tcga_cuts.marker(NAMES, cohort, cut="tertiles").table.query("group == 'high'")["logrank_p"],
    )
    sets = {f"set{first}": cohort.expression.genes[first::MARKERS][:5] for first in range(MARKERS)}
    found = tcga_cuts.marker("all", cohort, signature=sets, cut="median", covariates="age")
    yield "Signature among random sets", found.tables["signature"]["random_p"]


def of_three_cohorts(seed: int) -> Rates:
    cohorts = [noise_cohort(100 + 3 * seed + number) for number in range(3)]
    table = tcga_cuts.marker(NAMES, cohorts, cut="median").table.query("cohort == 'pooled'")
    yield "Pooled over three, median", table.query("group == 'high'")["p_value"]
    # At best cuts, the pooled claim is that of the uncut marker. A ratio is in logarithms, as that one is.
    ratios = [f"{name}/NOISE{MARKERS + number}" for number, name in enumerate(NAMES)]
    table = tcga_cuts.marker(ratios, cohorts, cut="median").table.query("cohort == 'pooled'")
    yield "Pooled over three, uncut", table.query("group == 'per_sd'")["p_value"]


def main() -> None:
    logging.disable(logging.WARNING)
    print("| Design | p-value | Markers | Below 0.05 |\n|---|---|---|---|")
    missed = []
    for design in ARGUMENTS or sized([*DESIGNS, "pooled"], quick=["plain", "pooled"]):
        found: dict[str, list[float]] = {}
        for seed in range(BATCHES):
            rates = (
                of_three_cohorts(seed)
                if design == "pooled"
                else of_one_cohort(noise_cohort(seed, **DESIGNS[design]))
            )
            for name, p_values in rates:
                found.setdefault(name, []).extend(p_values)
        for name, p_values in found.items():
            share = float(np.mean(np.array(p_values) < 0.05))
            print(f"| {design} | {name} | {len(p_values):,} | {share:.1%} |", flush=True)
            missed += [] if LEAST <= share <= MOST else [f"{design}: {name}"]
    finish(missed and f"Outside {LEAST:.0%} to {MOST:.0%}: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
