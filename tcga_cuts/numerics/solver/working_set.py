"""The few terms that Newton's steps solve for at one time, with all the room that those steps need."""

from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import borrowing, inner
from tcga_cuts.numerics.solver.losses import TERMS_AT_ONCE
from tcga_cuts.numerics.solver.problem import Problem
from tcga_cuts.numerics.solver.quadratic import Factor

_SPARE_VECTORS = 5


class WorkingSet(NamedTuple):
    terms: Ints
    columns: Floats  # terms × rows. The last term is repeated until they number a multiple of TERMS_AT_ONCE.
    coef: Floats
    penalty: Floats
    hessian: Floats  # of the columns, from the last step that needed a new one
    factor: Factor
    vectors: Floats  # room for a few numbers per term


@inner
def working_set(problem: Problem, terms: Ints) -> WorkingSet:
    """Only the columns are filled in."""
    count = len(terms)
    padded = count + -count % TERMS_AT_ONCE
    columns, vectors = np.empty((padded, len(problem.rows))), np.empty((2 + _SPARE_VECTORS, count))
    _fill_columns(problem, terms, columns)
    factor = Factor(np.empty((count, count)), np.empty(count, dtype=np.int64))
    return WorkingSet(terms, columns, vectors[0], vectors[1], np.empty((padded, padded)), factor, vectors[2:])


@inner
@borrowing
def _fill_columns(problem: Problem, terms: Ints, columns: Floats) -> None:
    count, rows, starts, gene = len(terms), problem.rows, problem.starts, 0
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
