"""Reading: a folder with ten times the files, and the refusal of oversized files. All inputs are synthetic.

Each case runs in a process of its own. Give a smaller number of files to try it: `reading 5`.
"""

import gzip
import resource
import struct
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from benchmarks.forms import ARGUMENTS, finish, sized
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.sources.formats.loading import load_table
from tcga_cuts.sources.inputs import FileInput

GENES = sized(60_000, quick=500)
MOST_GROWTH, MOST_SECONDS, MOST_MEGABYTES = 13, 5, 500


def peak_megabytes():
    if (status := Path("/proc/self/status")).exists():  # there, getrusage starts from the parent's peak
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def _read(path):
    before, start = peak_megabytes(), time.perf_counter()
    try:
        outcome = "{:,} × {:,}".format(*load_table(path, FileInput(path), Notes()).numbers.shape)
    except InputError:
        outcome = "refused"
    return outcome, time.perf_counter() - start, peak_megabytes() - before


def measure(title, path):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        outcome, seconds, megabytes = pool.submit(_read, path).result()
    print(f"| {title} | {outcome} | {seconds:.2f} | {megabytes:.0f} |", flush=True)
    return outcome, seconds, megabytes


def folder_of(files, parent):
    folder = parent / f"htseq{files}"
    folder.mkdir()
    counts = np.random.default_rng(0).negative_binomial(1, 0.002, GENES)
    text = "".join(f"ENSG{gene:011d}.1\t{count}\n" for gene, count in enumerate(counts))
    packed = gzip.compress(text.encode(), 1)
    for number in range(files):
        (folder / f"S{number}.htseq.counts.gz").write_bytes(packed)
    return folder


def oversized():
    numbers = np.random.default_rng(0).integers(1000, size=(2000, 1000))
    ordinary = "".join(f"G{row}," + ",".join(map(str, own)) + "\n" for row, own in enumerate(numbers))
    zeros = gzip.compress((b"G," + b"0," * 999 + b"0\n") * 10_000) * 500
    matrix = b"X\n" + struct.pack(">5i", 2, 0, 0, 14, 50_000 * 40_000)
    return {
        "gzip, 10 GB of zeros": zeros,
        "gzip, an ordinary table and then those zeros": gzip.compress(ordinary.encode(), 1) + zeros,
        ".rds that states 16 GB": gzip.compress(matrix + numbers.tobytes(), 1),
    }


def main(files):
    print("| Input | Result | Seconds | MB added |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        few, many = (measure(f"{n} HTSeq files", folder_of(n, Path(scratch))) for n in (files, 10 * files))
        met = many[0] != "refused" and many[1] < MOST_GROWTH * few[1] and many[2] < MOST_GROWTH * few[2]
        for title, data in list(oversized().items())[: sized(None, quick=1)]:
            (path := Path(scratch, "huge")).write_bytes(data)
            outcome, seconds, megabytes = measure(title, path)
            met &= outcome == "refused" and seconds < MOST_SECONDS and megabytes < MOST_MEGABYTES
    return met


if __name__ == "__main__":
    finish(not main(int(ARGUMENTS[0]) if ARGUMENTS else sized(100, quick=2)))
