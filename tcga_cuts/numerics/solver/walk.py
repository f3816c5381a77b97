"""Down the path: at each lambda, grow a working set until no term outside it wants to enter."""

import math
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import inlined, kernel
from tcga_cuts.numerics.solver.candidates import sum_above
from tcga_cuts.numerics.solver.newton import minimise
from tcga_cuts.numerics.solver.quadratic import ENTRY

_FEWEST_NEWCOMERS = 30


class Problem(NamedTuple):
    """Terms are the indicators that `bins` stands for, then the rows of `dense`."""

    family: int
    target: Floats
    deaths: Floats
    bins: Ints  # genes × rows, in the likelihood's order
    starts: Ints
    dense: Floats  # terms × all rows of the sample; folds share it, and pick theirs by `rows`
    rows: Ints
    spread: Floats  # each dense term's distance from a constant
    weight: Floats  # of each term's penalty: 0 leaves it unpenalised, infinity keeps it out
    nonnegative: bool
    group_size: int
    tolerance: float


class Position(NamedTuple):
    """Where on the path the solver stands. The kernels update it in place."""

    coef: Floats
    eta: Floats
    work: Floats
    loss: Floats  # one number
    strength: Floats  # the lambda below which each term would enter; an upper bound for weak dense terms
    checked_residual: Floats


@kernel
def _update_strength(problem: Problem, at: Position, floor: float) -> None:
    """Recompute every strength that could be above `floor`."""
    residual, strength, weight = at.work[0], at.strength, problem.weight
    rows, indicators = len(residual), problem.starts[-1]
    sum_above(problem.bins, problem.starts, residual, strength)
    for term in range(indicators):
        strength[term] = abs(strength[term]) / (rows * weight[term]) if weight[term] > 0 else 0.0

    scattered = np.zeros(problem.dense.shape[1])
    squares = 0.0
    for i in range(rows):
        scattered[problem.rows[i]] = residual[i]
        squares += (residual[i] - at.checked_residual[i]) ** 2
        at.checked_residual[i] = residual[i]
    moved = math.sqrt(squares) / rows
    for index in range(problem.dense.shape[0]):
        term = indicators + index
        if weight[term] == 0 or weight[term] == np.inf:
            strength[term] = 0.0
            continue
        # By Cauchy-Schwarz a gradient moves no further than this, so most dense terms need no pass.
        strength[term] += problem.spread[index] * moved / weight[term]
        if strength[term] >= floor or problem.group_size > 1:
            column = problem.dense[index]
            total = 0.0
            for i in range(len(scattered)):
                total += column[i] * scattered[i]
            strength[term] = (total if problem.nonnegative else abs(total)) / (rows * weight[term])

    size = problem.group_size
    if size > 1:
        for first in range(0, len(weight) - size + 1, size):
            squares = 0.0
            for term in range(first, first + size):
                squares += strength[term] ** 2
            for term in range(first, first + size):
                strength[term] = math.sqrt(squares)


@kernel
def _admit(strength: Floats, penalty: float, room: int, working: Ints) -> int:
    """Add the strongest terms that want to enter, about `room` at most; return how many."""
    wanting = np.empty(len(strength), dtype=np.int64)
    count, top = 0, 0.0
    threshold = penalty * ENTRY
    for term in range(len(strength)):
        if strength[term] > threshold and not working[term]:
            wanting[count] = term
            count += 1
            top = max(top, strength[term])
    for _ in range(40):
        if count <= room:
            break
        threshold += (top - threshold) / 8
        kept = 0
        for index in range(count):
            if strength[wanting[index]] >= threshold:
                wanting[kept] = wanting[index]
                kept += 1
        count = kept
    for index in range(count):
        working[wanting[index]] = 1
    return count


@kernel
def fill_columns(problem: Problem, terms: Ints, columns: Floats) -> None:
    gene, indicators = 0, problem.starts[-1]
    for slot in range(len(terms)):
        term, column = terms[slot], columns[slot]
        if term < indicators:
            while problem.starts[gene + 1] <= term:
                gene += 1
            own, level = problem.bins[gene], np.uint8(term - problem.starts[gene])
            for i in range(len(column)):
                column[i] = 1.0 if own[i] > level else 0.0
        else:
            values = problem.dense[term - indicators]
            for i in range(len(column)):
                column[i] = values[np.uint64(problem.rows[i])]


@inlined
def _solve(problem: Problem, at: Position, penalty: float, next_penalty: float) -> bool:
    count, rows = len(at.coef), len(at.eta)
    working = np.zeros(count, dtype=np.uint8)
    for term in range(count):
        if problem.weight[term] == 0:
            working[term] = 1
        elif at.coef[term] != 0:
            first = term - term % problem.group_size
            for member in range(first, first + problem.group_size):
                working[member] = 1
    active = 0
    for term in range(count):
        active += 1 if working[term] else 0
    room = max(_FEWEST_NEWCOMERS, active)
    size = active + _admit(at.strength, penalty, room, working)
    while True:
        terms, coef, penalties = np.empty(size, dtype=np.int64), np.empty(size), np.zeros(size)
        slot = 0
        for term in range(count):
            if working[term]:
                terms[slot], coef[slot] = term, at.coef[term]
                if problem.weight[term] > 0:
                    penalties[slot] = rows * penalty * problem.weight[term]
                slot += 1
        columns = np.empty((size, rows))
        fill_columns(problem, terms, columns)
        at.loss[0] = minimise(
            problem.family,
            problem.target,
            problem.deaths,
            columns,
            penalties,
            problem.nonnegative,
            problem.group_size,
            rows * problem.tolerance,
            coef,
            at.eta,
            at.work,
            at.loss[0],
        )
        if math.isnan(at.loss[0]):
            return False
        for slot in range(size):
            at.coef[terms[slot]] = coef[slot]
        _update_strength(problem, at, next_penalty)
        newcomers = _admit(at.strength, penalty, room, working)
        if newcomers == 0:
            return True
        size += newcomers


@kernel
def walk(
    problem: Problem, at: Position, lambdas: Floats, coefs: Floats, losses: Floats, enough: int, runs: bool
) -> int:
    """Solve at each lambda in turn, and return how many were solved.

    It stops early where a fit fails, or once `enough` penalised terms (or, with `runs`, runs of neighbours
    of one sign) are in the model. `lambdas` has one entry more than `losses`: the next call's first.
    """
    for step in range(len(losses)):
        if not _solve(problem, at, lambdas[step], lambdas[step + 1]):
            return step
        losses[step] = at.loss[0]
        found = 0
        for term in range(len(at.coef)):
            if at.coef[term] != 0:
                coefs[step, term] = at.coef[term]
                continues = runs and term > 0 and at.coef[term - 1] * at.coef[term] > 0
                found += problem.weight[term] > 0 and not continues
        if found >= enough:
            return step + 1
    return len(losses)
