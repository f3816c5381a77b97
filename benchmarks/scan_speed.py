"""Time the scan against the screen and R's maxstat: `python -m benchmarks.scan_speed [--quick]`.

The cohorts are synthetic. The scan is the whole of it: p-values, hazard ratios, shapes and halves.
It exits with status 1 if a target is missed.
"""

import time
import tracemalloc
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from benchmarks.forms import QUICK, finish, sized
from benchmarks.measuring import Row, show
from benchmarks.peers import HERE, run_peer
from benchmarks.screening import GENES, PATIENTS, synthetic_cohort
from tcga_cuts.cohort.cohort import Cohort, Expression
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.screening.screen import screen_genes
from tcga_cuts.study.preparation import Study, prepare
from tcga_cuts.study.scan.scanning import scan_study

IN_R = 100  # genes


def synthetic_study(patients: int, genes: int) -> Study:
    values, outcome = synthetic_cohort(patients, genes)
    names = tuple(f"P{row}" for row in range(patients))
    expression = Expression(names, tuple(f"G{column}" for column in range(genes)), values)
    return prepare(
        Cohort("synthetic", expression, names, outcome, pd.DataFrame(index=range(patients))), Settings()
    )


def seconds(*works: Callable[[], object], repeats: int = 3) -> np.ndarray:
    """Each one's least processor time on one thread, taking turns."""
    taken = np.empty((repeats, len(works)))
    for repeat, place in np.ndindex(taken.shape):
        started = time.process_time()
        works[place]()
        taken[repeat, place] = time.process_time() - started
    return taken.min(axis=0)


def speed_rows(genes: int) -> Iterator[Row]:
    study = synthetic_study(PATIENTS, genes)
    values, outcome, scan = study.dataset.values, study.cohort.survival, scan_study(study)
    ours, screen = seconds(lambda: scan_study(study), lambda: screen_genes(values, outcome))
    measured = f"{ours:.2f} s, {ours / screen:.1f}× the screen's {screen:.2f} s"
    yield f"{genes:,} genes × {PATIENTS:,} patients", measured, "≤ 3×", ours <= 3 * screen
    if QUICK:
        return

    sample = np.flatnonzero(scan.status == 0)[:IN_R]
    command = ["Rscript", str(HERE / "maxstat.R")]
    each, given = ours / genes, {"time": outcome.time, "event": outcome.event}
    for method, kind, count in ("condMC", "permutations", 3), ("Lau92", "a formula", IN_R):
        result = run_peer(command, method, values=values[:, sample[:count]], **given)
        measured = f"{each * 1e6:.0f} µs a gene against {result[0] * 1e6:,.0f}: {result[0] / each:,.0f}×"
        yield (
            f"Against R's maxstat, its p from {kind} ({method})",
            measured,
            "≥ 300×",
            result[0] >= 300 * each,
        )
    statistic, last_low = result[1:].reshape(2, -1)
    gap = np.abs(np.abs(scan.z[sample]) - statistic).max()
    same = ((values[:, sample] > last_low) == (values[:, sample] >= scan.cut[sample])).all(axis=0)
    measured = f"statistics within {gap:.0e}; {same.sum()} of {len(sample)} cuts the same"
    yield "Agreement with maxstat", measured, "all", gap < 1e-9 and same.all()


def cost(patients: int, genes: int) -> np.ndarray:
    """Seconds, and the peak in megabytes with the matrix itself."""
    study = synthetic_study(patients, genes)
    tracemalloc.start()
    scan_study(study)
    peak = tracemalloc.get_traced_memory()[1] + study.dataset.values.nbytes
    tracemalloc.stop()
    return np.array([seconds(lambda: scan_study(study), repeats=1)[0], peak / 1e6])


def growth_row(genes: int) -> Row:
    small, large = cost(PATIENTS, genes), cost(10 * PATIENTS, genes)
    slower, larger = large / small
    measured = f"{large[0]:.1f} s ({slower:.1f}×), {large[1]:,.0f} MB ({larger:.1f}×)"
    return f"Ten times the patients, {genes:,} genes", measured, "≤ 15×", max(slower, larger) <= 15


def main() -> None:
    rows = [*speed_rows(GENES), growth_row(sized(20_000, quick=20))]
    print("| Scan | Measured | Target | Met |\n|---|---|---|---|")
    show(rows)
    finish(not all(met for *_, met in rows))


if __name__ == "__main__":
    main()
