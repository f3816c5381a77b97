"""The operations on lanes for a single lane, which is a plain number. Kernels import them from `lanes`."""

import math

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.jit import inner

WIDTH = 1
LARGEST_EXPONENT = 600.0
LEAST_POWER_OF_TWO = -60.0


@inner
def spread(number: float) -> float:
    """The same number in every lane."""
    return number


@inner
def spread_single(number: float) -> float:
    """Likewise, for arithmetic that needs only float32."""
    return number


@inner
def load(array: Floats, row: int) -> float:
    """A row of a C-ordered array with `WIDTH` columns."""
    return float(array[row, 0])


@inner
def store(array: Floats, row: int, lanes: float) -> None:
    """The reverse of `load`."""
    array[row, 0] = lanes


@inner
def where(mask: bool, if_true: float, if_false: float) -> float:
    """A choice in each lane."""
    return if_true if mask else if_false


@inner
def any_lane(mask: bool) -> bool:
    """Whether the mask is true in some lane."""
    return mask


@inner
def maximum(a: float, b: float) -> float:
    """The greater, or `b` where either is NaN."""
    return a if a > b else b


@inner
def minimum(a: float, b: float) -> float:
    """The lesser, or `b` where either is NaN."""
    return a if a < b else b


@inner
def exp(x: float) -> float:
    """To a relative 1e-13. The argument is held within ±`LARGEST_EXPONENT`, and NaN counts as the lowest."""
    return math.exp(minimum(maximum(x, -LARGEST_EXPONENT), LARGEST_EXPONENT))


@inner
def log(x: float) -> float:
    """The natural logarithm. It is one library call per lane: keep it out of inner loops."""
    return np.log(x)


@inner
def rough_exp2(x: float) -> float:
    """2 to a float32 power below 127, to a relative 1e-4. The power is held above `LEAST_POWER_OF_TWO`."""
    return 2.0 ** maximum(x, LEAST_POWER_OF_TWO)


@inner
def rough_log(x: float) -> float:
    """The natural logarithm of a float32 between 1e-18 and 1e18, to 2e-4."""
    return np.log(x)


@inner
def with_bits(lanes: float, source: float, mask: float) -> float:
    """`lanes`, but for the bits that are set in `mask`, which come from `source`."""
    own, other = np.float64(lanes).view(np.int64), np.float64(source).view(np.int64)
    return np.int64(own ^ ((own ^ other) & np.float64(mask).view(np.int64))).view(np.float64)
