"""Down the path: at each lambda, grow a working set until no term outside it wants to enter."""

import math

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.jit import inner, kernel
from tcga_cuts.numerics.solver.candidates import sum_above
from tcga_cuts.numerics.solver.losses import RESIDUAL, TERMS_AT_ONCE
from tcga_cuts.numerics.solver.newton import minimise
from tcga_cuts.numerics.solver.problem import Position, Problem
from tcga_cuts.numerics.solver.quadratic import ENTRY
from tcga_cuts.numerics.solver.vectors import dot

_FEWEST_NEWCOMERS = 30
_MOST_RAISES = 40  # of the bar that holds the newcomers to that number, or to the active terms'
# A term joins the working set on its expected strength, since the neighbours of an active term fall with it.
_TRUST = 0.9  # the share of its last slope that a strength is expected to keep
_LEAP = 0.9  # of the way to where the next term is expected, since a leap too far is taken back


@inner
def _update_strength(problem: Problem, at: Position, floor: float) -> None:
    """Recompute every strength that could be above `floor`."""
    residual, checked, strength, weight = at.work[RESIDUAL], at.checked_residual, at.strength, problem.weight
    rows, indicators, size = len(residual), problem.starts[-1], problem.group_size
    sum_above(problem.bins, problem.starts, residual, strength)
    for term in range(indicators):
        strength[term] = abs(strength[term]) / (rows * weight[term]) if weight[term] > 0 else 0.0

    squares = 0.0
    for i in range(rows if len(problem.dense) else 0):
        row = np.uint64(problem.rows[i])
        change, checked[row] = residual[i] - checked[row], residual[i]
        squares += change * change
    for index in range(len(problem.dense)):
        term, bound, unit = indicators + index, 0.0, rows * weight[indicators + index]
        if 0 < unit < np.inf:
            # By Cauchy-Schwarz a gradient moves no further than this, so most dense terms need no pass.
            bound = strength[term] + problem.spread[index] * math.sqrt(squares) / unit
            if bound >= floor or size > 1:
                bound = dot(problem.dense[index], checked) / unit
                bound = bound if problem.nonnegative else abs(bound)
        strength[term] = bound

    for group in range(len(weight) // size if size > 1 else 0):
        members = strength[group * size : (group + 1) * size]
        members[:] = math.sqrt(dot(members, members))


@inner
def _admit(
    strength: Floats,
    weight: Floats,
    coef: Floats,
    working: Bools,
    groups: bool,
    penalty: float,
    listed: bool,
    terms: Ints,
) -> int:
    """Renew the working set, list it in `terms` and return its size; 0 if it is `listed` and will do."""
    threshold = bar = penalty * ENTRY
    active, top = 0, 0.0
    for term in range(len(coef)):
        active += coef[term] != 0
    for attempt in range(_MOST_RAISES):
        wanting = 0
        for term in range(len(coef)):
            wanting += (strength[term] >= bar) & (strength[term] > threshold) & ~working[term]
        if wanting == 0 and listed:
            return 0
        if wanting <= _FEWEST_NEWCOMERS or wanting <= active:
            break
        for term in range(len(coef) if attempt == 0 else 0):
            if strength[term] > top and not working[term]:
                top = strength[term]
        bar += (top - bar) / 8
    size = 0
    for term in range(len(coef)):
        if working[term]:
            working[term] = groups or coef[term] != 0 or weight[term] == 0 or strength[term] > threshold
        elif strength[term] >= bar and strength[term] > threshold:
            working[term] = True
        if working[term]:
            terms[size] = term
            size += 1
    return size


@inner
def _columns(problem: Problem, terms: Ints) -> Floats:
    """The last term is repeated until the columns number a multiple of TERMS_AT_ONCE."""
    count, rows, starts, gene = len(terms), problem.rows, problem.starts, 0
    columns = np.empty((count + -count % TERMS_AT_ONCE, len(rows)))
    for slot in range(len(columns)):
        term, column = terms[slot if slot < count else count - 1], columns[slot]
        if term < starts[-1]:
            while starts[gene + 1] <= term:
                gene += 1
            own, level = problem.bins[gene], np.uint8(term - starts[gene])
            for i in range(len(column)):
                column[i] = 1.0 if own[i] > level else 0.0
        else:
            values = problem.dense[term - starts[-1]]
            for i in range(len(column)):
                column[i] = values[np.uint64(rows[i])]
    return columns


@inner
def _next_entry(strength: Floats, slope: Floats, coef: Floats, penalty: float) -> float:
    """The lambda at which the next term would enter, if strengths kept their `slope` against lambda."""
    distance = penalty
    for term in range(len(coef)):
        gap, closing = penalty - strength[term], 1 - slope[term]
        if coef[term] == 0 and gap < distance * closing:
            distance = gap / closing if gap > 0 else 0.0
    return penalty - _LEAP * distance


@kernel
def walk(
    problem: Problem, at: Position, lambdas: Floats, coefs: Floats, losses: Floats, enough: int, runs: bool
) -> int:
    """Solve at each lambda in turn until a fit fails, and return how many were solved.

    `lambdas` has one entry more than `losses`: the next call's first. If `enough` is above 0, it stops once
    that many penalised terms (or, with `runs`, runs of neighbours of one sign) are in the model, and leaps
    over stretches of the path whose two ends have the same terms and signs.
    """
    weight, solution, strength, working = problem.weight, at.coef, at.strength, at.working
    count, rows, groups = len(weight), len(at.eta), problem.group_size > 1
    terms, size = np.empty(count, dtype=np.int64), 0
    columns: Floats = np.empty((0, rows))
    hessian = columns
    scratch = np.zeros((5, count))
    slope, earlier, expected, coef, penalty = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    step, reached, here, loss = 0, -1, lambdas[0], at.loss[0]
    while step < len(losses):
        ahead = _TRUST * (lambdas[step] - here) if step else 0.0
        for term in range(count):
            expected[term] = strength[term] + ahead * slope[term]
        solved, here = False, lambdas[step]
        while True:
            judged, listed = strength if solved else expected, solved or step > 0
            renewed = _admit(judged, weight, solution, working, groups, here, listed, terms)
            if renewed:
                size, columns, hessian = renewed, _columns(problem, terms[:renewed]), hessian[:0]
            elif solved:
                break
            for slot in range(size):
                coef[slot], own = solution[terms[slot]], weight[terms[slot]]
                penalty[slot] = rows * here * own if own > 0 else 0.0
            loss, hessian = minimise(problem, at, loss, columns, penalty[:size], coef[:size], hessian)
            at.loss[0] = loss
            if math.isnan(loss):
                return reached + 1
            for slot in range(size):
                solution[terms[slot]] = coef[slot]
            _update_strength(problem, at, -np.inf if enough else lambdas[step + 1])
            solved = True

        losses[step], found, changed, previous = loss, 0, False, 0.0
        for term in range(count):
            if solution[term] != 0 or enough:
                value, before = solution[term], coefs[reached, term]
                changed |= weight[term] > 0 and value * before <= 0 and value != before
                found += value != 0 and weight[term] > 0 and not (runs and previous * value > 0)
                coefs[step, term] = previous = value
        if changed and step > reached + 1:
            step = (reached + 1 + step) // 2
            continue
        if 0 < enough <= found:
            return step + 1
        fall = lambdas[reached] - here if step and lambdas[reached] > here else np.inf
        for term in range(count):
            slope[term], earlier[term] = (earlier[term] - strength[term]) / fall, strength[term]
        reached, step = step, step + 1
        entry = _next_entry(strength, slope, solution, here) if enough and reached else np.inf
        while step + 1 < len(losses) and lambdas[step + 1] > entry:
            step += 1
    return len(losses)
