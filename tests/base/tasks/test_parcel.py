import gc
import weakref

import numpy as np

from tcga_cuts.base.tasks.parcel import pack, unpack


def test_a_matrix_is_freed_with_its_parcel():
    """Otherwise one cohort's matrix would stay in memory while the next is analysed."""
    matrix = np.ones((400, 400))
    alive = weakref.ref(matrix)
    gc.disable()
    try:
        assert unpack(*pack({"values": matrix}))["values"] is matrix
        del matrix
        assert alive() is None
    finally:
        gc.enable()
