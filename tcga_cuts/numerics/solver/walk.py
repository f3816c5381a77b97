"""Down the path: at each lambda, grow a working set until no term outside it wants to enter.

A term's strength is |the mean loss's gradient in it| / its weight. The optimum at a lambda is reached when
the working set is solved, and no other term's strength is above that lambda.
"""

import math
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import borrowing, inner, kernel
from tcga_cuts.numerics.solver.candidates import sum_above
from tcga_cuts.numerics.solver.losses import RESIDUAL
from tcga_cuts.numerics.solver.newton import minimise
from tcga_cuts.numerics.solver.problem import Position, Problem
from tcga_cuts.numerics.solver.quadratic import ENTRY
from tcga_cuts.numerics.solver.vectors import dot
from tcga_cuts.numerics.solver.working_set import WorkingSet, working_set

_FEWEST_NEWCOMERS = 30
_MOST_RAISES = 40  # of the bar that holds the newcomers to that number, or to the active terms'
# A term joins the working set on its expected strength, since the neighbours of an active term fall with it.
_TRUST = 0.9  # the share of its last slope that a strength is expected to keep
_LEAP = 0.9  # of the way to where the next term is expected, since a leap too far is taken back


class Goal(NamedTuple):
    """Where a walk may stop, short of its last lambda."""

    terms: int = 0  # once so many penalised terms are in the model; 0 for never
    runs: bool = False  # whether neighbours of one sign count once


@kernel
def walk(problem: Problem, at: Position, lambdas: Floats, goal: Goal, coefs: Floats, losses: Floats) -> int:
    """Solve at each lambda in turn, fill in `coefs` (lambdas × terms) and `losses`, and return how many.

    It ends early if a fit fails. `lambdas` has one entry more than `losses`: the next call's first.
    With a `goal`, `lambdas` are shares of the first at which a term enters, and are overwritten. It then
    leaps over stretches of the path whose two ends have the same terms and signs.
    """
    count, strength = len(problem.weight), at.strength
    listed = np.empty(count, dtype=np.int64)
    working = working_set(problem, listed[:0])
    scratch = np.zeros((3, count))
    slope, earlier, expected = scratch[0], scratch[1], scratch[2]  # of each strength, against lambda
    step, reached, here = 0, -1, lambdas[0]
    while step < len(losses):
        ahead = _TRUST * (lambdas[step] - here) if step else 0.0
        for term in range(count):
            expected[term] = strength[term] + ahead * slope[term]
        solved, here = False, np.inf if goal.terms and not step else lambdas[step]
        while True:
            judged = strength if solved else expected
            bar, wanting = _bar_to_entry(at, judged, here)
            is_new = wanting > 0 or not (solved or step)
            if is_new:
                size = _renew_working_set(problem, at, judged, here, bar, listed)
                working = working_set(problem, listed[:size])
            elif solved:
                break
            _solve_working_set(problem, at, working, here, is_new)
            if math.isnan(at.loss[0]):
                return reached + 1
            _update_strength(problem, at, -np.inf if goal.terms else lambdas[step + 1])
            solved = True

        if goal.terms and not step:
            here = largest_strength(strength, problem.negligible)
            if here == 0:
                return 1
            for later in range(len(lambdas)):
                lambdas[later] *= here
        losses[step] = at.loss[0]
        if goal.terms:
            coefs[step, :] = 0.0
        for term in working.terms:
            coefs[step, term] = at.coef[term]
        if goal.terms:
            leapt = step > reached + 1
            if leapt and _signs_differ(coefs[reached], at.coef, problem.weight):
                step = (reached + 1 + step) // 2
                continue
            if _count_penalised(at.coef, problem.weight, goal.runs) >= goal.terms:
                return step + 1

        fall = lambdas[reached] - here if step and lambdas[reached] > here else np.inf
        for term in range(count):
            slope[term], earlier[term] = (earlier[term] - strength[term]) / fall, strength[term]
        reached, step = step, step + 1
        if goal.terms and reached:
            entry = _next_entry(at, slope, here)
            while step + 1 < len(losses) and lambdas[step + 1] > entry:
                step += 1
    return len(losses)


@kernel
@borrowing
def largest_strength(strength: Floats, negligible: float) -> float:
    """The lambda at which the first term enters, or 0 if none ever does."""
    largest = 0.0
    for own in strength:
        largest = own if own > largest else largest
    return largest if largest > negligible else 0.0


@inner
@borrowing
def _bar_to_entry(at: Position, strength: Floats, here: float) -> tuple[float, int]:
    """The strength that a term needs to join the working set, and how many have it.

    It is raised above the lambda until they are few, or no more than the terms in the model.
    """
    least = bar = here * ENTRY
    wanting = _count_outside(at, strength, least, bar)
    if wanting <= _FEWEST_NEWCOMERS:
        return bar, wanting
    active, top = 0, 0.0
    for term in range(len(strength)):
        active += at.coef[term] != 0
        if strength[term] > top and not at.working[term]:
            top = strength[term]
    for _ in range(_MOST_RAISES):
        if wanting <= _FEWEST_NEWCOMERS or wanting <= active:
            break
        bar += (top - bar) / 8
        wanting = _count_outside(at, strength, least, bar)
    return bar, wanting


@inner
@borrowing
def _count_outside(at: Position, strength: Floats, least: float, bar: float) -> int:
    count = 0
    for term in range(len(strength)):
        count += (strength[term] >= bar) & (strength[term] > least) & ~at.working[term]
    return count


@inner
@borrowing
def _renew_working_set(
    problem: Problem, at: Position, strength: Floats, here: float, bar: float, listed: Ints
) -> int:
    """Let in the terms that reach the `bar` and drop the idle ones. List the set, and return its size."""
    least, size = here * ENTRY, 0
    for term in range(len(strength)):
        if at.working[term]:
            needed = problem.group_size > 1 or at.coef[term] != 0 or problem.weight[term] == 0
            at.working[term] = needed or strength[term] > least
        elif strength[term] >= bar and strength[term] > least:
            at.working[term] = True
        if at.working[term]:
            listed[size] = term
            size += 1
    return size


@inner
@borrowing
def _solve_working_set(
    problem: Problem, at: Position, working: WorkingSet, here: float, is_new: bool
) -> None:
    """Move `at` to the optimum of these terms, or make its loss NaN."""
    terms, coef = working.terms, working.coef
    for slot in range(len(terms)):
        coef[slot], weight = at.coef[terms[slot]], problem.weight[terms[slot]]
        working.penalty[slot] = problem.loss.size * here * weight if weight > 0 else 0.0
    at.loss[0] = minimise(problem, at, working, is_new)
    if not math.isnan(at.loss[0]):
        for slot in range(len(terms)):
            at.coef[terms[slot]] = coef[slot]


@inner
@borrowing
def _update_strength(problem: Problem, at: Position, floor: float) -> None:
    """Recompute every strength that could be above `floor`."""
    rows, strength, weight = problem.loss.size, at.strength, problem.weight
    sum_above(problem.bins, problem.starts, at.work[RESIDUAL], strength)
    for term in range(problem.starts[-1]):
        strength[term] = abs(strength[term]) / (rows * weight[term]) if weight[term] > 0 else 0.0
    if len(problem.dense):
        _update_dense_strength(problem, at, floor)
    size = problem.group_size
    if size > 1:
        for group in range(len(weight) // size):
            members = strength[group * size : (group + 1) * size]
            members[:] = math.sqrt(dot(members, members))


@inner
@borrowing
def _update_dense_strength(problem: Problem, at: Position, floor: float) -> None:
    """By Cauchy-Schwarz a gradient moves by at most |column| × |change in residuals|: most need no pass."""
    residual, checked, squares = at.work[RESIDUAL], at.checked_residual, 0.0
    for i in range(len(residual)):
        row = np.uint64(problem.rows[i])
        change, checked[row] = residual[i] - checked[row], residual[i]
        squares += change * change
    for index in range(len(problem.dense)):
        term, bound = problem.starts[-1] + index, 0.0
        unit = problem.loss.size * problem.weight[term]
        if 0 < unit < np.inf:
            bound = at.strength[term] + problem.spread[index] * math.sqrt(squares) / unit
            if bound >= floor or problem.group_size > 1:
                bound = dot(problem.dense[index], checked) / unit
                bound = bound if problem.nonnegative else abs(bound)
        at.strength[term] = bound


@inner
@borrowing
def _signs_differ(before: Floats, now: Floats, weight: Floats) -> bool:
    """Whether a penalised term has entered, left or changed its sign."""
    differ = False
    for term in range(len(now)):
        differ |= weight[term] > 0 and now[term] * before[term] <= 0 and now[term] != before[term]
    return differ


@inner
@borrowing
def _count_penalised(coef: Floats, weight: Floats, runs: bool) -> int:
    count, previous = 0, 0.0
    for term in range(len(coef)):
        continues_run = runs and previous * coef[term] > 0
        count += coef[term] != 0 and weight[term] > 0 and not continues_run
        previous = coef[term]
    return count


@inner
@borrowing
def _next_entry(at: Position, slope: Floats, here: float) -> float:
    """Nearly the lambda at which the next term would enter, if strengths kept their `slope`."""
    distance = here
    for term in range(len(slope)):
        gap, closing = here - at.strength[term], 1 - slope[term]
        if at.coef[term] == 0 and gap < distance * closing:
            distance = gap / closing if gap > 0 else 0.0
    return here - _LEAP * distance
