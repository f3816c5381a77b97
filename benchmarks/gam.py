"""Time the Cox-GAM against mgcv's (cox.ph, REML) on 20 genes: `python -m benchmarks.gam [COHORT...]`.

It reads the paper's tables from the folder in TCGA_CUTS_TEST_DATA, and makes a synthetic cohort without it.
"""

import os
import subprocess
import tempfile
import timeit
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.forms import ARGUMENTS, QUICK, sized
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.smooth.gam import fit_gam

GENES = 20
REPEATS = sized(3, quick=1)


def paper_cohort(path: Path) -> tuple[np.ndarray, Survival]:
    table = pd.read_csv(path)
    values = table.drop(columns=["barcode", "vital_status", "tte"]).to_numpy()[:, :GENES]
    return values, Survival(table["tte"].to_numpy(), table["vital_status"].to_numpy() == 1)


def synthetic_cohort(rows: int = 600) -> tuple[np.ndarray, Survival]:
    rng = np.random.default_rng(0)
    values = rng.normal(size=(rows, GENES))
    eta = 0.3 * values[:, :5].sum(axis=1) + 0.5 * np.sin(2 * values[:, 5:8]).sum(axis=1)
    death, lost = rng.exponential(np.exp(-eta)), rng.exponential(size=rows)
    return values, Survival(np.minimum(death, lost), death <= lost)


def run_mgcv(values: np.ndarray, outcome: Survival, threads: int) -> pd.DataFrame:
    if QUICK:
        return pd.DataFrame({"seconds": np.nan, "edf": np.nan, "eta": np.full(len(values), np.nan)})
    table = pd.DataFrame(values).add_prefix("gene").assign(time=outcome.time, event=outcome.event.astype(int))
    limits = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], str(threads))
    with tempfile.TemporaryDirectory() as folder:
        given, result = Path(folder) / "cohort.csv", Path(folder) / "fit.csv"
        table.to_csv(given, index=False)
        command = ["Rscript", str(Path(__file__).with_suffix(".R")), str(given), str(result), str(threads)]
        subprocess.run(command, check=True, env=os.environ | limits)
        return pd.read_csv(result)


def table_row(name: str, values: np.ndarray, outcome: Survival, threads: int) -> str:
    no_covariates = values[:, :0]
    with threadpool_limits(threads):
        fit = fit_gam(values, outcome, no_covariates)
        ours = np.median(
            timeit.repeat(lambda: fit_gam(values, outcome, no_covariates), number=1, repeat=REPEATS)
        )
    peer = run_mgcv(values, outcome, threads)
    theirs = peer["seconds"][0]
    correlation = np.corrcoef(fit.linear_predictor(values, no_covariates), peer["eta"])[0, 1]
    return (
        f"| {name} | {threads} | {ours:.3f} | {theirs:.1f} | {theirs / ours:.0f}× "
        f"| {correlation:.4f} | {fit.total_edf:.1f} | {peer['edf'][0]:.1f} |"
    )


def main() -> None:
    if folder := os.environ.get("TCGA_CUTS_TEST_DATA"):
        cohorts = {
            name: paper_cohort(Path(folder) / "paper" / f"{name}.csv") for name in ARGUMENTS or ["kirc"]
        }
    else:
        cohorts = {"synthetic": synthetic_cohort()}
    print("| Cohort | Threads | tcga-cuts (s) | mgcv (s) | Ratio | Correlation | edf | mgcv's edf |")
    print("|---|---|---|---|---|---|---|---|")
    for name, (values, outcome) in cohorts.items():
        for threads in (1, 2):
            print(table_row(name, values, outcome, threads), flush=True)


if __name__ == "__main__":
    main()
