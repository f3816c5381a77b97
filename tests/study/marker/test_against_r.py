"""Fixed cuts against R's survival package, whose values r_values/make.R writes."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tcga_cuts

FOLDER = Path(__file__).parent / "r_values"
IN_R = pd.read_csv(FOLDER / "values.csv", dtype={"cut": str})
RATIO = ["hazard_ratio", "ci_low", "ci_high"]
DESIGNS = {
    "plain": {},
    "covariates": {"covariates": "age,stage"},
    "strata": {"strata": "centre"},
    "entry": {"entry": "entered"},
    "all": {"covariates": "age,stage", "strata": "centre", "entry": "entered"},
}


@pytest.fixture(scope="module", params=DESIGNS)
def design(request):
    table = pd.read_csv(FOLDER / "cohort.csv")
    table = table if "entry" in DESIGNS[request.param] else table.drop(columns="entered")
    return request.param, tcga_cuts.load_cohort(expression=table, **DESIGNS[request.param])


@pytest.mark.parametrize("cut", IN_R["cut"].unique())
def test_groups_hazard_ratios_and_tests_are_those_of_r(design, cut):
    name, cohort = design
    found = tcga_cuts.marker("GENE", cohort, cut=cut, treatment="arm")
    expected = IN_R[(IN_R["design"] == name) & (IN_R["cut"] == cut)]
    prognosis, treatment = expected.query("what != 'treatment'"), expected.query("what == 'treatment'")

    sizes = found.groups.groupby("group")["value"].agg(["min", "size"]).sort_values("min")
    assert " ".join(map(str, sizes["size"])) == expected["sizes"].iloc[0]
    if cut != "0.3":  # the cut is the least value of its group
        assert found.table["cut"].dropna().unique().tolist() == sizes["min"].tolist()[1:]
    assert found.table["adjusted"].tolist() == prognosis["adjusted"].tolist()
    np.testing.assert_allclose(found.table[[*RATIO, "p_value"]], prognosis[[*RATIO, "p_value"]], rtol=1e-6)
    np.testing.assert_allclose(found.table["logrank_p"], prognosis["overall_p"], rtol=1e-6)
    np.testing.assert_allclose(found.interaction[RATIO], treatment[RATIO], rtol=1e-6)
    np.testing.assert_allclose(found.interaction["interaction_p"], treatment["overall_p"], rtol=1e-6)


def test_the_best_cut_is_the_scans(design):
    _, cohort = design
    found = tcga_cuts.marker("GENE", cohort).table.query("group == 'high'")
    for row in found.itertuples():
        options = {} if row.adjusted else {"covariates": ()}
        scan = tcga_cuts.analyse(cohort, until="scan", show="GENE", jobs=1, **options).scan
        own = scan.set_index("gene").loc["GENE"]
        assert (row.cut, row.p_value) == pytest.approx((own["cut"], own["p_value"]), rel=1e-6)
        corrected = own[
            ["corrected_hazard_ratio", "corrected_low", "corrected_high", "hazard_ratio"]
        ].tolist()
        assert [row.hazard_ratio, row.ci_low, row.ci_high, row.uncorrected_hazard_ratio] == pytest.approx(
            corrected, rel=1e-4
        )
