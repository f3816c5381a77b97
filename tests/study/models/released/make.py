"""Run with release aa01d82, in this folder. Never run it with a later one: the files show that it reads them.

A model of each method, fitted on synthetic raw counts, and that release's predictions for new samples.
"""

import gzip
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

METHODS = ("binilasso", "minilasso", "binacox", "median", "maxstat", "ridge", "clinical")


def synthetic_counts(seed, rows):
    rng = np.random.default_rng(seed)
    level = np.exp(rng.normal(0, 0.6, (rows, 210)))
    counts = rng.poisson(level * rng.uniform(90, 130, (rows, 1)))
    table = pd.DataFrame(counts, columns=[f"GENE{number}" for number in range(210)])
    age = rng.integers(40, 80, rows)
    death = rng.exponential(60 * np.exp(-2.0 * (level[:, 0] > 1) + 1.5 * (level[:, 1] > 1) - (age - 60) / 30))
    lost = rng.uniform(20, 120, rows)
    names = [f"SYNTHETIC-{seed}-{row}" for row in range(rows)]
    followed = {"time": np.ceil(np.minimum(death, lost)), "event": (death <= lost) * 1}
    return pd.DataFrame({"sample": names, **followed, "age": age}).join(table)


def command(*words):
    subprocess.run([sys.executable, "-m", "tcga_cuts", *map(str, words)], check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder, found = Path(name), []
        synthetic_counts(0, 200).to_csv(folder / "training.csv", index=False)
        synthetic_counts(1, 20).to_csv("new.csv.gz", index=False)
        options = f"--methods {','.join(METHODS[:-1])} --covariates age --top 2 --time-unit months --jobs 1"
        command("fit", "--expression", folder / "training.csv", *options.split(), "--out", folder)
        for method in METHODS:
            model = folder / "models" / f"{method}.json"
            Path(f"{method}.json.gz").write_bytes(gzip.compress(model.read_bytes(), mtime=0))
            for transfer in ("none", "quantile"):
                command(
                    "predict", model, "--expression", "new.csv.gz", "--transfer", transfer, "--out", folder
                )
                own = pd.read_csv(folder / "predictions.csv", float_precision="round_trip")
                found.append(own.assign(method=method, transfer=transfer))
        pd.concat(found).to_csv("predictions.csv.gz", index=False)
