"""adelie's side of path.py, run in the peers' environment; see peers.py for the files."""

import sys
import timeit

import adelie
import numpy as np

tolerance, threads = float(sys.argv[1]), int(sys.argv[2])
time, event, lambdas = (np.fromfile(f"{name}.bin") for name in ("time", "event", "lambdas"))
x = np.fromfile("x.bin").reshape(-1, len(time)).T


def solve():
    return adelie.grpnet(
        x,
        adelie.glm.cox(np.zeros(len(time)), time, event, tie_method="breslow"),
        lmda_path=lambdas,
        tol=tolerance,
        irls_tol=tolerance,
        n_threads=threads,
        intercept=False,
        early_exit=False,
        progress_bar=False,
    )


coef = solve().betas.toarray()
np.append(np.median(timeit.repeat(solve, number=1, repeat=5)), coef).tofile("result.bin")
