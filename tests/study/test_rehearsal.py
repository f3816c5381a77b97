import pkgutil

import pytest

from tcga_cuts.cli.analysing import REHEARSALS
from tcga_cuts.numerics.scan import search
from tcga_cuts.numerics.solver.walk import walk


@pytest.mark.parametrize(("name", "kernel"), [*zip(REHEARSALS, (walk, search._search_each), strict=True)])
def test_a_rehearsal_runs_and_reaches_its_kernel(name, kernel):
    pkgutil.resolve_name(name)()  # a worker would drop any error
    assert kernel.signatures
