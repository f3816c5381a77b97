"""Running a peer in its own process, with arrays passed as raw doubles."""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
GLMNET = ["Rscript", str(HERE / "glmnet.R")]
ADELIE = [str(HERE / ".peers" / "bin" / "python"), str(HERE / "adelie_path.py")]


def run_peer(command: list[str], *arguments: object, threads: int = 1, **arrays: np.ndarray) -> np.ndarray:
    """The peer reads NAME.bin for each array, in column order, and writes result.bin: its seconds first."""
    limits = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], str(threads))
    with tempfile.TemporaryDirectory() as folder:
        for name, array in arrays.items():
            np.asarray(array, dtype=float).T.tofile(Path(folder) / f"{name}.bin")
        subprocess.run([*command, *map(str, arguments)], cwd=folder, check=True, env=os.environ | limits)
        return np.fromfile(Path(folder) / "result.bin")
