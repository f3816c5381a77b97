"""`pool` on the real families and on noise: `python -m benchmarks.pooling [left_out shuffled]`."""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.families import family
from benchmarks.forms import ARGUMENTS, QUICK, finish, sized
from benchmarks.measuring import Row, show
from tcga_cuts import load_cohort, pool
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.study.scan.scanning import FDR

TARGETS = {"breast": {"ridge-all": 0.64, "panel": 0.63}, "glioma": {"ridge-all": 0.595, "panel": 0.595}}
SHUFFLES, MOST_FALSE = sized(100, quick=1), 8
FEWER_GENES = sized(1500, quick=200)


def left_out() -> Iterator[Row]:
    for name in sized(list(TARGETS), quick=["glioma"]):
        cohorts = (load_cohort(**own) for own in list(family(name).values())[sized(0, quick=-2) :])
        means = pool(cohorts if not QUICK else map(_thinned, cohorts), compare="none", jobs=sized(2, quick=1))
        for method, mean in means.left_out.groupby("method")["c_index"].mean().items():
            target = TARGETS[name][str(method)]
            yield f"{name}: mean C of {method}", f"{mean:.3f}", f"≥ {target}", mean >= target


def shuffled() -> Iterator[Row]:
    """Real expression, with each cohort's outcomes dealt out again among its own patients."""
    for name in sized(list(TARGETS), quick=["glioma"]):
        small = [own for cohort, own in family(name).items() if cohort not in ("brca", "metabric")]
        cohorts = [_thinned(load_cohort(**own)) for own in small[sized(0, quick=-2) :]]
        claims = finds = 0
        for seed in range(SHUFFLES):
            rng = np.random.default_rng(seed)
            dealt = [
                replace(own, outcome=own.outcome.take(rng.permutation(len(own.samples)))) for own in cohorts
            ]
            results = pool(dealt, compare="none", jobs=1)
            claims += "does not clearly predict" not in results.verdict
            finds += bool((results.scan["q_value"] < FDR).any())
        for what, number in ("the verdict claims signal", claims), ("the scan finds a gene", finds):
            yield (
                f"{name}, shuffled: {what}",
                f"{number} of {SHUFFLES}",
                f"≤ {MOST_FALSE}",
                number <= MOST_FALSE,
            )


def _thinned(cohort: Cohort) -> Cohort:
    """The genes whose symbols come first in the alphabet, which cohorts therefore share."""
    symbols = pd.Series(cohort.expression.symbols).str.upper()
    named = symbols[symbols.str.match("[A-Z]")].sort_values().index[:FEWER_GENES]
    return cohort.without_genes(
        dict.fromkeys(symbols.index.difference(named).tolist(), "not among the first")
    )


def main() -> None:
    logging.disable(logging.WARNING)
    parts = {"left_out": left_out, "shuffled": shuffled}
    rows = [row for name in ARGUMENTS or parts for row in parts[name]()]
    print("| | Measured | Target | Met |\n|---|---|---|---|")
    show(rows)
    finish(not all(met for *_, met in rows))


if __name__ == "__main__":
    main()
