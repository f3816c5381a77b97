"""Proximal Newton steps on a working set of columns."""

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.jit import inlined
from tcga_cuts.numerics.solver.losses import RESIDUAL, evaluate, fresh_hessian
from tcga_cuts.numerics.solver.problem import Position, Problem
from tcga_cuts.numerics.solver.quadratic import group_step, lasso_step, penalty_value
from tcga_cuts.numerics.solver.vectors import add, dot

_MOST_STEPS = 200
# Unpenalised terms that separate the outcomes creep towards infinity, held back by the Hessian's ridge.
_MOST_UNPENALISED_STEPS = 5000
_SLOW_PROGRESS = 0.2
_SHORTEST_STEP = 1e-12


@inlined
def minimise(
    problem: Problem,
    at: Position,
    loss: float,
    columns: Floats,
    penalty: Floats,
    coef: Floats,
    hessian: Floats,
) -> tuple[float, Floats]:
    """Minimise the summed loss plus the penalty, moving `coef` and `at`, whose loss is `loss`.

    `hessian` is an earlier one of the same columns, or empty. Returns the loss (NaN if it cannot be
    minimised) and the last Hessian.
    """
    eta, work, terms, group_size = at.eta, at.work, len(coef), problem.group_size
    residual, tolerance = work[RESIDUAL], len(eta) * problem.tolerance
    factor, free, size = np.empty((terms, terms)), np.empty(terms, dtype=np.int64), -1
    gradient, pull, proposal = np.empty(terms), np.empty(terms), np.empty(terms)
    stale, last_gain = len(hessian) == 0, np.inf
    for _ in range(_MOST_STEPS if dot(penalty, penalty) > 0 else _MOST_UNPENALISED_STEPS):
        if stale:
            hessian, size = fresh_hessian(problem.loss, columns, work), -1
        for term in range(terms):
            gradient[term] = pull[term] = dot(columns[term], residual)
            proposal[term] = coef[term]
        if group_size == 1:
            size = lasso_step(hessian, pull, penalty, problem.nonnegative, proposal, factor, free, size)
        else:
            group_step(hessian, pull, penalty, group_size, proposal, tolerance)

        penalised = penalty_value(penalty, coef, group_size)
        gain = penalised - penalty_value(penalty, proposal, group_size)
        add(proposal, -1.0, coef)
        gain += dot(gradient, proposal)
        if gain < tolerance:
            return loss, hessian

        # The whole step is taken, and then half of what is left of it taken back until enough is gained.
        before, length, move = loss + penalised + 1e-13 * abs(loss), 1.0, 1.0
        while length > _SHORTEST_STEP:
            for term in range(terms):
                if proposal[term] != 0:
                    coef[term] += move * proposal[term]
                    add(eta, move * proposal[term], columns[term])
            loss = evaluate(problem.loss, eta, work)
            if loss + penalty_value(penalty, coef, group_size) <= before - 1e-4 * length * gain:
                break
            length /= 2
            move = -length
        else:
            break
        stale, last_gain = length < 1 or gain > _SLOW_PROGRESS * last_gain, gain
    return np.nan, hessian
