"""The time and memory of `pool`: the breast family beside a run of BRCA alone, and 30 synthetic cohorts."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.families import family
from benchmarks.forms import QUICK, finish, sized
from benchmarks.measuring import Row, show
from benchmarks.whole_runs import OURS, brca_words, timed

COHORTS, PATIENTS, GENES = sized((30, 200, 10_000), quick=(2, 60, 40))
MOST_GIGABYTES = 4


def breast(scratch: Path) -> Iterator[Row]:
    """Neither command has a parsed copy to start from."""
    tables = (
        "[[cohorts]]\n" + "".join(f"{key} = {json.dumps(str(value))}\n" for key, value in options.items())
        for options in family("breast").values()
    )
    (pipeline := scratch / "breast.toml").write_text("\n".join(tables))
    (seconds, memory), (alone, _) = timed(OURS, "pool", pipeline), timed(OURS, "run", *brca_words())
    measured = f"{seconds:.0f} s against {alone:.0f} s: {seconds / alone:.2f}"
    yield "Seven breast cohorts, beside the default run of BRCA", measured, "< 1", seconds < alone
    yield "Its memory", f"{memory:.2f} GB", f"< {MOST_GIGABYTES}", memory < MOST_GIGABYTES


def synthetic(scratch: Path) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    loadings = rng.normal(0, 0.4, (10, GENES))
    for number in range(COHORTS):
        factors = rng.normal(size=(PATIENTS, 10))
        values = (8 + factors @ loadings + rng.normal(size=(PATIENTS, GENES))).round(2)
        death, lost = rng.exponential(1500 * np.exp(-0.5 * factors[:, 0])), rng.uniform(500, 4000, PATIENTS)
        table = pd.DataFrame(values, columns=[f"SYN{gene:05}" for gene in range(GENES)])
        followed = {"days": np.ceil(np.minimum(death, lost)), "event": (death <= lost) * 1}
        pd.DataFrame({"sample": range(PATIENTS), **followed}).join(table).to_csv(
            scratch / f"{number}.csv", index=False
        )
    files = [scratch / f"{number}.csv" for number in range(COHORTS)]
    for count in sized((COHORTS // 3, COHORTS), quick=(COHORTS,)):
        seconds, memory = timed(
            OURS, "pool", *files[:count], *sized((), quick=("--jobs", 1, "--figures", "svg"))
        )
        sizes = f"{count} synthetic cohorts of {PATIENTS} patients × {GENES:,} genes"
        yield sizes, f"{seconds:.0f} s in {memory:.2f} GB", "", None


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        rows = [*synthetic(Path(folder)), *(() if QUICK else breast(Path(folder)))]
    print("| Two cores | Measured | Target | Met |\n|---|---|---|---|")
    show(rows)
    finish(any(met is False for *_, met in rows))
