"""A small synthetic cohort, and the means to write it in any shape and read it back."""

import numpy as np
import pandas as pd

from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.cohorts import read_cohort

N = 40
_rng = np.random.default_rng(0)
SAMPLES = [f"P{number:03d}" for number in range(N)]
TIME = _rng.choice(np.arange(30, 3000), N, replace=False)
EVENT = _rng.permutation(np.arange(N) < 15).astype(int)
AGE = _rng.integers(30, 85, N)
STATUS = np.where(EVENT, "Dead", "Alive")
GENES = pd.DataFrame(
    _rng.lognormal(5, 2, (N, 6)).round(4),
    columns=["TP53", "EGFR", "MKI67", "A1BG-AS1", "C1orf43", "HLA-DRB1"],
)


def noise(seed=1):
    return np.random.default_rng(seed).normal(5, 1, N).round(3)


def clinical(**changes):
    """Sample, time and event, with columns added, replaced or (given as None) removed."""
    columns = {"sample": SAMPLES, "time": TIME, "event": EVENT} | changes
    return pd.DataFrame({name: values for name, values in columns.items() if values is not None})


def wide(genes=GENES, **changes):
    return pd.concat([clinical(**changes), genes], axis=1)


def tall(samples=SAMPLES, genes=GENES):
    return genes.set_axis(samples).T.rename_axis("gene").reset_index()


def replaced(values, row, value):
    return [value if at == row else old for at, old in enumerate(values)]


def write(path, content):
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False, lineterminator="\n")
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def describe(folder, expression, *clinical_tables, **flags):
    paths = tuple(write(folder / f"clinical{at or ''}.csv", one) for at, one in enumerate(clinical_tables))
    return FileInput(write(folder / "expression.csv", expression), paths, **flags)


def load(spec, **rules):
    return read_cohort(spec, RowRules(**rules))


def notes(cohort):
    return "\n".join(cohort.origin.notes)


def assert_is_the_cohort(cohort, samples=SAMPLES):
    """Every name and number is the synthetic cohort's, to the last bit, in any order of rows and columns."""
    expression = cohort.expression
    assert sorted(expression.samples) == sorted(samples)
    assert sorted(expression.genes) == sorted(GENES)
    rows = [samples.index(sample) for sample in expression.samples]
    np.testing.assert_array_equal(expression.values, GENES[list(expression.genes)].to_numpy()[rows])
    np.testing.assert_array_equal(cohort.survival.time, TIME[rows])
    np.testing.assert_array_equal(cohort.survival.event, EVENT[rows] == 1)
    assert cohort.excluded == ()
