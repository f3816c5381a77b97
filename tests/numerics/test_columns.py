import numpy as np
import pytest

from tcga_cuts.numerics import columns


@pytest.mark.parametrize("cells", [1, 60, 1 << 22])
def test_reading_equals_indexing_whatever_is_remembered(monkeypatch, cells):
    monkeypatch.setattr(columns, "_MOST_CELLS", cells)
    rng = np.random.default_rng(0)
    values = rng.normal(size=(10, 30)).astype(np.float32)
    reader = columns.GeneColumns(values)
    for size in rng.integers(9, size=40):
        rows, genes = rng.integers(10, size=7), rng.integers(30, size=size)
        found = reader.read(rows, genes)
        assert (found.dtype, found.flags.f_contiguous) == (np.float32, True)
        np.testing.assert_array_equal(found, values[np.ix_(rows, genes)])
        found[:] = np.nan  # which must not reach a later reading
