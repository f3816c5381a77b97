"""Newton's inner problem: a quadratic plus the penalty.

Neighbouring indicators are so alike that coordinate descent crawls, so the lasso's is solved exactly, by an
active-set method on a Cholesky factor that is updated as terms come and go.
"""

import math

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import kernel

# A term enters once its gradient exceeds its penalty by this factor, which keeps rounding out of the model.
ENTRY = 1 + 1e-6


@kernel
def append_term(hessian: Floats, factor: Floats, free: Ints, size: int, term: int) -> None:
    new = factor[size]
    remainder = hessian[term, term]
    for a in range(size):
        value = hessian[term, free[a]]
        old = factor[a]
        for b in range(a):
            value -= old[b] * new[b]
        new[a] = value / old[a]
        remainder -= new[a] * new[a]
    new[size] = math.sqrt(max(remainder, 1e-6 * hessian[term, term]))
    free[size] = term


@kernel
def _remove_term(factor: Floats, free: Ints, size: int, gone: int) -> None:
    for a in range(gone, size - 1):
        free[a] = free[a + 1]
        for b in range(a + 2):
            factor[a, b] = factor[a + 1, b]
    for a in range(gone, size - 1):  # Givens rotations make it triangular again
        length = math.sqrt(factor[a, a] ** 2 + factor[a, a + 1] ** 2)
        cosine, sine = factor[a, a] / length, factor[a, a + 1] / length
        for b in range(a, size - 1):
            left, right = factor[b, a], factor[b, a + 1]
            factor[b, a] = cosine * left + sine * right
            factor[b, a + 1] = cosine * right - sine * left


@kernel
def _solve_in_place(factor: Floats, size: int, vector: Floats) -> None:
    for a in range(size):
        value = vector[a]
        row = factor[a]
        for b in range(a):
            value -= row[b] * vector[b]
        vector[a] = value / row[a]
    for a in range(size - 1, -1, -1):
        row = factor[a]
        value = vector[a] / row[a]
        vector[a] = value
        for b in range(a):
            vector[b] -= row[b] * value


@kernel
def lasso_step(
    hessian: Floats,
    pull: Floats,
    penalty: Floats,
    nonnegative: bool,
    point: Floats,
    factor: Floats,
    free: Ints,
    size: int,
) -> int:
    """Move `point` to the minimum, and return how many terms are free there.

    `pull` is the negative gradient at `point`, and is used up. `factor` is the Cholesky factor for the
    first `size` terms in `free`, which are those that are non-zero or unpenalised.
    """
    terms = len(point)
    sign = np.empty(terms)
    for term in range(terms):
        sign[term] = math.copysign(1.0, point[term])
    step = np.empty(terms)
    for _ in range(20 * terms + 20):
        for a in range(size):
            step[a] = pull[free[a]] - penalty[free[a]] * sign[free[a]]
        _solve_in_place(factor, size, step)
        length, blocking = 1.0, -1
        for a in range(size):
            term = free[a]
            if penalty[term] > 0 and (point[term] + length * step[a]) * sign[term] < 0:
                length, blocking = -point[term] / step[a], a
        for a in range(size):
            move = length * step[a]
            point[free[a]] += move
            row = hessian[free[a]]
            for term in range(terms):
                pull[term] -= move * row[term]
        if blocking >= 0:
            point[free[blocking]] = 0.0
            _remove_term(factor, free, size, blocking)
            size -= 1
            continue
        for term in range(terms):
            step[term] = pull[term] if nonnegative else abs(pull[term])
        for a in range(size):
            step[free[a]] = 0.0
        strongest, entering = ENTRY, -1
        for term in range(terms):
            if step[term] > strongest * penalty[term]:
                strongest, entering = step[term] / penalty[term], term
        if entering < 0:
            break
        sign[entering] = math.copysign(1.0, pull[entering])
        append_term(hessian, factor, free, size, entering)
        size += 1
    return size


@kernel
def group_step(
    hessian: Floats, pull: Floats, penalty: Floats, group_size: int, point: Floats, tolerance: float
) -> None:
    """The same for the group lasso, by block descent. Groups come first, unpenalised terms last."""
    terms = len(point)
    proposal = np.empty(group_size)
    for _ in range(5000):
        gain = 0.0
        first = 0
        while first < terms:
            grouped = penalty[first] > 0
            size = group_size if grouped else 1
            curvature = 0.0  # the block's trace bounds its largest eigenvalue
            for term in range(first, first + size):
                curvature += hessian[term, term] / (penalty[term] ** 2 if grouped else 1.0)
            norm = 0.0
            for a in range(size):
                unit = penalty[first + a] if grouped else 1.0
                proposal[a] = point[first + a] + pull[first + a] / (curvature * unit**2)
                norm += (unit * proposal[a]) ** 2
            strength = curvature * math.sqrt(norm)
            shrink = 1.0 if not grouped else 1 - 1 / strength if strength > ENTRY else 0.0
            for a in range(size):
                move = shrink * proposal[a] - point[first + a]
                if move != 0:
                    point[first + a] = shrink * proposal[a]
                    row = hessian[first + a]
                    gain += move * move * row[first + a]
                    for term in range(terms):
                        pull[term] -= move * row[term]
            first += size
        if gain < 1e-3 * tolerance:
            break


@kernel
def penalty_value(penalty: Floats, point: Floats, group_size: int) -> float:
    total = 0.0
    for first in range(0, len(point), group_size):
        squares = 0.0
        for term in range(first, min(first + group_size, len(point))):
            squares += (penalty[term] * point[term]) ** 2
        total += math.sqrt(squares)
    return total
