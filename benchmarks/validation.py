"""How the time of `validate` grows with the patients: `python -m benchmarks.validation [--quick]`.

The cohorts are synthetic, and no two times are tied. Each model is validated on as many new patients as it
was fitted to, so its baseline hazard grows too. The time is that of the whole command but Python's start.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import tcga_cuts
from benchmarks.forms import finish, sized
from benchmarks.measuring import Row, show

PATIENTS, MOST = sized(6_000, quick=100), 15  # times the time, for ten times the patients
DESIGNS = {
    "plain": ({}, {}),
    "covariate, strata and competing events": (
        {"event_value": "1", "competing_value": "2"},
        {"covariates": ["age"], "strata": ["site"]},
    ),
}


def write_cohort(file: Path, patients: int, seed: int, competing: bool) -> Path:
    rng = np.random.default_rng(seed)
    genes, age = rng.normal(8, 1, (patients, 5)), rng.normal(60, 10, patients)
    hazards = np.exp((genes[:, :3] - 8) @ [0.5, -0.4, 0.3]), np.exp((age - 60) / 20) / 2, np.ones(patients)
    ends = rng.exponential(3000 / np.array(hazards))
    table = pd.DataFrame(genes).add_prefix("GENE").rename(index=f"C{seed}-{{}}".format).rename_axis("id")
    kind = np.array([1, 2 if competing else 0, 0])[ends.argmin(axis=0)]
    site = rng.choice(["north", "south"], patients)
    table.assign(days=ends.min(axis=0), event=kind, age=age, site=site).to_csv(file)
    return file


def seconds(folder: Path, patients: int, design: str) -> float:
    reading, fitting = DESIGNS[design]
    training, new = (write_cohort(folder / f"{seed}.csv", patients, seed, bool(reading)) for seed in (0, 1))
    cohort = tcga_cuts.load_cohort(expression=training, **reading)
    model = tcga_cuts.analyse(cohort, until="fit", methods=["ridge"], jobs=1, **fitting).models["ridge"]
    start = time.process_time()
    model.validate(tcga_cuts.load_cohort(expression=new, **reading)).save(folder / "validation")
    return time.process_time() - start


def growth(folder: Path, design: str) -> Row:
    short, long = (seconds(folder, patients, design) for patients in (PATIENTS, 10 * PATIENTS))
    what = f"{10 * PATIENTS:,} patients against {PATIENTS:,}: {design}"
    return (
        what,
        f"{long:.1f} s against {short:.1f} s: {long / short:.1f}×",
        f"≤ {MOST}×",
        long <= MOST * short,
    )


if __name__ == "__main__":
    print("| `validate`, CPU time | Measured | Target | Met |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        seconds(Path(scratch), 100, "plain")  # imports and compiles
        rows = [growth(Path(scratch), design) for design in sized(list(DESIGNS), quick=list(DESIGNS)[1:])]
    show(rows)
    finish(not all(met for *_, met in rows))
