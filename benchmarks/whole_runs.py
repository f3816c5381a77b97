"""What a user waits for: `--help`, first compilation, whole runs, and how a fit grows with the cohort."""

import os
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.real_cohorts import data_folder
from benchmarks.rehearsal import watched
from benchmarks.screening import synthetic_cohort
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.study.evaluation.comparison import plan_comparison, score_fold

COMMAND = [sys.executable, "-m", "tcga_cuts"]


def print_commands(scratch: Path) -> None:
    def seconds(*words: object) -> float:
        return watched([*COMMAND, *words, "--out", scratch / "out", "--no-resume"])[1]

    os.environ["NUMBA_CACHE_DIR"] = str(scratch / "kernels")
    quick = ("demo", "--bootstrap", 0, "--folds", 2, "--jobs", 1)
    compilation = seconds(*quick) - seconds(*quick)
    print("| Command | One core (s) | Two cores (s) |\n|---|---|---|")
    print(f"| `--help` | {min(watched([*COMMAND, '--help'])[1] for _ in range(5)):.2f} | |")
    print(f"| First use: compiling | {compilation:.0f} | |")
    table = ("run", "--expression", data_folder() / "paper" / "brca.csv")
    for label, words in {
        "`demo`": ("demo",),
        "`run`, the paper's BRCA table": table,
        "The same, `--protocol paper --max-cuts none`": (*table, "--protocol", "paper", "--max-cuts", "none"),
    }.items():
        print(
            f"| {label} | {seconds(*words, '--jobs', 1):.0f} | {seconds(*words, '--jobs', 2):.0f} |",
            flush=True,
        )


def one_fold(patients: int, genes: int) -> np.ndarray:
    """Seconds, and peak megabytes beyond the matrix, to fit and score every default method on one fold."""
    dataset, settings = Dataset.of(*synthetic_cohort(patients, genes)), Settings()
    plan = plan_comparison(Split(dataset, settings), (*settings.methods, "cgam"), 1.0)
    started = time.perf_counter()
    score_fold(plan, 0)
    seconds = time.perf_counter() - started
    tracemalloc.start()
    score_fold(plan, 0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak / 1e6])


def print_growth() -> None:
    print("\n| Patients | Genes | One fold (s) | Growth | Memory beyond the matrix (MB) | Growth |")
    print("|---|---|---|---|---|---|")
    one_fold(200, 200)
    sizes = {size: one_fold(*size) for size in [(1_100, 6_066), (11_000, 6_066), (1_100, 60_660)]}
    for (patients, genes), (seconds, memory) in sizes.items():
        slower, larger = (seconds, memory) / sizes[1_100, 6_066]
        print(f"| {patients:,} | {genes:,} | {seconds:.1f} | {slower:.1f}× | {memory:.0f} | {larger:.1f}× |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print_commands(Path(folder))
    with threadpool_limits(1):
        print_growth()
