import pandas as pd
import pytest

import tcga_cuts
from tcga_cuts.output.report.phrases import listed
from tests.output.report.browser import chromium, layout_faults
from tests.output.report.synthetic import words


@pytest.fixture(scope="module")
def validation(planted, planted_cohort):
    return tcga_cuts.load_model(planted / "models" / "binilasso.json").validate(planted_cohort)


def test_it_has_the_added_value_the_tables_and_their_figures(validation, tmp_path):
    page = validation.save(tmp_path, figures="png")
    said, (row,) = words(tmp_path, file=page.name), pd.read_csv(tmp_path / "added_value.csv").itertuples()
    assert f"the genes add to {listed(row.factors.split(', '))} (p" in said
    assert "Table 1" in said and "Table 2" in said
    assert f"{row.c_clinical:.2f} for the clinical factors alone, {row.c_genes:.2f} for the genes" in said
    assert {file.name for file in tmp_path.glob("figures/*")} == {
        f"validation-{name}.png" for name in validation.plots
    }
    with chromium() as browser:
        tab = browser.new_page()
        tab.goto(page.as_uri())
        assert layout_faults(tab) == []


def test_in_a_runs_folder_it_leaves_the_runs_tables_and_figures_alone(validation, copy):
    before = {file: file.read_bytes() for file in copy.rglob("*.*")}
    validation.save(copy, figures="svg")
    assert {file: file.read_bytes() for file in before} == before
    assert (copy / "validation_cox.csv").is_file() and (copy / "figures" / "validation-cox.svg").is_file()
