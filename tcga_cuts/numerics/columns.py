"""Reading a few genes at a time from a wide matrix."""

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints

_MOST_CELLS = 1 << 22


class GeneColumns:
    """Remembers the genes that it has read from `values` (rows × genes), up to a bound.

    A gene's values lie far apart in memory, and a split and its inner splits ask for much the same genes.
    """

    def __init__(self, values: Floats) -> None:
        self._values = values
        self._most = _MOST_CELLS // max(len(values), 1)
        self._known: dict[int, Floats] = {}

    def read(self, rows: Ints, genes: Ints) -> Floats:
        """A new array, rows × genes. It is laid out gene by gene, as it is then sorted and cut."""
        if not 0 < len(genes) <= self._most:
            return np.asfortranarray(self._values[np.ix_(rows, genes)])
        if len(self._known) + len(genes) > self._most:
            self._known.clear()
        wanted = genes.tolist()
        if new := sorted(set(wanted) - self._known.keys()):
            self._known.update(zip(new, self._values[:, new].T, strict=True))
        return np.array([self._known[gene] for gene in wanted]).take(rows, axis=1).T
