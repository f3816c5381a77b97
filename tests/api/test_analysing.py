import json

import numpy as np
import pandas as pd
import pytest

import tcga_cuts
from tcga_cuts import InputError
from tests.cli.running import QUICK, command, saved, synthetic_table

OPTIONS = {"folds": 3, "bootstrap": 0, "jobs": 1}


@pytest.fixture(scope="module")
def table():
    return synthetic_table(rows=150)


def test_data_frames_give_the_folder_that_the_command_writes_for_their_file(table, tmp_path):
    words = "--max-cuts", 1, "--covariates", "age", "--where", "stage=I,II", "--name", "Ours"
    file = saved(table, tmp_path)
    command("run", "--expression", file, *words, *QUICK, "--out", tmp_path / "command")

    table = pd.read_csv(file, float_precision="round_trip").set_index("sample")
    clinical = table[["time", "event", "age", "stage"]]
    genes, untouched = table.drop(columns=clinical.columns).T, table.copy()
    cohort = tcga_cuts.load_cohort(expression=genes, clinical=clinical, name="Ours", covariates=["age"])
    results = tcga_cuts.analyse(cohort, max_cuts=1, where="stage=I,II", **OPTIONS)
    assert results.save(tmp_path / "python") == tmp_path / "python" / "report.html"

    pd.testing.assert_frame_equal(table, untouched)
    for name in "cuts", "metrics", "scan", "screen", "summary":
        theirs, ours = (pd.read_csv(tmp_path / side / f"{name}.csv") for side in ("command", "python"))
        pd.testing.assert_frame_equal(ours, theirs)
        assert list(getattr(results, name).columns) == list(theirs.columns)
    assert results.signal_p == json.loads((tmp_path / "command" / "run.json").read_text())["signal_p"] < 0.01


def test_an_earlier_stage_says_which_tables_it_has(table, tmp_path):
    results = tcga_cuts.analyse(
        tcga_cuts.load_cohort(expression=table), until="fit", methods="median", jobs=1
    )
    assert set(results.cuts["gene"]) >= {"UP", "A1BG-AS1"}
    assert results.save(tmp_path) == tmp_path and (tmp_path / "models" / "median.json").is_file()
    with pytest.raises(InputError, match="no metrics table"):
        _ = results.metrics


def test_a_cohort_can_be_analysed_again_with_other_options():
    cohort = tcga_cuts.load_cohort("demo", top=3)
    kept = [
        tcga_cuts.analyse(cohort, until="screen", **more).screen["kept"].sum()
        for more in ({}, {"top": 20}, {})
    ]
    assert kept[0] == kept[2] <= 6 < kept[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_cut": 1}, "no option 'max_cut'.*max_cuts"),
        ({"time": "age"}, "Give it to load_cohort"),
        ({"until": "cuts"}, "until cannot be"),
        ({"covariates": "stage", "strata": "stage"}, "both a covariate and a stratum"),
        ({"methods": "lasso", "until": "fit"}, "only compared with"),
        ({"methods": "forest", "strata": "stage"}, "'forest' cannot allow for strata"),
        ({"protocol": "paper", "show": "UP"}, "--show has no effect"),
        ({"folds": 60}, "150 patients are too few for 60 folds"),
    ],
)
def test_a_mistake_is_refused_before_any_work(table, options, message):
    with pytest.raises(InputError, match=message):
        tcga_cuts.analyse(tcga_cuts.load_cohort(expression=table), jobs=1, **options)


def test_depth_alone_earns_no_credit_once_counts_are_normalised():
    rng = np.random.default_rng(0)
    depth = np.exp(rng.normal(size=120) / 2)
    counts = pd.DataFrame(
        rng.poisson(np.outer(depth, rng.gamma(2, 100, 250)) * rng.gamma(20, 0.05, (120, 250)))
    )
    counts = counts.add_prefix("GENE").assign(time=rng.exponential(depth**-2), event=1)
    cohort = tcga_cuts.load_cohort(expression=counts.rename(index="P{}".format), methods="panel,ridge-all")
    raw, normalised = (tcga_cuts.analyse(cohort, normalise=mode, **OPTIONS) for mode in ("none", "auto"))
    assert raw.summary["c_index"].iloc[0] > 0.65
    assert normalised.summary["c_index"].iloc[:2].max() < 0.58
    assert normalised.signal_p > 0.1 > raw.signal_p


def test_genes_that_are_all_mostly_zero_are_not_said_to_hold_no_signal(table, caplog):
    sparse = table.assign(**{gene: np.maximum(table[gene] - 5.3, 0) for gene in table.columns[1:6]})
    results = tcga_cuts.analyse(tcga_cuts.load_cohort(expression=sparse), until="fit", jobs=1)
    assert results.signal_p is None and "no gene to use" in caplog.text
    assert "UP" in set(results.cuts["gene"])
