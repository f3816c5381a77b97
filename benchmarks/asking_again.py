"""One question about one gene of BRCA's counts, asked twice, against commit a77aaf1, which keeps no copy.

Each figure is a whole process, imports included. The two take turns for several rounds, so that a drift in
the machine's speed falls on both; a ratio is the median of the rounds', with their range.
The quick form asks once about a small table, with no peer.
"""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.forms import QUICK
from benchmarks.measuring import Row, show, watched
from benchmarks.peers import HERE
from benchmarks.real_cohorts import data_folder, genome_files
from tcga_cuts.base.cache_folder import CACHE_VARIABLE

OURS, RELEASED = sys.executable, HERE / ".released" / "bin" / "python"
GENE = "ENSG00000102144"  # PGK1, which the release knows only by its id
READ = "import tcga_cuts; tcga_cuts.load_cohort(**{!r})"
ROUNDS = 5

Timer = Callable[[Path], float]  # of a cache folder


def seconds(python: str | Path, words: list, cache: Path) -> float:
    """With -P, the release cannot import this checkout."""
    os.environ[CACHE_VARIABLE] = str(cache)
    return watched([python, "-P", *words], 2, sampled=False)[1]


def read(python: str | Path, options: dict, cache: Path) -> float:
    return seconds(python, ["-c", READ.format(options)], cache)


def ask(python: str | Path, question: list[str], files: dict, cache: Path) -> float:
    flags = [word for name, file in files.items() for word in (f"--{name}", file)]
    with tempfile.TemporaryDirectory() as out:
        return seconds(python, ["-m", "tcga_cuts", *question, *flags, "--out", out], cache)


def compared(title: str, ours: list[float], released: list[float], most: float | None = None) -> Row:
    ratios = np.divide(ours, released)
    measured = (
        f"{np.median(ours):.1f} s against {np.median(released):.1f} s: "
        f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})"
    )
    return title, measured, f"≤ {most}" if most else "", bool(np.median(ratios) <= most) if most else None


def in_rounds(released: Timer, ours: Timer, rounds: int) -> tuple[list[float], ...]:
    """The release's seconds, and ours the first time and again. Each round has an empty cache."""
    times = []
    for _ in range(rounds):
        with tempfile.TemporaryDirectory() as cache:
            times.append([timer(Path(cache)) for timer in (released, ours, ours)])
    return tuple(map(list, zip(*times, strict=True)))


def full(scratch: Path) -> Iterator[Row]:
    files = {name: str(path) for name, path in genome_files("BRCA counts").items()}
    released, first, again = in_rounds(partial(read, RELEASED, files), partial(read, OURS, files), 1)
    yield compared("`load_cohort`, the first time", first, released)
    yield compared("`load_cohort` again", again, released)

    scan = partial(ask, RELEASED, ["scan", "--show", GENE], files)
    marker = partial(ask, OURS, ["marker", GENE], files)
    for compiling in (scan, marker):
        compiling(scratch)
    released, first, again = in_rounds(scan, marker, ROUNDS)
    yield compared("`marker` against `scan --show`", first, released, 0.75)
    yield compared("`marker` again", again, released, 0.25)


def quick(scratch: Path) -> Iterator[Row]:
    files = {"expression": str(data_folder() / "families" / "gse3143.csv.gz")}
    yield "`load_cohort`", f"{read(OURS, files, scratch):.1f} s", "", None
    yield "`marker`", f"{ask(OURS, ['marker', 'PGK1'], files, scratch):.1f} s", "", None


def main() -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        rows = list((quick if QUICK else full)(Path(scratch)))
    show(rows)
    return all(met is not False for *_, met in rows)


if __name__ == "__main__":
    sys.exit(not main())
