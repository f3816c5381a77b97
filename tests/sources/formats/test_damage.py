"""Seeded damage to the newer formats ends in a table or an InputError. FUZZ_ROUNDS lengthens the run."""

import contextlib
import os
import struct
from pathlib import Path

import numpy as np
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.sources.formats.loading import load_table
from tcga_cuts.sources.formats.unpacking import read_bytes
from tcga_cuts.sources.inputs import FileInput
from tests.sources.formats.test_formats import damage
from tests.sources.formats.test_sample_folders import TOOLS, fill

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "8"))
BINARY = sorted(path for path in (Path(__file__).parent / "data").iterdir() if path.suffix != ".R")
SERIES = (
    b'!Series_title\t"Synthetic"\n!Sample_geo_accession\tGSM1\tGSM2\n'
    b'!Sample_characteristics_ch1\t"a: b (0=x; 1=y): 1; c: 2"\t"a: c: 1, b=[2]"\n'
    b"!series_matrix_table_begin\nID_REF\tGSM1\tGSM2\nTP53\t1.5\t2\n!series_matrix_table_end\n"
)


def flip(data, rng):
    changed = bytearray(data)
    for at in rng.integers(len(data), size=rng.integers(1, 4)):
        changed[at] = rng.choice([0, 1, 2, 9, 10, 34, 44, 127, 254, 255, rng.integers(256)])
    return bytes(changed)


def refusals(source, victims, seed, rounds=ROUNDS):
    rng, refused = np.random.default_rng(seed), 0
    for number in range(rounds):
        victim = victims[rng.integers(len(victims))]
        original = read_bytes(victim)
        victim.write_bytes([flip, damage][number % 2](original, rng) if number else original[:9] + b"\t\0")
        refused += 1
        with contextlib.suppress(InputError):
            table = load_table(source, FileInput(source), Notes())
            refused -= 1
            for one in filter(None, (table, table.attached)):
                assert all(len(one.column(at).text) == len(one) for at in range(len(one.header)))
        victim.write_bytes(original)
    return refused


@pytest.mark.parametrize("path", [*BINARY, None], ids=lambda path: path.name if path else "series")
def test_files(tmp_path, path):
    copy = tmp_path / "table"
    copy.write_bytes(read_bytes(path) if path else SERIES)
    rounds = 2 + ROUNDS // 50 if path and path.suffix == ".sav" else ROUNDS  # each starts a process
    assert refusals(copy, [copy], copy.stat().st_size, rounds) > 0


@pytest.mark.parametrize("tool", ["HTSeq", "named in front", "featureCounts", "kallisto"])
def test_folders(tmp_path, tool):
    fill(tmp_path, TOOLS[tool][1], samples=["A1", "B2", "C3"])
    victims = sorted(path for path in tmp_path.rglob("*") if path.is_file() and path.suffix != ".summary")
    assert refusals(tmp_path, victims, seed=len(tool)) > 0


def test_an_spss_file_that_crashes_its_library(tmp_path):
    data = bytearray((Path(__file__).parent / "data" / "clinical.sav").read_bytes())
    data[425] = 255  # the number of the variable that a set of labels belongs to
    (path := tmp_path / "clinical.sav").write_bytes(data)
    with pytest.raises(InputError, match="damaged"):
        load_table(path, FileInput(path), Notes())


def test_an_r_file_with_a_list_where_attributes_belong(tmp_path):
    empty_vector_with_attributes, list_of_null = (14 | 1 << 9, 0), (19, 1, 254)
    data = b"X\n" + struct.pack(">8i", 2, 0, 0, *empty_vector_with_attributes, *list_of_null)
    (path := tmp_path / "table.rds").write_bytes(data)
    with pytest.raises(InputError, match="cannot be read as an R table"):
        load_table(path, FileInput(path), Notes())
