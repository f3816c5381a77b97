"""Release a77aaf1's best route between cohorts, which `carrying` runs with that release's Python.

It fits on the genes that two cohorts share, and validates with the quantile transfer.
"""

import logging
import sys
import tempfile
from itertools import permutations
from pathlib import Path

import pandas as pd
from families import family

from tcga_cuts import analyse, load_cohort


def loaded(own):
    """The release stops at an unknown unit of time that seems to differ, though no C-index depends on it."""
    cohort = load_cohort(**own)
    return cohort if cohort.origin.time_unit else load_cohort(**own, time_unit="days")


logging.disable(logging.WARNING)
options = family(sys.argv[1])
if "brca" in options:
    xena = Path(str(options["brca"]["clinical"])).parents[1] / "xena"
    options["brca"]["annotation"] = xena / "gencode.v36.annotation.gtf.gene.probemap.gz"
found = []
with tempfile.TemporaryDirectory() as folder:
    for training, other in permutations(map(loaded, options.values()), 2):
        symbols = pd.Series(other.expression.symbols).str.upper().drop_duplicates(keep=False)
        own = pd.Series(training.expression.symbols).str.upper().drop_duplicates(keep=False)
        (shared := Path(folder) / "genes.txt").write_text("\n".join(symbols[symbols.isin(own)]))
        models = analyse(training, until="fit", methods="panel,ridge", gene_list=shared, jobs=1).models
        for method, model in models.items():
            checked = model.validate(other, transfer="quantile", fill_missing_genes=True)
            found.append((method, checked.summary["c_index"][0]))
means = pd.DataFrame(found, columns=["method", "c_index"]).fillna(0.5).groupby("method")["c_index"].mean()
print(", ".join(f"{method} {value:.3f}" for method, value in means.items()))
