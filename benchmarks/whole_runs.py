"""What a user waits for, beside release a77aaf1: `python -m benchmarks.whole_runs [PART...]`."""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.forms import ARGUMENTS, QUICK, finish
from benchmarks.measuring import Row, show, watched
from benchmarks.peers import HERE
from benchmarks.real_cohorts import first_genes, genome_files
from benchmarks.screening import synthetic_cohort

OURS, RELEASED = [sys.executable, "-m", "tcga_cuts"], [HERE / ".released" / "bin" / "tcga-cuts"]
READ = (
    "import sys, tcga_cuts as t; _, x, y = sys.argv; t.load_cohort(expression=x, clinical=y, no_cache=True)"
)
SHORT_COMMANDS = ("fit", "--methods", "panel"), ("scan",)
ROUNDS = 3


def timed(command: list, *words: object, cores: int = 2, sampled: bool = True) -> tuple[float, float]:
    """Seconds and gigabytes, with no parsed copy of the input to start from."""
    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryDirectory() as cache:
        os.environ["TCGA_CUTS_CACHE"] = cache
        _, seconds, peak = watched([*command, *words, "--out", out], cores, sampled)
    return seconds, peak / 1e9


def brca_words() -> list:
    return [word for name, file in genome_files("BRCA counts").items() for word in (f"--{name}", file)]


def demo(scratch: Path) -> Iterator[Row]:
    """This comes first, so that it finds no compiled kernel and leaves them for the rest."""
    ours, released = (timed(command, "demo")[0] for command in (OURS, RELEASED))
    measured = f"{ours:.0f} s against {released:.0f} s: {ours / released:.2f}"
    yield "The first `demo`, with compilation", measured, "", None
    yield "`demo` again", f"{timed(OURS, 'demo')[0]:.0f} s", "", None


def brca(scratch: Path) -> Iterator[Row]:
    """The three runs take turns, so that a drift in the machine's speed falls on all of them.

    Memory is sampled in runs that are not timed.
    """
    adjusted = "--covariates", "age,stage"
    runs = (RELEASED, ()), (OURS, ()), (OURS, adjusted)
    for command, words in runs:  # compiles what this input needs
        timed(command, "run", *brca_words(), *words, "--folds", 2, "--bootstrap", 2)
    their_memory, memory = (timed(command, "run", *brca_words())[1] for command in (RELEASED, OURS))
    rounds = [
        [timed(command, "run", *brca_words(), *words, sampled=False)[0] for command, words in runs]
        for _ in range(ROUNDS)
    ]
    released, ours, longer = np.mean(rounds, axis=0).tolist()
    each = ", ".join(f"{theirs / own:.2f}" for theirs, own, _ in rounds)
    measured = f"{ours:.0f} s against {released:.0f} s: {released / ours:.2f}× as fast (by round {each})"
    yield "The default run on BRCA's counts", measured, "≥ 1.5×", released >= 1.5 * ours
    yield "Its memory", f"{memory:.2f} GB against {their_memory:.2f} GB", "no more", memory <= their_memory
    measured = f"{longer:.0f} s: {longer / ours:.2f}×"
    yield f"With `{' '.join(adjusted)}`", measured, "≤ 1.5×", longer <= 1.5 * ours


def shares(scratch: Path) -> Iterator[Row]:
    """What the second core saves, and what the methods of all genes cost."""
    timed(OURS, "run", *brca_words(), "--folds", 2, "--bootstrap", 2)  # compiles what this input needs
    ours, alone = (timed(OURS, "run", *brca_words(), cores=cores, sampled=False)[0] for cores in (2, 1))
    yield "On one core", f"{alone:.0f} s: {alone / ours:.2f}×", "≥ 1.7×", alone >= 1.7 * ours
    others = "--methods", "binilasso,minilasso,median,ridge"
    without = timed(OURS, "run", *brca_words(), *others, sampled=False)[0]
    added = ours / without - 1
    yield "Without `panel` and `ridge-all`", f"{without:.0f} s: they add {added:.0%}", "≤ 20%", added <= 0.2


def quick(scratch: Path) -> Iterator[Row]:
    reading = watched([sys.executable, "-c", READ, *genome_files("BRCA counts").values()], 2)[1]
    yield "Reading BRCA's counts", f"{reading:.1f} s", "", None
    for words in SHORT_COMMANDS:
        seconds, limit = timed(OURS, *words, *brca_words())[0], 2 * reading + 10
        yield f"`{' '.join(words)}`", f"{seconds:.1f} s", f"≤ {limit:.1f} s", seconds <= limit


def growth(scratch: Path) -> Iterator[Row]:
    files = [scratch / f"synthetic-{patients}.parquet" for patients in (1_100, 11_000)]
    for file, patients in zip(files, (1_100, 11_000), strict=True):
        values, outcome = synthetic_cohort(patients, 20_000)
        table = pd.DataFrame(values).add_prefix("GENE").rename(index="P{}".format)
        table.assign(time=outcome.time, event=outcome.event.astype(int)).to_parquet(file)
    del values, table
    for words in SHORT_COMMANDS:
        (short, small), (long, large) = (timed(OURS, *words, "--expression", file) for file in files)
        measured = f"{long:.0f} s ({long / short:.1f}×), {large:.1f} GB ({large / small:.1f}×)"
        what = f"`{' '.join(words)}`, 11,000 synthetic patients × 20,000 genes against 1,100"
        yield what, measured, "≤ 15×", max(long / short, large / small) <= 15


PARTS = {part.__name__: part for part in (demo, brca, shares, quick, growth)}


def smallest(scratch: Path) -> Iterator[Row]:
    """The quick form: a command timed on a few of BRCA's genes, with no release beside it."""
    files = genome_files("BRCA counts")
    words = "--expression", first_genes(files["expression"], scratch), "--clinical", files["clinical"]
    seconds, memory = timed(OURS, *SHORT_COMMANDS[0], *words)
    yield f"`{' '.join(SHORT_COMMANDS[0])}` on a few genes", f"{seconds:.1f} s, {memory:.2f} GB", "", None


if __name__ == "__main__":
    parts = [smallest] if QUICK else [PARTS[name] for name in ARGUMENTS or PARTS]
    print("| Two cores | Measured | Target | Met |\n|---|---|---|---|")
    rows: list[Row] = []
    with tempfile.TemporaryDirectory() as folder:
        if demo in parts:
            os.environ["NUMBA_CACHE_DIR"] = str(Path(folder) / "kernels")
        for part in parts:
            for row in part(Path(folder)):
                show([row])
                rows.append(row)
    finish(any(met is not None and not met for *_, met in rows))
