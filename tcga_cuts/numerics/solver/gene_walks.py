"""Every gene's own path in one call, since each is too short to be worth a round trip through Python."""

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import kernel
from tcga_cuts.numerics.solver.likelihoods import evaluate
from tcga_cuts.numerics.solver.walk import Position, Problem, fill_columns, walk


@kernel
def walk_genes(
    whole: Problem, terms: Ints, starts: Ints, start: Floats, grid: Floats, enough: int, runs: bool
) -> Floats:
    """Coefficients in the order of `terms`, where each gene's path first has `enough` terms, or ends.

    Gene g's model has the terms of `whole` that are listed from starts[g] up to starts[g + 1]. The last
    few are common to all genes, and begin at `start`. `grid` is lambda as a share of the gene's largest.
    """
    rows = len(whole.rows)
    solved, in_order = np.zeros(len(terms)), np.arange(rows)
    no_bins, no_starts = np.empty((0, 0), dtype=np.uint8), np.zeros(1, dtype=np.int64)
    lambdas, losses = np.empty(len(grid) + 1), np.empty(len(grid))
    for gene in range(len(starts) - 1):
        own = terms[starts[gene] : starts[gene + 1]]
        count = len(own)
        columns = np.empty((count, rows))
        fill_columns(whole, own, columns)
        weight, spread, strength = np.empty(count), np.empty(count), np.empty(count)
        for slot in range(count):
            strength[slot] = np.inf
            weight[slot], spread[slot] = whole.weight[own[slot]], _distance_from_constant(columns[slot])

        coef, eta, work = solved[starts[gene] : starts[gene + 1]], np.zeros(rows), np.empty((3, rows))
        for index in range(len(start)):
            slot = count - len(start) + index
            coef[slot] = start[index]
            for i in range(rows):
                eta[i] += start[index] * columns[slot, i]
        loss = np.empty(1)
        loss[0] = evaluate(whole.family, whole.target, whole.deaths, eta, work)
        problem = Problem(
            whole.family,
            whole.target,
            whole.deaths,
            no_bins,
            no_starts,
            columns,
            in_order,
            spread,
            weight,
            whole.nonnegative,
            whole.group_size,
            whole.tolerance,
        )
        at = Position(coef, eta, work, loss, strength, np.zeros(rows))
        steps = np.empty((len(grid), count))
        lambdas[0], lambdas[1] = np.inf, 0.0
        if walk(problem, at, lambdas, steps, losses[:1], enough, runs) == 0:
            continue
        largest = 0.0
        for slot in range(count):
            largest = max(largest, strength[slot])
        if largest > 0:
            for step in range(len(grid)):
                lambdas[step] = largest * grid[step]
            lambdas[len(grid)] = 0.0
            walk(problem, at, lambdas, steps, losses, enough, runs)
    return solved


@kernel
def _distance_from_constant(column: Floats) -> float:
    total = squares = 0.0
    for i in range(len(column)):
        total += column[i]
        squares += column[i] * column[i]
    return np.sqrt(max(squares - total * total / len(column), 0.0))
