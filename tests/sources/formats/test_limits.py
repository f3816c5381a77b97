import gzip
import random
import zipfile

import openpyxl
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats import limits, loading
from tcga_cuts.sources.inputs import FileInput
from tests.sources.synthetic import load, wide, write

CSV = wide().to_csv(index=False).encode()


@pytest.fixture
def no_parsing(monkeypatch):
    monkeypatch.setattr(loading, "read_text", lambda *_, **__: pytest.fail("the file was parsed"))


def test_a_pan_cancer_matrix_is_well_inside():
    assert limits.MAX_CELLS > 2 * 60_660 * 11_000
    assert 3 * 60_660 * 11_000 * len("0.1234567890123456,") < limits.MAX_BYTES


def test_a_huge_file_is_refused_unread(tmp_path, monkeypatch, no_parsing):
    monkeypatch.setattr(limits, "MAX_BYTES", len(CSV) - 1)
    for content in (CSV, gzip.compress(CSV)):
        with pytest.raises(InputError, match=r"more than .* GB"):
            load(FileInput(write(tmp_path / "table", content)))


def test_a_zip_is_judged_by_its_unpacked_size(tmp_path, monkeypatch, no_parsing):
    monkeypatch.setattr(limits, "MAX_BYTES", len(CSV) - 1)
    with zipfile.ZipFile(tmp_path / "table.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("table.csv", CSV)
    with pytest.raises(InputError, match=r"more than .* GB"):
        load(FileInput(tmp_path / "table.zip"))


def test_a_small_file_that_unpacks_to_terabytes_is_refused_before_parsing(tmp_path, no_parsing):
    rows = gzip.compress((b"0," * 5000 + b"0\n") * 1000)
    with pytest.raises(InputError, match="unpacks to more than 200 times its size"):
        load(FileInput(write(tmp_path / "table.gz", gzip.compress(rows * 100) * 2000)))


def test_an_ordinary_start_does_not_excuse_an_over_packed_rest(read, monkeypatch):
    """As a whole the file is within the ratio, so only its second half can show the fault."""
    monkeypatch.setattr(limits, "SMALL_BYTES", 10**7)
    start = b"".join(b"# %s\n" % random.Random(line).randbytes(5000).hex().encode() for line in range(200))
    packed = gzip.compress(start + CSV) + gzip.compress((b" " * 9999 + b"\n") * 1000) * 5
    assert len(start) + 5 * 10**7 < limits.MAX_PACKING_RATIO * len(packed)
    with pytest.raises(InputError, match="more than 200 times"):
        read(packed)


@pytest.mark.parametrize(("limit", "what"), [("MAX_ROWS", "rows"), ("MAX_CELLS", "cells")])
def test_text_is_counted_without_parsing(read, monkeypatch, no_parsing, limit, what):
    monkeypatch.setattr(limits, limit, 30)
    with pytest.raises(InputError, match=f"more than 30 {what}"):
        read(CSV)


@pytest.mark.parametrize("kind", ["csv", "parquet", "excel"])
@pytest.mark.parametrize(("limit", "what"), [("MAX_ROWS", "rows"), ("MAX_COLUMNS", "columns")])
def test_rows_and_columns(tmp_path, monkeypatch, kind, limit, what):
    path = tmp_path / "table.xlsx"  # the format is told from the content
    getattr(wide(), f"to_{kind}")(path, index=False)
    monkeypatch.setattr(limits, limit, 8)
    with pytest.raises(InputError, match=f"more than 8 {what}"):
        load(FileInput(path))


def test_an_endless_line(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_LENGTH", 1000)
    with pytest.raises(InputError, match="line 1 is longer than 1,000"):
        read(CSV.replace(b"\n", b","))


def test_a_gct_file_is_refused_by_what_it_announces(read):
    with pytest.raises(InputError, match="more than 2,000,000,000 cells"):
        read("#1.2\n1000000\t1000000\n")


def test_a_stray_cell_in_the_far_corner_of_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "table.xlsx")
    with pytest.raises(InputError, match="reaches cell XFD1048576"):
        load(FileInput(tmp_path / "table.xlsx"))
