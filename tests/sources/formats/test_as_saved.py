"""Files as people, Windows and spreadsheets save them give the clean file's result, or name the cause."""

import bz2
import csv
import gzip
import io
import lzma
import re
import unicodedata
import zipfile

import numpy as np
import pytest

from tcga_cuts.base.errors import InputError
from tests.sources.synthetic import (
    AGE,
    GENES,
    SAMPLES,
    STATUS,
    TIME,
    N,
    assert_is_the_cohort,
    clinical,
    notes,
    replaced,
    tall,
    wide,
)

SITES = ["Zürich", "São Paulo", "Köln, Nord", "Boston"] * (N // 4)
PATIENTS = {"event": None, "status": STATUS, "age": AGE, "site": SITES}
NUMBER = re.compile(r"[0-9]+(\.[0-9]+)?")


def text(rows, separator=",", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator="\n", **options).writerows(rows)
    return out.getvalue()


def numbers(rows, spell):
    return [[spell(cell) if NUMBER.fullmatch(cell) else cell for cell in row] for row in rows]


def grouped(cell, thousands, decimal):
    return f"{float(cell):,}".removesuffix(".0").translate({ord(","): thousands, ord("."): decimal})


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def under_header(rows, row):
    return text([rows[0], row, *rows[1:]])


SAVED = {
    "plain": text,
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows, "\t").encode("utf-16"),
    "utf-16 big-endian, unmarked": lambda rows: text(rows).encode("utf-16-be"),
    "utf-32": lambda rows: text(rows).encode("utf-32"),
    "cp1252": lambda rows: text(rows).encode("cp1252"),
    "one cp1252 byte in utf-8": lambda rows: text(rows).encode().replace("ü".encode(), b"\xfc", 1),
    "separate accents": lambda rows: unicodedata.normalize("NFD", text(rows)),
    "windows line ends": lambda rows: text(rows).replace("\n", "\r\n"),
    "old mac line ends": lambda rows: text(rows).replace("\n", "\r"),
    "mixed line ends": lambda rows: text(rows).replace("\n", "\r\n", 3),
    "no last line end": lambda rows: text(rows).rstrip(),
    "blank lines": lambda rows: "\n" + text(rows).replace("\n", "\n  \n", 2) + "\n\n",
    "bare separators": lambda rows: text([*rows, *[[""] * len(rows[0])] * 3]),
    "code fence": lambda rows: f"```csv\n{text(rows)}```\n",
    "comments": lambda rows: '# made by a script, "version 2\n# second line\n' + text(rows),
    "commented header": lambda rows: "#" + text(rows, "\t"),
    "title": lambda rows: "Table S1. Patients, by site\n\n" + text(rows),
    "padded title": lambda rows: text([["Table S1"] + [""] * (len(rows[0]) - 1), *rows]),
    "export details": lambda rows: "Exported,2024-01-02\nRows,40\n\n" + text(rows),
    "group names": lambda rows: text([["", "First", *[""] * (len(rows[0]) - 3), "Last"], *rows]),
    "units": lambda rows: under_header(rows, ["", *["days"] * (len(rows[0]) - 1)]),
    "ruled line": lambda rows: under_header(rows, ["-"] * len(rows[0])),
    "repeated header": lambda rows: text([*rows[:4], rows[0], *rows[4:]]),
    "totals": lambda rows: text([*rows, ["Total", "12345", *[""] * (len(rows[0]) - 2)]]),
    "footnote": lambda rows: text(rows) + "\nSource: the registry\n",
    "tabs": lambda rows: text(rows, "\t"),
    "semicolons": lambda rows: text(rows, ";"),
    "bars": lambda rows: text(rows, "|"),
    "spaces": lambda rows: text(rows, " "),
    "declared separator": lambda rows: "sep=;\n" + text(rows, ";"),
    "all quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL),
    "padded cells": lambda rows: text([[f" {cell} " for cell in row] for row in rows]),
    "empty last column": lambda rows: text([[*row, ""] for row in rows]),
    "empty first column": lambda rows: text([["", *row] for row in rows]),
    "reversed columns": lambda rows: text([row[::-1] for row in rows]),
    "pandas index": lambda rows: text([[at - 1 if at else "", *row] for at, row in enumerate(rows)]),
    "R's short header": lambda rows: text([rows[0][1:], *rows[1:]], "\t"),
    "exponents": lambda rows: text(numbers(rows, lambda cell: f"{float(cell):.17E}")),
    "whole numbers as 12.0": lambda rows: text(numbers(rows, lambda cell: str(float(cell)))),
    "full-width digits": lambda rows: text(numbers(rows, lambda cell: cell.replace("1", "１"))),
    "decimal commas": lambda rows: text(numbers(rows, lambda cell: cell.replace(".", ",")), ";"),
    "quoted decimal commas": lambda rows: text(numbers(rows, lambda cell: cell.replace(".", ","))),
    "thousands spaces": lambda rows: text(numbers(rows, lambda cell: grouped(cell, "\xa0", ",")), ";"),
    "gzip": lambda rows: gzip.compress(text(rows).encode()),
    "gzip twice": lambda rows: gzip.compress(gzip.compress(text(rows).encode())),
    "bzip2": lambda rows: bz2.compress(text(rows).encode()),
    "xz": lambda rows: lzma.compress(text(rows).encode()),
    "zip from macOS": lambda rows: zipped({"a/table.csv": text(rows), "__MACOSX/a/._table.csv": "x"}),
}


def rows_of(frame):
    return [list(frame), *frame.astype(str).to_numpy().tolist()]


@pytest.mark.parametrize("role", ["wide", "expression", "clinical"])
@pytest.mark.parametrize("way", SAVED)
def test_a_saved_file_gives_the_clean_result(read, way, role):
    tables = [wide(**PATIENTS)] if role == "wide" else [tall(), clinical(**PATIENTS)]
    at = int(role == "clinical")
    tables[at] = SAVED[way](rows_of(tables[at]))
    cohort = read(*tables)
    assert_is_the_cohort(cohort)
    variables = cohort.clinical.set_axis(cohort.samples).loc[SAMPLES].drop(columns="sample", errors="ignore")
    assert variables.to_dict("list") == {"age": list(AGE), "site": SITES}


@pytest.mark.parametrize(("thousands", "decimal", "separator"), [(",", ".", ","), (".", ",", ";")])
def test_thousands_separators_are_settled_by_other_numbers_or_by_a_flag(read, thousands, decimal, separator):
    def saved(frame):
        return text(numbers(rows_of(frame), lambda cell: grouped(cell, thousands, decimal)), separator)

    assert_is_the_cohort(read(saved(wide())))
    with pytest.raises(InputError, match="--decimal point or --decimal comma"):
        read(tall(), saved(clinical()))
    assert_is_the_cohort(read(tall(), saved(clinical()), decimal="point" if decimal == "." else "comma"))


@pytest.mark.parametrize("case", [str.upper, str.lower, str.title])
def test_letter_case_does_not_matter(read, case):
    table = clinical(event=None, vital_status=STATUS).rename(columns=case)
    assert_is_the_cohort(read(tall(), table.map(lambda cell: case(cell) if isinstance(cell, str) else cell)))


@pytest.mark.parametrize("spelling", ["", "NA", "n/a", "NaN", "NULL", ".", "--", "#N/A", "[Not Available]"])
def test_spellings_of_missing(read, spelling):
    genes = GENES.assign(EGFR=replaced(GENES["EGFR"], 1, spelling))
    cohort = read(wide(genes, time=replaced(TIME, 39, spelling)))
    assert np.argwhere(np.isnan(cohort.expression.values)).tolist() == [[1, 1]]
    assert [row[:2] for row in cohort.excluded] == [("P039", "missing survival time")]
    assert "Missing expression: 1 value" in notes(cohort)


def test_minus_999_is_missing_only_when_nothing_else_is_that_low(read):
    genes = GENES.assign(EGFR=replaced(GENES["EGFR"], 1, -999))
    assert np.isnan(read(wide(genes)).expression.values[1, 1])
    assert read(wide(genes.assign(TP53=-GENES["TP53"]))).expression.values[1, 1] == -999


@pytest.mark.parametrize(("page", "site"), [("cp1251", "Москва"), ("gbk", "北京"), ("cp932", "東京")])
def test_other_code_pages_are_announced_and_a_flag_settles_them(read, caplog, page, site):
    saved = text(rows_of(wide(site=[site] * N))).encode(page)
    assert_is_the_cohort(read(saved))
    assert "pass --encoding" in caplog.text
    assert set(read(saved, encoding=page).clinical["site"]) == {site}


def test_a_cell_may_hold_line_breaks_and_quotes(read):
    remarks = replaced(["none given"] * N, 2, 'said "no",\nthen left')
    cohort = read(wide(remark=remarks))
    assert_is_the_cohort(cohort)
    assert list(cohort.clinical["remark"]) == remarks


CLEAN = text(rows_of(wide()))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (CLEAN.partition("\n")[0], "header but no rows"),
        (CLEAN.partition("\n")[2], "where the header should be"),
        (CLEAN[:-30], "line 41 has .* cells, but the table has 9 columns"),
        (CLEAN.replace("P003", "P0,03"), "line 5 has 10 cells"),
        (CLEAN.replace("P003", '"P003'), "quotation mark .* line 5"),
        (CLEAN.replace("P003", "P003\0"), "NUL byte on line 5"),
        (wide(GENES.assign(EGFR=replaced(GENES["EGFR"], 3, "high"))), r"'high' \(gene EGFR, sample P003\)"),
        (wide(GENES.assign(EGFR=["<1,000"] * 30 + [1.5] * 10)), r"'<1,000' \(gene EGFR"),
        (wide(GENES.assign(EGFR=replaced(GENES["EGFR"], 3, "1,5"))), "mixes decimal points and commas"),
        (wide(GENES.assign(EGFR=replaced(GENES["EGFR"], 3, "-Inf"))), "EGFR is -inf in sample P003"),
        ("<!DOCTYPE html><html>Sign in</html>", "web page"),
        ("version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        (zipped({"a.csv": CLEAN, "b.csv": CLEAN}), r"2 files \(a.csv, b.csv\)"),
        (gzip.compress(CLEAN.encode())[:-20], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) and 0 < len(value) < 60 else "",
)
def test_a_faulty_file_is_refused_with_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"(?s)expression.csv.*{message}"):
        read(content)
