from pathlib import Path

import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.inputs import FileInput
from tests.sources.synthetic import TIME, assert_is_the_cohort, clinical, load, notes, tall, wide


@pytest.mark.parametrize(
    "option", [{"sheet": "1"}, {"clinical_sheet": "1"}, {"project": "brca"}, {"sample_sheet": Path("sheet")}]
)
def test_an_option_that_a_csv_has_no_use_for_warns(read, option):
    flag = next(iter(option)).replace("_", "-")
    for cohort in (read(wide(), **option), read(tall(), clinical(), **option)):
        assert_is_the_cohort(cohort)
        assert notes(cohort).count(f"--{flag} is ignored") == 1


@pytest.mark.parametrize("option", [{"encoding": "cp1251"}, {"decimal": "comma"}])
def test_options_for_text_warn_unless_a_file_needs_them(read, option):
    for content in (wide().to_parquet(), wide()):
        assert f"--{next(iter(option))}" in notes(read(content, **option))
    needy = clinical(site="Москва", dose="1,234").to_csv(index=False).encode("cp1251")
    assert "is ignored" not in notes(read(tall().to_parquet(), needy, encoding="cp1251", decimal="comma"))


def test_thousands_points_in_a_tab_file_are_a_question(read):
    patients = clinical(time=[f"{time:,}".replace(",", ".") for time in TIME]).to_csv(sep="\t", index=False)
    with pytest.raises(InputError, match="Pass --decimal"):
        read(tall(), patients)
    assert_is_the_cohort(read(tall(), patients, decimal="comma"))


def test_an_encoding_that_the_file_overrules_warns(read):
    assert "--encoding is ignored" in notes(read(wide().to_csv().encode("utf-16"), encoding="cp1251"))


def test_the_clinical_sheet_may_be_in_the_expression_workbook(tmp_path):
    with pd.ExcelWriter(tmp_path / "study.xlsx") as book:
        tall().to_excel(book, sheet_name="Genes", index=False)
        clinical().to_excel(book, sheet_name="Patients", index=False)
    cohort = load(FileInput(tmp_path / "study.xlsx", sheet="Genes", clinical_sheet="Patients"))
    assert_is_the_cohort(cohort)
    assert "is ignored" not in notes(cohort)
