"""Task functions, in a module that workers can import."""

import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info

from tcga_cuts.base import progress
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.numerics.outcomes import Survival

ODD_VALUES = {
    "nan": float("nan"),
    "inf": [float("inf"), -float("inf"), -0.0, 5e-324],
    "text": 'é\n"',
    "no": None,
}


@dataclass(frozen=True)
class Data:
    matrix: np.ndarray
    folder: Path | None = None
    genes: tuple[str, ...] = tuple(f"gene{number}" for number in range(20_000))  # more than a pipe holds


def synthetic(folder=None, seed=0):
    return Data(np.random.default_rng(seed).normal(size=(400, 500)), folder)


def algebra(data, seed):
    resample = data.matrix[np.random.default_rng(seed).integers(400, size=400)]
    return {"seed": seed, "values": np.linalg.eigvalsh(resample @ resample.T)[-3:], "sum": resample.sum()}


def screened(data, seed):
    """Compiled kernels on a resample, as the pipeline's tasks run them."""
    from tcga_cuts.numerics.screening.screen import (
        screen_genes,  # here, so that other tests' workers start quickly
    )

    outcome = Survival(np.exp(data.matrix[:, :3].sum(axis=1)), data.matrix[:, 3] > 0)
    screen = screen_genes(data.matrix, outcome, rows=np.random.default_rng(seed).integers(400, size=400))
    return [screen.aic, screen.ibs, screen.kept]


def echo(data, item):
    return [item, type(item).__name__, ODD_VALUES]


def counted(folder, item):
    with (folder / "calls").open("a") as calls:
        calls.write(f"{item}\n")
    return {"item": item, **ODD_VALUES}


def conditions(data, item):
    with progress.task("inner", 1):
        return {
            "threads": sorted({pool["num_threads"] for pool in threadpool_info()}),
            "nested": Runner(4).threads,
            "file": str(getattr(data.matrix.base, "filename", "")),
            "corner": data.matrix[0, 0],
        }


HOARD = []


def hoard(data, item):
    if not HOARD:
        HOARD.append(np.ones(45_000_000))
    time.sleep(0.6)  # loky looks at a worker's memory once a second
    return os.getpid()


def refuse(data, item):
    if item == 2:
        raise InputError("column 'age' holds 'old'")
    return item


def die(data, item):
    os.kill(os.getpid(), signal.SIGKILL)


def gated(data, item):
    """From the third on, items sign in and wait for a file named `go`."""
    if item >= 2:
        (data.folder / f"{os.getpid()}.pid").touch()
        deadline = time.monotonic() + 120
        while not (data.folder / "go").exists() and time.monotonic() < deadline:
            time.sleep(0.02)
    return algebra(data, item)


def run(runner, function, shared, items, key="key"):
    return runner.map(function, shared, items, key=key, description="Folds")


def rehearse():
    Path(os.environ["REHEARSAL"]).write_text(str(os.getpid()))
