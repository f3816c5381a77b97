"""Time screening against R's coxph + pec and coxph.fit: `python -m benchmarks.screening [--quick]`.

The cohort is synthetic, with BRCA's size and share of deaths. R runs on one core, on a sample of the genes.
"""

import os
import subprocess
import tempfile
import timeit
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.forms import QUICK, sized
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.screening.screen import Status, screen_genes

PATIENTS, GENES = sized((1_100, 60_660), quick=(200, 600))
R_FITTED, R_SCORED = 2_000, 100
REPEATS = sized(3, quick=1)


def synthetic_cohort(patients: int, genes: int) -> tuple[np.ndarray, Survival]:
    """Skewed like FPKM, half the genes with many zeros, one in ten prognostic, and times in days."""
    rng = np.random.default_rng(0)
    risk = rng.normal(size=patients)
    level, spread = rng.normal(0, 2, genes), rng.uniform(0.3, 1.5, genes)
    effect = rng.normal(0, 0.4, genes) * (rng.random(genes) < 0.1)
    zeros = rng.random(genes) * (rng.random(genes) < 0.5)
    values = np.empty((patients, genes), dtype=np.float32)
    for row, own_risk in zip(values, risk, strict=True):
        expressed = np.exp(level + spread * (rng.normal(size=genes) + effect * own_risk))
        row[:] = np.round(expressed * (rng.random(genes) > zeros), 4)
    death, lost = rng.exponential(8_000 * np.exp(-0.7 * risk)), rng.exponential(1_300, patients)
    return values, Survival(np.ceil(np.minimum(death, lost)), death <= lost)


def run_r(values: np.ndarray, outcome: Survival, scored: int) -> pd.DataFrame:
    if QUICK:
        return pd.DataFrame(np.nan, range(scored), ["score_seconds", "fit_seconds", "aic", "ibs"])
    table = pd.DataFrame({"time": outcome.time, "event": outcome.event.astype(int)})
    limits = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
    with tempfile.TemporaryDirectory() as folder:
        given, result = Path(folder) / "cohort.csv", Path(folder) / "screen.csv"
        table.join(pd.DataFrame(values, dtype=float).add_prefix("gene")).to_csv(given, index=False)
        command = ["Rscript", str(Path(__file__).with_suffix(".R")), str(given), str(result), str(scored)]
        subprocess.run(command, check=True, env=os.environ | limits)
        return pd.read_csv(result)


def seconds(values: np.ndarray, outcome: Survival, **options) -> float:
    return np.median(
        timeit.repeat(lambda: screen_genes(values, outcome, **options), number=1, repeat=REPEATS)
    )


def megabytes(values: np.ndarray, outcome: Survival, scale: str) -> float:
    """The peak beyond the matrix itself. The kernels allocate nothing, so numpy's arrays are all of it."""
    tracemalloc.start()
    screen_genes(values, outcome, scale=scale)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def print_speed(genes: int, fitted: int, scored: int) -> None:
    values, outcome = synthetic_cohort(PATIENTS, genes)
    screen = screen_genes(values, outcome)
    sample = np.flatnonzero(screen.status == Status.OK)[:fitted]
    peer = run_r(values[:, sample], outcome, scored)
    print(f"{genes:,} genes × {PATIENTS:,} patients, {outcome.event.sum()} deaths; R on one core.\n")
    print("| Work | Threads | tcga-cuts (s) | tcga-cuts (µs a gene) | Peer | Peer (µs a gene) | Ratio |")
    print("|---|---|---|---|---|---|---|")
    for work, options, name, theirs in [
        ("AIC and IBS", {}, "coxph + pec", peer["score_seconds"][0]),
        ("AIC and IBS, on ranks", {"scale": "ranks"}, "coxph + pec", peer["score_seconds"][0]),
        ("Cox fits alone", {"brier": False}, "coxph.fit", peer["fit_seconds"][0]),
    ]:
        for threads in (1, 2):
            ours = seconds(values, outcome, threads=threads, **options) / genes
            print(
                f"| {work} | {threads} | {ours * genes:.2f} | {ours * 1e6:.1f} "
                f"| {name} | {theirs * 1e6:,.0f} | {theirs / ours:,.0f}× |",
                flush=True,
            )
    aic, ibs = (np.abs(getattr(screen, name)[sample[:scored]] - peer[name]).max() for name in ("aic", "ibs"))
    print(f"\nLargest difference from R over {scored} genes: {aic:.0e} in AIC, {ibs:.0e} in IBS.\n")


def print_growth(genes: int) -> None:
    print("| Patients | Genes | Scale | Time (s) | Growth | Memory beyond the matrix (MB) | Growth |")
    print("|---|---|---|---|---|---|---|")
    smallest = {}
    for size in (PATIENTS, genes), (10 * PATIENTS, genes), (PATIENTS, 10 * genes):
        cohort = synthetic_cohort(*size)
        for scale in ("values", "ranks"):
            time, memory = seconds(*cohort, scale=scale), megabytes(*cohort, scale)
            first_time, first_memory = smallest.setdefault(scale, (time, memory))
            print(
                f"| {size[0]:,} | {size[1]:,} | {scale} | {time:.3f} | {time / first_time:.1f}× "
                f"| {memory:.1f} | {memory / first_memory:.1f}× |",
                flush=True,
            )


def main() -> None:
    screen_genes(*synthetic_cohort(PATIENTS, 16), scale="ranks")  # compiles every kernel
    print_speed(GENES, R_FITTED, R_SCORED)
    print_growth(GENES // 10)


if __name__ == "__main__":
    main()
