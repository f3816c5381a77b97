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


@inlined
def minimise(
    problem: Problem, at: Position, columns: Floats, penalty: Floats, coef: Floats, hessian: Floats
) -> Floats:
    """Minimise the summed loss plus the penalty. `coef` and `at` move; its loss is NaN if that fails.

    `hessian` is an earlier one of the same columns, or empty. The last one used is returned.
    """
    terms, group_size, tolerance = len(coef), problem.group_size, len(at.eta) * problem.tolerance
    factor, free, size = np.empty((terms, terms)), np.empty(terms, dtype=np.int64), -1
    gradient, pull, proposal = np.empty(terms), np.empty(terms), np.empty(terms)
    stale, last_gain = len(hessian) == 0, np.inf
    for _ in range(_MOST_STEPS if dot(penalty, penalty) > 0 else _MOST_UNPENALISED_STEPS):
        if stale:
            hessian, size = fresh_hessian(problem.loss, columns, at.work), -1
        for term in range(terms):
            gradient[term] = pull[term] = dot(columns[term], at.work[RESIDUAL])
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
            return hessian

        # The whole step is taken, and then half of what is left of it taken back until enough is gained.
        direction = np.zeros(len(at.eta))
        for term in range(terms):
            if proposal[term] != 0:
                add(direction, proposal[term], columns[term])
        before, length, move = at.loss[0] + penalised + 1e-13 * abs(at.loss[0]), 1.0, 1.0
        while True:
            add(at.eta, move, direction)
            add(coef, move, proposal)
            at.loss[0] = evaluate(problem.loss, at.eta, at.work)
            enough = at.loss[0] + penalty_value(penalty, coef, group_size) <= before - 1e-4 * length * gain
            if enough or length < 1e-12:
                break
            length /= 2
            move = -length
        if not enough:
            break
        stale, last_gain = length < 1 or gain > _SLOW_PROGRESS * last_gain, gain
    at.loss[0] = np.nan
    return hessian
