"""Lanes: one number for each of `WIDTH` genes, so that what reads like scalar code fits all at once.

`lanes_plain` defines the operations, on one gene at a time and with numba's public interface alone.
`lanes_simd` gives the same several times as fast, by emitting vector instructions through parts of numba
that any release may change. So under a numba that it was not tested with, it must first pass a check.
"""

import logging
from typing import Any

import numba

from tcga_cuts.numerics.screening import lanes_plain

NEWEST_TESTED_NUMBA = (0, 68)

Lanes = Any  # exists only inside kernels; a comparison gives a mask, which supports &, | and ~

_chosen: Any
try:
    from tcga_cuts.numerics.screening import lanes_simd

    if numba.version_info.short > NEWEST_TESTED_NUMBA:
        lanes_simd.check()
    _chosen = lanes_simd
except Exception as error:  # a changed compiler can fail in any way
    _chosen = lanes_plain
    logging.getLogger(__name__).warning(
        "The vector instructions do not work with numba %s (%s), so genes are screened several times more "
        "slowly, with the same results. Update tcga-cuts, or install numba %d.%d.",
        numba.__version__,
        type(error).__name__,
        *NEWEST_TESTED_NUMBA,
    )

WIDTH: int = _chosen.WIDTH
spread, spread_single = _chosen.spread, _chosen.spread_single
load, store = _chosen.load, _chosen.store
where, any_lane = _chosen.where, _chosen.any_lane
maximum, minimum = _chosen.maximum, _chosen.minimum
exp, log = _chosen.exp, _chosen.log
rough_exp2, rough_log = _chosen.rough_exp2, _chosen.rough_log
with_bits = _chosen.with_bits
