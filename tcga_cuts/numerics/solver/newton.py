"""Proximal Newton steps on a working set of columns."""

from typing import Any

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.jit import kernel
from tcga_cuts.numerics.solver.likelihoods import evaluate, hessian_root
from tcga_cuts.numerics.solver.quadratic import append_term, group_step, lasso_step, penalty_value

_MOST_STEPS = 200
# Unpenalised terms that separate the outcomes creep towards infinity, held back by the Hessian's ridge.
_MOST_UNPENALISED_STEPS = 5000
# The Hessian only steers: gradients and losses are in double precision, so it can be in single precision,
# be a few steps old, and carry a ridge that makes collinear columns harmless.
_RIDGE = 2e-6
_SLOW_PROGRESS = 0.2


@kernel
def _fresh_hessian(family: int, columns: Floats, work: Floats) -> Floats:
    # Padded with zeros: the scalar end of a vectorised loop would take as long as all the rest.
    terms, rows = len(columns), -(-columns.shape[1] // 32) * 32
    root = np.zeros((terms, rows), dtype=np.float32)
    hessian_root(family, columns, work, root)
    hessian = np.empty((terms, terms))
    # Blocks of four by four, lower triangle only. Indices past the end repeat the last term.
    last = terms - 1
    for a in range(0, terms, 4):
        a0, a1, a2, a3 = root[a], root[min(a + 1, last)], root[min(a + 2, last)], root[min(a + 3, last)]
        for b in range(0, min(a + 4, terms), 2):
            b0, b1 = root[b], root[min(b + 1, last)]
            s00 = s01 = s10 = s11 = s20 = s21 = s30 = s31 = np.float32(0)
            for i in range(rows):
                s00 += a0[i] * b0[i]
                s01 += a0[i] * b1[i]
                s10 += a1[i] * b0[i]
                s11 += a1[i] * b1[i]
                s20 += a2[i] * b0[i]
                s21 += a2[i] * b1[i]
                s30 += a3[i] * b0[i]
                s31 += a3[i] * b1[i]
            for k, total in enumerate((s00, s01, s10, s11, s20, s21, s30, s31)):
                row, column = min(a + k // 2, last), min(b + k % 2, last)
                hessian[row, column] = hessian[column, row] = total
    for term in range(terms):
        hessian[term, term] = hessian[term, term] * (1 + _RIDGE) + 1e-12
    return hessian


@kernel
def minimise(
    family: int,
    target: Floats,
    deaths: Floats,
    columns: Floats,
    penalty: Floats,
    nonnegative: bool,
    group_size: int,
    tolerance: float,
    coef: Floats,
    eta: Floats,
    work: Floats,
    loss: float,
) -> float:
    """Minimise the summed loss plus the penalty, and return the loss, or NaN if that cannot be done.

    `coef`, `eta` and `work` describe the point whose loss is `loss`, and move with it.
    """
    terms, rows = columns.shape
    hessian: Floats = np.empty((0, 0))
    factor = np.empty((terms, terms))
    none: Any = np.int64(0)  # a literal 0 would have numba compile each kernel that takes it twice
    free, size = np.empty(terms, dtype=np.int64), none
    gradient, pull, proposal = np.empty(terms), np.empty(terms), np.empty(terms)
    direction, trial = np.empty(rows), np.empty(rows)
    residual = work[0]
    stale, last_gain = True, np.inf
    penalised = penalty_value(penalty, np.ones(terms), group_size)
    most_steps = _MOST_STEPS if penalised > 0 else _MOST_UNPENALISED_STEPS
    for _ in range(most_steps):
        if stale:
            hessian = _fresh_hessian(family, columns, work)
            size = none
            for term in range(terms):
                if group_size == 1 and (coef[term] != 0 or penalty[term] == 0):
                    append_term(hessian, factor, free, size, term)
                    size += 1
        for term in range(terms):
            column = columns[term]
            total = 0.0
            for i in range(rows):
                total += column[i] * residual[i]
            gradient[term] = pull[term] = total
            proposal[term] = coef[term]
        if group_size == 1:
            size = lasso_step(hessian, pull, penalty, nonnegative, proposal, factor, free, size)
        else:
            group_step(hessian, pull, penalty, group_size, proposal, tolerance)

        penalised = penalty_value(penalty, coef, group_size)
        gain = penalised - penalty_value(penalty, proposal, group_size)
        for term in range(terms):
            gain += gradient[term] * (proposal[term] - coef[term])
        if gain < tolerance:
            return loss

        direction[:] = 0.0
        for term in range(terms):
            move = proposal[term] - coef[term]
            if move != 0:
                column = columns[term]
                for i in range(rows):
                    direction[i] += move * column[i]
        length = 1.0
        while True:
            for i in range(rows):
                trial[i] = eta[i] + length * direction[i]
            new_loss = evaluate(family, target, deaths, trial, work)
            rounding = 1e-13 * abs(loss)
            objective = new_loss + penalty_value(penalty, proposal, group_size)
            if objective <= loss + penalised - 1e-4 * length * gain + rounding:
                break
            length /= 2
            if length < 1e-12:
                return np.nan
            for term in range(terms):
                proposal[term] = (proposal[term] + coef[term]) / 2
        loss = new_loss
        for term in range(terms):
            coef[term] = proposal[term]
        for i in range(rows):
            eta[i] = trial[i]
        stale = length < 1 or gain > _SLOW_PROGRESS * last_gain
        last_gain = gain
    return np.nan
