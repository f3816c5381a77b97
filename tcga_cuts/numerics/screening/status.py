"""What became of each gene."""

from enum import IntEnum

from tcga_cuts.base.arrays import Bools, Ints


class Status(IntEnum):
    OK = 0
    CONSTANT = 1
    MOSTLY_ZERO = 2
    MOSTLY_MISSING = 3
    NON_FINITE = 4
    INFINITE_COEFFICIENT = 5  # still scored, at the limit, and may be kept
    NOT_CONVERGED = 6
    OUT_OF_RANGE = 7
    NO_CUT = 8  # scored well enough to be kept, and passed over
    REDUNDANT = 9


STATUS_NAMES = (
    "ok",
    "constant",
    "mostly zero",
    "mostly missing",
    "non-finite",
    "infinite coefficient",
    "not converged",
    "out of range",
    "cannot be cut",
    "repeats a covariate",
)


def is_scored(status: Ints) -> Bools:
    """A mask of the statuses that come with an AIC."""
    return (status == Status.OK) | (status == Status.INFINITE_COEFFICIENT)
