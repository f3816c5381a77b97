"""biniLasso's path over the first 36 lambdas of each paper table, against adelie, Coxnet and glmnet.

Each peer gets its matrix ready-made, and the loosest of its tolerances that brings every objective within
1e-6 of the reference. Our time is the public `lasso_path`, from raw expression to coefficients.
The solvers take turns for several rounds, so that a drift in the machine's speed falls on all of them.
"""

import timeit
from functools import partial

import numpy as np
import pandas as pd
from sksurv.linear_model import CoxnetSurvivalAnalysis
from sksurv.util import Surv
from threadpoolctl import threadpool_limits

from benchmarks.forms import QUICK, sized
from benchmarks.peers import ADELIE, GLMNET, run_peer
from benchmarks.real_cohorts import PAPER_TABLES, data_folder
from tcga_cuts import lasso_path, quantile_candidates
from tcga_cuts.numerics.solver.candidates import Terms
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tests.numerics.reference.values import paper_table

STEPS, ACCURACY, ROUNDS = sized(36, quick=8), 1e-6, sized(5, quick=1)
TOLERANCES = 10.0 ** np.arange(-4, -14, -1)


def coxnet(tolerance, x, time, event, lambdas):
    model, y = (
        CoxnetSurvivalAnalysis(l1_ratio=1.0, alphas=lambdas, tol=tolerance),
        Surv.from_arrays(event, time),
    )
    seconds = np.median(timeit.repeat(lambda: model.fit(x, y), number=1, repeat=3))
    return np.append(seconds, model.coef_.T)


def peer_timer(solve, x, outcome, reference):
    """A function that gives the peer's seconds at its loosest accurate tolerance; NaN if it has none."""
    lambdas, likelihood = reference["lambda"].to_numpy(), PartialLikelihood(outcome)
    is_run = solve is coxnet or not QUICK
    for tolerance in TOLERANCES if is_run else ():
        run = partial(solve, tolerance, x=x, time=outcome.time, event=outcome.event, lambdas=lambdas)
        coefs = run()[1:].reshape(-1, x.shape[1])
        if len(coefs) == STEPS:
            losses = np.array([-likelihood.log_likelihood(x @ coef) / len(x) for coef in coefs])
            if (losses + lambdas * np.abs(coefs).sum(axis=1) - reference["objective"]).max() < ACCURACY:
                return lambda run=run: run()[0]
    return lambda: np.nan


def rows(cohort):
    genes, outcome = paper_table(data_folder(), cohort)
    reference = pd.read_csv(data_folder() / "reference" / cohort / "path.csv")
    reference = reference[reference["method"] == "binilasso"][:STEPS]
    values, y = genes.to_numpy(), Surv.from_arrays(outcome.event, outcome.time)
    candidates = quantile_candidates(values)
    x = Terms.of(candidates).indicators(values)
    x = np.asfortranarray((x - x.mean(axis=0)) / x.std(axis=0))
    solve = partial(lasso_path, values, y, candidates, reference["lambda"].to_numpy())
    error = np.abs(solve().objective - reference["objective"]).max()
    for threads in sized((1, 2), quick=(1,)):
        peers = [
            lambda tolerance, count=threads, **arrays: run_peer(
                ADELIE, tolerance, count, threads=count, **arrays
            ),
            coxnet,
            partial(run_peer, GLMNET, "path", threads=threads),
        ]
        with threadpool_limits(threads):
            timers = [
                lambda: np.median(timeit.repeat(solve, number=1, repeat=9)),
                *(peer_timer(peer, x, outcome, reference) for peer in peers),
            ]
            rounds = np.array([[timer() for timer in timers] for _ in range(ROUNDS)])
        ours, *theirs = np.median(rounds, axis=0)
        times = " | ".join(f"{1e3 * seconds:.0f}" for seconds in (ours, *theirs))
        each = rounds[:, 1 + np.nanargmin(theirs)] / rounds[:, 0]
        ratios = f"{np.median(each):.1f}× ({each.min():.1f} to {each.max():.1f}) | {theirs[1] / ours:.1f}×"
        yield f"| {cohort.upper()} | {threads} | {times} | {ratios} | {error:.0e} |"


if __name__ == "__main__":
    print("| Table | Threads | tcga-cuts (ms) | adelie | Coxnet | glmnet | To fastest | To Coxnet | Error |")
    print("|---|---|---|---|---|---|---|---|---|")
    for table in sized(PAPER_TABLES, quick=["gbm"]):
        for row in rows(table):
            print(row, flush=True)
