"""The ingest steps of rehearsal.py. Each runs in its own process and prints its seconds, imports aside."""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.sources.inputs import FileInput, TcgaInput
from tcga_cuts.sources.loading import load_input
from tcga_cuts.sources.tcga.loading import load_tcga

EVERY_FILE = RowRules(one_per_patient=False)  # as many as the loop reads


def pandas_loop(folder: str) -> np.ndarray:
    paths = sorted(Path(folder).glob("*/*.tsv"))
    return np.stack(
        [pd.read_csv(p, sep="\t", skiprows=1)["fpkm_unstranded"].to_numpy(np.float32)[4:] for p in paths]
    )


STEPS = {
    "pandas": pandas_loop,
    "folder": lambda folder: load_input(FileInput(Path(folder)), EVERY_FILE),
    "gdc": lambda url, cache: load_tcga(TcgaInput("brca", gdc_url=url, cache=Path(cache)), EVERY_FILE),
}

if __name__ == "__main__":
    started = time.perf_counter()
    STEPS[sys.argv[1]](*sys.argv[2:])
    print(time.perf_counter() - started)
