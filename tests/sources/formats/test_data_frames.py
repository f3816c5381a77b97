import datetime

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.notes import Notes
from tcga_cuts.sources.formats.loading import load_table, source_checksums
from tcga_cuts.sources.frame import Frame
from tcga_cuts.sources.inputs import FileInput
from tests.sources.synthetic import GENES, SAMPLES, assert_is_the_cohort, clinical, load, wide


def table(data, **options):
    source = Frame(data, "frame")
    return load_table(source, FileInput(source, **options), Notes())


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data,
        lambda data: data.set_index("sample"),
        lambda data: data.set_index(["sample", "time"]),
        lambda data: data.sample(frac=1, random_state=0),
        lambda data: data.convert_dtypes(),
        lambda data: data.convert_dtypes(dtype_backend="pyarrow"),
        lambda data: data.astype(object),
        lambda data: data.astype(str),
        lambda data: data.astype({"sample": "category", "event": bool, "TP53": "Sparse[float]"}),
        lambda data: data.assign(time=pd.to_timedelta(data["time"], unit="D")),
        lambda data: data.set_index("sample").T,
        lambda data: pd.concat({"clinical": clinical(), "genes": GENES}, axis=1),
    ],
)
def test_a_frame_gives_the_cohort_and_is_left_as_it_was(change):
    data = change(wide())
    before = data.copy(deep=True)
    cohort = load(FileInput(Frame(data, "frame")))
    assert_is_the_cohort(cohort)
    pd.testing.assert_frame_equal(data, before)


def test_the_table_shares_no_memory_with_the_frame():
    data = GENES.set_axis(SAMPLES)
    assert not np.shares_memory(table(data).numbers, data.to_numpy())


def test_typed_cells():
    days = pd.to_datetime(["2020-01-31 00:00", None, "1999-12-01 08:30"])
    read = table(
        pd.DataFrame(
            {
                "day": days,
                "zoned": days.tz_localize("Asia/Tokyo"),
                "date": [datetime.date(2020, 1, 31), None, pd.NaT],
                "long": [2**60 + 1, 2, 3],
                "gaps": pd.array([1, None, 3], "Int8"),
                "flag": pd.array([True, None, False], "boolean"),
                "mixed": [1.234, "2,5", [1]],
            }
        )
    )
    assert read.text(0) == read.text(1) == ["2020-01-31", "", "1999-12-01 08:30:00"]
    assert [read.text(column) for column in range(2, 6)] == [
        ["2020-01-31", "", ""],
        [str(2**60 + 1), "2", "3"],
        ["1", "", "3"],
        ["TRUE", "", "FALSE"],
    ]
    np.testing.assert_array_equal(read.numbers[:, 6], [1.234, 2.5, np.nan])


@pytest.mark.parametrize(
    ("labels", "header"),
    [
        ([("id", ""), ("value", "A"), ("value", "B"), ("value", "C")], ["id", "A", "B", "C"]),
        ([("ENSG1", "A"), ("ENSG2", "B")], ["ENSG1|A", "ENSG2|B"]),
        ([("S1", "n"), ("S1", "tpm"), ("S2", "n"), ("S2", "tpm")], ["S1_n", "S1_tpm", "S2_n", "S2_tpm"]),
    ],
)
def test_columns_of_several_levels(labels, header):
    assert (
        table(pd.DataFrame([range(len(labels))], columns=pd.MultiIndex.from_tuples(labels))).header == header
    )


def test_the_checksum_follows_the_content():
    data = wide()
    changed = [data.assign(TP53=data["TP53"] + 1e-9), data.replace("P001", "Q"), data.set_axis(SAMPLES)]
    frames = [data, data.copy(), data.rename(columns={"TP53": "X"}), *changed]
    sums = [source_checksums([Frame(frame, "frame")])["frame"] for frame in frames]
    assert sums[0] == sums[1] and len(set(sums)) == len(sums) - 1
