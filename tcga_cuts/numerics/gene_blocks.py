"""Working through a wide matrix a block of genes at a time, on a pool of threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from tcga_cuts.base import progress


def each_block(
    work: Callable[[int, int], None], genes: int, size: int, threads: int, task: str = "Screening genes"
) -> None:
    """Call `work` with the first gene of each block and its number of genes."""

    def run(first: int) -> int:
        with np.errstate(all="ignore"):  # genes that already have a status go through with the rest
            work(first, count := min(size, genes - first))
        return count

    with progress.task(task, genes) as advance:
        pool = ThreadPoolExecutor(threads)
        try:
            for count in (pool.map if threads > 1 else map)(run, range(0, genes, size)):
                advance(count)
        finally:
            pool.shutdown(cancel_futures=True)
