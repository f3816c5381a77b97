"""What became of each gene."""

from enum import IntEnum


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
)
