"""Proximal Newton steps on a working set of columns."""

import numpy as np

from tcga_cuts.base.jit import borrowing, inner
from tcga_cuts.numerics.solver.losses import RESIDUAL, evaluate, fill_hessian
from tcga_cuts.numerics.solver.problem import Position, Problem
from tcga_cuts.numerics.solver.quadratic import (
    UNFACTORED,
    Quadratic,
    group_step,
    lasso_step,
    penalty_value,
)
from tcga_cuts.numerics.solver.vectors import add, dot
from tcga_cuts.numerics.solver.working_set import WorkingSet

_MOST_STEPS = 200
# Unpenalised terms that separate the outcomes creep towards infinity, held back by the Hessian's ridge.
_MOST_UNPENALISED_STEPS = 5000
_SLOW_PROGRESS = 0.2
_SHORTEST_STEP = 1e-12
_SUFFICIENT_GAIN = 1e-4  # of what a step promises
_ROUNDING = 1e-13


@inner
@borrowing
def minimise(problem: Problem, at: Position, working: WorkingSet, is_new: bool) -> float:
    """Minimise the summed loss plus the penalty. This moves the set's `coef`, and the predictor of `at`.

    A set that `is_new` has no Hessian yet. Returns the loss, or NaN if it cannot be minimised.
    """
    columns, coef, penalty, hessian, factor, vectors = working[1:]
    terms, group_size, loss = len(coef), problem.group_size, at.loss[0]
    residual, tolerance = at.work[RESIDUAL], problem.loss.size * problem.tolerance
    gradient, pull, move, spare = vectors[0], vectors[1], vectors[2], vectors[3:]
    stale, size, last_gain = is_new, UNFACTORED, np.inf
    for _ in range(_MOST_STEPS if dot(penalty, penalty) > 0 else _MOST_UNPENALISED_STEPS):
        if stale:
            fill_hessian(problem.loss, columns, at.work, hessian)
            size = UNFACTORED
        for term in range(terms):
            gradient[term] = pull[term] = dot(columns[term], residual)
            move[term] = coef[term]
        quadratic = Quadratic(hessian, pull, penalty, move, spare)
        if group_size == 1:
            size = lasso_step(quadratic, problem.nonnegative, factor, size)
        else:
            group_step(quadratic, group_size, tolerance)

        penalised = penalty_value(penalty, coef, group_size)
        gain = penalised - penalty_value(penalty, move, group_size)
        add(move, -1.0, coef)  # from the quadratic's minimum to the step towards it
        gain += dot(gradient, move)
        if gain < tolerance:
            return loss

        # The whole step is taken, and then half of what is left of it taken back until enough is gained.
        before, length, change = loss + penalised + _ROUNDING * abs(loss), 1.0, 1.0
        while length > _SHORTEST_STEP:
            for term in range(terms):
                if move[term] != 0:
                    coef[term] += change * move[term]
                    add(at.eta, change * move[term], columns[term])
            loss = evaluate(problem.loss, at.eta, at.work)
            if loss + penalty_value(penalty, coef, group_size) <= before - _SUFFICIENT_GAIN * length * gain:
                break
            length /= 2
            change = -length
        else:
            break
        stale, last_gain = length < 1 or gain > _SLOW_PROGRESS * last_gain, gain
    return np.nan
