"""Time and memory to read a synthetic long table laid out as ICGC's, at two sizes ten times apart.

`python -m benchmarks.long_tables [--samples N] [--genes G]`. Each size is read in a process of its own.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.forms import ARGUMENTS, finish, sized
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.cohorts import read_cohort

MOST = 13  # times the cost, for ten times the rows
HEADER = "icgc_donor_id project_code icgc_specimen_id icgc_sample_id gene_model gene_id normalized_read_count"


def write(folder: Path, samples: int, genes: int) -> FileInput:
    rng = np.random.default_rng(0)
    spec = FileInput(folder / "exp_seq.tsv", (folder / "donor.tsv",))
    with (folder / "exp_seq.tsv").open("w") as table, (folder / "donor.tsv").open("w") as donors:
        table.write("\t".join([*HEADER.split(), "raw_read_count", "platform"]) + "\n")
        donors.write("icgc_donor_id\tdonor_vital_status\tdonor_survival_time\n")
        for at in range(samples):
            donors.write(f"DO{at}\t{('alive', 'deceased')[at % 2]}\t{rng.integers(1, 3000)}\n")
            sample = f"DO{at}\tXXXX-XX\tSP{at}\tSA{at}"
            table.writelines(
                f"{sample}\tEnsembl\tENSG{gene:011d}\t{value:.4f}\t{value * 9:.0f}\tHiSeq\n"
                for gene, value in enumerate(rng.lognormal(3, 2, genes).tolist())
            )
    return spec


def measure(spec: FileInput) -> tuple[tuple[int, ...], float, float]:
    """The matrix's shape, CPU seconds, and the growth of peak memory in MB."""
    before, started = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    shape = read_cohort(spec, RowRules()).expression.values.shape
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return shape, time.process_time() - started, grown / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--samples", type=int, default=20)
    parser.add_argument("--genes", type=int, default=sized(20_000, quick=200))
    options = parser.parse_args(ARGUMENTS)
    print("| Rows | CPU s | Peak MB |\n|---|---|---|")
    costs = []
    for samples in (options.samples, 10 * options.samples):
        fresh = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        with tempfile.TemporaryDirectory() as folder, fresh:
            shape, seconds, memory = fresh.submit(
                measure, write(Path(folder), samples, options.genes)
            ).result()
        if shape != (samples, options.genes):
            sys.exit(f"The matrix has shape {shape}.")
        print(f"| {samples * options.genes:,} | {seconds:.1f} | {memory:.0f} |", flush=True)
        costs.append(np.array([seconds, memory]))
    ratios = costs[1] / costs[0]
    print(f"\nTen times the rows cost {ratios[0]:.1f} times the time and {ratios[1]:.1f} times the memory.")
    finish(ratios.max() > MOST)


if __name__ == "__main__":
    main()
