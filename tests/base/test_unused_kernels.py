import subprocess
import sys

import tcga_cuts
from tests.base.tasks.cluster import ROOT

SCRIPT = """
import gc, sys
import numba, pandas, tcga_cuts

model = tcga_cuts.load_model(sys.argv[1])
assert len(model.predict(pandas.read_csv(sys.argv[2]))) == 198
print([found for found in gc.get_objects() if numba.extending.is_jitted(found) and found.signatures])
"""


def test_predict_neither_compiles_nor_loads_a_kernel(tmp_path):
    demo = ROOT / "tcga_cuts" / "sources" / "GSE7390.csv.gz"
    results = tcga_cuts.analyse(
        tcga_cuts.load_cohort(expression=demo), until="fit", methods=["ridge"], jobs=1
    )
    results.models["ridge"].save(tmp_path / "model.json")
    command = [sys.executable, "-c", SCRIPT, tmp_path / "model.json", demo]
    assert subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout == "[]\n"
