"""Newton's inner problem: minimise d' H d / 2 - pull · d + Σ penalty × |point + d| over the step d.

Neighbouring indicators are so alike that coordinate descent crawls, so the lasso's is solved exactly, by an
active-set method on a Cholesky factor that is updated as terms come and go.
"""

import math
from typing import NamedTuple

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import borrowing, inner
from tcga_cuts.numerics.solver.vectors import add, dot

# A term enters once its gradient exceeds its penalty by this factor, which keeps rounding out of the model.
ENTRY = 1 + 1e-6
UNFACTORED = -1  # in the place of a factor's size


class Quadratic(NamedTuple):
    hessian: Floats
    pull: Floats  # the negative gradient at `point`, which it follows
    penalty: Floats
    point: Floats
    spare: Floats  # room for two numbers per term


class Factor(NamedTuple):
    """Cholesky's, of the Hessian of the free terms: those that are non-zero or unpenalised."""

    lower: Floats
    free: Ints  # of both, only the first `size` count


@inner
@borrowing
def _append_term(hessian: Floats, of_free: Factor, size: int, term: int) -> None:
    factor, free = of_free
    new, remainder = factor[size], hessian[term, term]
    for a in range(size):
        new[a] = value = (hessian[term, free[a]] - dot(new[:a], factor[a])) / factor[a, a]
        remainder -= value * value
    least = 1e-6 * abs(hessian[term, term])
    new[size] = math.sqrt(remainder if remainder > least else least)
    free[size] = term


@inner
@borrowing
def _remove_term(of_free: Factor, size: int, gone: int) -> None:
    factor, free = of_free
    for a in range(gone, size - 1):
        free[a] = free[a + 1]
        for b in range(a + 2):
            factor[a, b] = factor[a + 1, b]
    for a in range(gone, size - 1):  # Givens rotations make it triangular again
        cosine, sine = factor[a, a], factor[a, a + 1]
        length = math.sqrt(cosine * cosine + sine * sine)
        cosine, sine = cosine / length, sine / length
        for b in range(a, size - 1):
            left, right = factor[b, a], factor[b, a + 1]
            factor[b, a] = cosine * left + sine * right
            factor[b, a + 1] = cosine * right - sine * left


@inner
@borrowing
def _solve_in_place(factor: Floats, size: int, vector: Floats) -> None:
    for a in range(size):
        vector[a] = (vector[a] - dot(vector[:a], factor[a])) / factor[a, a]
    for a in range(size - 1, -1, -1):
        vector[a] = value = vector[a] / factor[a, a]
        add(vector[:a], -value, factor[a])


@inner
@borrowing
def lasso_step(quadratic: Quadratic, nonnegative: bool, factor: Factor, size: int) -> int:
    """Move the quadratic's point to the minimum, and return the size of `factor` there."""
    hessian, pull, penalty, point, spare = quadratic
    terms, free, sign, step = len(point), factor.free, spare[0], spare[1]
    for term in range(terms):
        sign[term] = math.copysign(1.0, point[term])
    if size == UNFACTORED:
        size = 0
        for term in range(terms):
            if point[term] != 0 or penalty[term] == 0:
                _append_term(hessian, factor, size, term)
                size += 1
    for _ in range(20 * terms + 20):
        # Go towards the minimum for these terms and signs, until one of the terms reaches 0.
        for a in range(size):
            step[a] = pull[free[a]] - penalty[free[a]] * sign[free[a]]
        _solve_in_place(factor.lower, size, step)
        length, blocking = 1.0, -1
        for a in range(size):
            term = free[a]
            if penalty[term] > 0 and (point[term] + length * step[a]) * sign[term] < 0:
                length, blocking = -point[term] / step[a], a
        for a in range(size):
            move = length * step[a]
            point[free[a]] += move
            add(pull, -move, hessian[free[a]])
        if blocking >= 0:
            point[free[blocking]] = 0.0
            _remove_term(factor, size, blocking)
            size -= 1
            continue

        # That minimum is reached. Free the term whose gradient most exceeds its penalty, if any does.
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
        _append_term(hessian, factor, size, entering)
        size += 1
    return size


@inner
@borrowing
def group_step(quadratic: Quadratic, group_size: int, tolerance: float) -> None:
    """The same for the group lasso, by block descent. Groups come first, unpenalised terms last."""
    hessian, pull, penalty, point, spare = quadratic
    terms, proposal = len(point), spare[0]
    for _ in range(5000):
        gain = 0.0
        first = 0
        while first < terms:
            grouped = penalty[first] > 0
            size = group_size if grouped else 1
            curvature = 0.0  # the block's trace bounds its largest eigenvalue
            for term in range(first, first + size):
                curvature += hessian[term, term] / (penalty[term] * penalty[term] if grouped else 1.0)
            norm = 0.0
            for a in range(size):
                unit = penalty[first + a] if grouped else 1.0
                proposal[a] = point[first + a] + pull[first + a] / (curvature * unit * unit)
                norm += unit * proposal[a] * unit * proposal[a]
            strength = curvature * math.sqrt(norm)
            shrink = 1.0
            if grouped:
                shrink = 1 - 1 / strength if strength > ENTRY else 0.0
            for a in range(size):
                move = shrink * proposal[a] - point[first + a]
                if move != 0:
                    point[first + a] = shrink * proposal[a]
                    gain += move * move * hessian[first + a, first + a]
                    add(pull, -move, hessian[first + a])
            first += size
        if gain < 1e-3 * tolerance:
            break


@inner
@borrowing
def penalty_value(penalty: Floats, point: Floats, group_size: int) -> float:
    """The sum over the groups of ‖penalty × point‖; for groups of one, the lasso's penalty."""
    total, squares, missing = 0.0, 0.0, group_size
    for term in range(len(point)):
        weighted = penalty[term] * point[term]
        squares, missing = squares + weighted * weighted, missing - 1
        if missing == 0:
            total, squares, missing = total + math.sqrt(squares), 0.0, group_size
    return total
