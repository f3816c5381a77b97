"""A cut in few digits, yet enough that a reader who applies it by hand moves no patient across it."""

from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

import numpy as np

from tcga_cuts.base.arrays import Floats

_FEWEST_DIGITS = 4
_SHORT_ALREADY = 6  # a cut that the user gave stays as it was typed


def printed_cut(cut: float, values: Floats) -> str:
    """The cut as text. `values` keep their stored type, so single precision counts by its written digits."""
    exact = Decimal(repr(cut)).normalize()
    wide = values.astype(np.float64)
    below = max(_readings(values[wide < cut].max(initial=-np.inf)))
    above = min(_readings(values[wide >= cut].min(initial=np.inf)))
    digits = len(exact.as_tuple().digits)
    for precision in range(_FEWEST_DIGITS, digits if digits > _SHORT_ALREADY else 0):
        for rounding in ROUND_HALF_EVEN, ROUND_FLOOR:
            rounded = Context(precision, rounding).create_decimal(exact)
            if below < float(rounded) <= above:
                return _text(rounded)
    return _text(exact)


def _readings(value: np.floating) -> tuple[float, float]:
    return float(value), float(str(value))


def _text(number: Decimal) -> str:
    return format(number, "f" if -7 < number.adjusted() < 10 else "e")
