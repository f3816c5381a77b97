"""The model of all genes, and its panel, carried between every two cohorts of a cancer with no outcome there.

`python -m benchmarks.carrying [FAMILY...]`. The peer is release a77aaf1's best route.
"""

import logging
import subprocess
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.families import family
from benchmarks.forms import ARGUMENTS, QUICK, finish, sized
from benchmarks.measuring import show
from tcga_cuts import analyse, load_cohort
from tcga_cuts.base.notes import Notes
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.numerics.survival.scores import harrell_c
from tcga_cuts.study.models.adapting import adapt
from tcga_cuts.study.models.carrying import Carrying
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.prediction import predict

HERE = Path(__file__).parent
TARGETS = {"breast": {"ridge-all": 0.60, "panel": 0.595}, "glioma": {"ridge-all": 0.565, "panel": 0.565}}
SMALL_REFERENCE, MOST_LOST, DRAWS = 20, 0.015, sized(3, quick=1)


def carried(model: Model, cohort: Cohort, reference: np.ndarray, scored: np.ndarray) -> dict[str, tuple]:
    """By method, the C-index among the rows `scored`, and the share of them that the scale check stopped.

    A patient's result does not depend on the batch, as the tests show, so they are scored together.
    """
    models = adapt(model, cohort.expression.take(reference), cohort.name, Carrying(), 15, Notes()).models
    patients, found = cohort.expression.take(scored), {}
    for method, own in models.items():
        score = predict(own, patients, cohort.clinical.iloc[scored], cohort.name, Carrying(), Notes()).score
        known = np.isfinite(score)
        found[method] = harrell_c(cohort.survival.take(scored[known]), score[known]), 1 - known.mean()
    return found


def measure(name: str) -> pd.DataFrame:
    wanted = list(family(name).values())[sized(0, quick=-2) :]
    cohorts = [load_cohort(**options) for options in wanted]
    models = {
        cohort.name: analyse(cohort, until="fit", methods="ridge-all", jobs=1).models["ridge-all"]._model
        for cohort in cohorts
    }
    rows = []
    for training, other in permutations(cohorts, 2):
        everyone = np.arange(len(other.samples))
        splits = [("whole", everyone, everyone)]
        for draw in range(DRAWS):
            few = np.sort(np.random.default_rng(draw).permutation(everyone)[:SMALL_REFERENCE])
            splits.append(("small", few, np.setdiff1d(everyone, few)))
        for kind, reference, scored in splits:
            found = carried(models[training.name], other, reference, scored)
            rows += [(training.name, other.name, kind, method, *figures) for method, figures in found.items()]
    return pd.DataFrame(rows, columns=["from", "to", "reference", "method", "c_index", "stopped"])


def main() -> None:
    logging.disable(logging.WARNING)
    rows = []
    for name in ARGUMENTS or sized(list(TARGETS), quick=["glioma"]):
        means = measure(name).groupby(["method", "reference"])[["c_index", "stopped"]].mean()
        for method, target in TARGETS[name].items():
            (whole, _), (small, stopped) = means.loc[method, "whole"], means.loc[method, "small"]
            rows.append((f"{name}, {method}", f"{whole:.3f}", f"≥ {target}", whole >= target))
            measured = f"{small:.3f}, with {stopped:.2%} stopped"
            rows.append(
                (f"{name}, {method}, 20 samples", measured, f"within {MOST_LOST}", small >= whole - MOST_LOST)
            )
        if (released := HERE / ".released" / "bin" / "python").exists() and not QUICK:
            theirs = subprocess.run(
                [released, HERE / "carrying_released.py", name], check=True, stdout=subprocess.PIPE, text=True
            )
            rows.append((f"{name}, a77aaf1 refitted on the shared genes", theirs.stdout.strip(), "", None))
    print("| Mean C-index over ordered pairs | Measured | Target | Met |\n|---|---|---|---|")
    show(rows)
    finish(not all(met for *_, met in rows if met is not None))


if __name__ == "__main__":
    main()
