import gc

import pytest

from tcga_cuts.methods.table import METHODS
from tests.methods.synthetic import split_of, stepped


def left_to_the_collector(work):
    """The classes of ours whose objects outlive `work` because they refer to each other."""
    work()  # compiling leaves garbage of its own
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        work()
        gc.collect()
        return {kind.__name__ for kind in map(type, gc.garbage) if "tcga_cuts" in str(kind.__module__)}
    finally:
        gc.set_debug(0)
        gc.garbage.clear()


@pytest.mark.parametrize("protocol", ["nested", "paper"])
def test_a_finished_split_is_freed_at_once(protocol):
    """Arrays do not prompt the collector, so a worker would otherwise grow with every fold and resample."""

    def fit_every_method():
        split = split_of(stepped(rows=120), protocol=protocol, top=3)
        for method in METHODS.values():
            method.fit(split)

    assert left_to_the_collector(fit_every_method) == set()
