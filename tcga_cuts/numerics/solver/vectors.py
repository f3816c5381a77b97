"""The two loops that the solver's kernels are mostly made of, compiled once."""

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.jit import borrowing, inner


@inner
@borrowing
def dot(left: Floats, right: Floats) -> float:
    """Over the length of `left`."""
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@inner
@borrowing
def add(target: Floats, factor: float, source: Floats) -> None:
    """Over the length of `target`."""
    for i in range(len(target)):
        target[i] += factor * source[i]
