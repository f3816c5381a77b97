"""One question about one gene of BRCA's counts, asked twice, against commit a77aaf1, which keeps no copy.

Each figure is a whole process, imports included. The quick form asks once about a small table, with no peer.
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.forms import QUICK
from benchmarks.measuring import Row, show, watched
from benchmarks.peers import HERE
from benchmarks.real_cohorts import data_folder, genome_files
from tcga_cuts.base.cache_folder import CACHE_VARIABLE

OURS, RELEASED = sys.executable, HERE / ".released" / "bin" / "python"
GENE = "ENSG00000102144"  # PGK1, which the release knows only by its id
READ = "import tcga_cuts; tcga_cuts.load_cohort(**{!r})"


def seconds(python: str | Path, words: list, cache: Path) -> float:
    os.environ[CACHE_VARIABLE] = str(cache)
    return watched([python, "-P", *words], 2)[1]  # -P: the release must not import this checkout


def read(python: str | Path, options: dict, cache: Path) -> float:
    return seconds(python, ["-c", READ.format(options)], cache)


def ask(python: str | Path, question: list[str], files: dict, cache: Path) -> float:
    flags = [word for name, file in files.items() for word in (f"--{name}", file)]
    with tempfile.TemporaryDirectory() as out:
        return seconds(python, ["-m", "tcga_cuts", *question, *flags, "--out", out], cache)


def compared(title: str, ours: float, released: float, most: float | None = None) -> Row:
    measured = f"{ours:.1f} s against {released:.1f} s: {ours / released:.2f}"
    return title, measured, f"≤ {most}" if most else "", ours <= most * released if most else None


def full(scratch: Path) -> Iterator[Row]:
    files = {name: str(path) for name, path in genome_files("BRCA counts").items()}
    cache = scratch / "reading"
    released = read(RELEASED, files, cache)
    yield compared("`load_cohort` with no cache", read(OURS, files | {"no_cache": True}, cache), released)
    yield compared("`load_cohort`, the first time", read(OURS, files, cache), released)
    yield compared("`load_cohort` again", read(OURS, files, cache), released)

    scan, marker = ["scan", "--show", GENE], ["marker", GENE]
    ask(RELEASED, scan, files, cache)  # both compile their kernels here
    ask(OURS, marker, files, cache)
    cache = scratch / "asking"
    released = ask(RELEASED, scan, files, cache)
    yield compared("`marker` against `scan --show`", ask(OURS, marker, files, cache), released, 0.75)
    yield compared("`marker` again", ask(OURS, marker, files, cache), released, 0.25)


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
