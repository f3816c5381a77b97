"""Run with release a77aaf1, in this folder. Never run it with a later one: the files show that it reads them.

Models of format 2, fitted on synthetic raw counts with strata and competing events, and their predictions.
"""

import gzip
import runpy
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

METHODS = ("panel", "binilasso", "ridge")


def with_design(table):
    rows = np.arange(len(table))
    event = np.where((table["event"] == 0) & (rows % 3 == 0), 2, table["event"])
    return table.assign(event=event, site=np.where(rows % 2, "north", "south"))


if __name__ == "__main__":
    first = runpy.run_path("../make.py")
    command, synthetic_counts = first["command"], first["synthetic_counts"]
    with tempfile.TemporaryDirectory() as name:
        folder, found = Path(name), []
        with_design(synthetic_counts(0, 200)).to_csv(folder / "training.csv", index=False)
        with_design(synthetic_counts(1, 20)).to_csv("new.csv.gz", index=False)
        options = (
            f"--methods {','.join(METHODS)} --covariates age --strata site --event-value 1 "
            "--competing-value 2 --top 2 --time-unit months --jobs 1"
        )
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
