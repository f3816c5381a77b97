"""Damaged tables give a cohort or an InputError. TCGA_CUTS_FUZZ_ROUNDS makes the run longer."""

import contextlib
import os
import random

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tests.sources.layout.test_dates import dated
from tests.sources.layout.test_kinds import paired
from tests.sources.layout.test_shapes import COUNTS, firehose, long, with_measures
from tests.sources.synthetic import EVENT, GENES, SAMPLES, STATUS, TIME, clinical, describe, load, tall, wide

ROUNDS = int(os.environ.get("TCGA_CUTS_FUZZ_ROUNDS", "8"))
ONCE_FAILED = {"day numbers": [22]}  # a column of infinities
CELLS = [
    *(
        "",
        "NA",
        "-",
        "0",
        "-1",
        "2",
        "1e308",
        "inf",
        "-inf",
        "41291",
        "20100230",
        "99999999",
        "2005",
        "²",
        "٣",
    ),
    *(
        "2010-13-01",
        "1/2/03",
        "31 Feb 2010",
        "0000-00-00",
        "1-1-99999999999999999999",
        "a.bam",
        "(",
        "_",
        "x y",
    ),
    *("gene", "sample", "patient", "value", "TPM", "count", "time", "entry", "death", "relapse", "tissue"),
    *("days_to_death", "last_contact_date", "follow_up.status", "Normal", "Tumor", "Dead", "P001", "P001_N"),
]
INPUTS = {
    "dates": ([dated("%d/%m/%Y", entry=TIME // 2)], {"start": "diagnosis_date", "entry": "entry"}),
    "day numbers": ([dated("1899-12-30")], {"start": "diagnosis_date", "time": "last_contact_date"}),
    "designs": (
        [wide(event=EVENT * (1 + TIME % 2), entry=TIME // 3)],
        {"competing_value": "2", "entry": "entry"},
    ),
    "times": (
        [wide(event=STATUS, time=np.where(EVENT, TIME, np.nan), last_followup=TIME, relapse=EVENT)],
        {},
    ),
    "kinds": ([paired("{}_T", "{}_N", tissue=("tumor", "normal"))], {}),
    "long": ([long().assign(count=5, tissue="tumor"), clinical()], {}),
    "long clinical": ([tall(), clinical().melt("sample")], {}),
    "second header": ([firehose(raw_counts=COUNTS, length=COUNTS, RPKM=GENES), clinical()], {}),
    "headings": ([with_measures("{sample}_{measure}", count=COUNTS, TPM=GENES), clinical()], {}),
    "paths": (
        [tall([f"a/{name}_S1.bam" for name in SAMPLES]), clinical().assign(x=1).iloc[:, ::-1].T.to_csv()],
        {},
    ),
}


def damaged(table, rng):
    text = table.to_csv(index=False) if isinstance(table, pd.DataFrame) else table
    rows = [line.split(",") for line in text.replace("\t", ",").splitlines()]
    for _ in range(rng.randint(0, 3)):
        row, column, cell = rng.randrange(len(rows)), rng.randrange(len(rows[0])), rng.choice(CELLS)
        column = rng.choice([column, column % 4 % len(rows[0])])
        match rng.randrange(8):
            case 0 | 1:
                rows[rng.choice([0, row])][column] = cell
            case 2:
                for cells in rows[1:]:
                    cells[column] = cell if rng.random() < 0.9 or row % 2 else cells[column]
            case 3:
                rows[row] = [cell] * len(rows[0])
            case 4:
                rows = rows[: rng.choice([2, 3, row + 1])]
            case 5:
                rows = [[*cells, cells[column]] for cells in rows]
            case 6:
                rows = [cells[:column] + cells[column + 1 :] or [""] for cells in rows]
            case 7:
                rows = [list(cells) for cells in zip(*rows, strict=True)]
    return "\n".join(map(",".join, rows))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", INPUTS)
def test_a_damaged_table_gives_a_cohort_or_a_message(tmp_path, name):
    tables, flags = INPUTS[name]
    for seed in (*range(ROUNDS), *ONCE_FAILED.get(name, ())):
        rng = random.Random(f"{name} {seed}")
        spec = describe(tmp_path, *(damaged(table, rng) for table in tables), **flags)
        with contextlib.suppress(InputError):
            survival = load(spec).survival
            assert np.isfinite(survival.time).all(), seed
            assert (survival.time > (0 if survival.entry is None else survival.entry)).all(), seed
