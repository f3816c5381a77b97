import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from tcga_cuts.cli import main
from tcga_cuts.numerics.scan.maxstat import maximally_selected_all
from tcga_cuts.study.simulation.cohorts import Truth, draw_patients

# G0 has a step. G10 raises the hazard only in the middle of its range, which no straight line sees.
TRUTH = Truth(30, np.array([0, 10]), np.array([[0, 9], [-0.7, 0.7]]), np.array([[0, 1.5, 0], [0, 2, 0]]))
VALUES, OUTCOME = draw_patients(TRUTH, 400, np.random.default_rng(0))
TABLE = pd.DataFrame(VALUES).add_prefix("G")


def check(folder, genes, *words):
    table = genes.assign(time=OUTCOME.time, event=OUTCOME.event.astype(int)).rename(index="P{:03}".format)
    table.to_csv(folder / "cohort.csv", index_label="sample")
    given = ["--expression", str(folder / "cohort.csv"), "--out", str(folder), "--screen-on", "values"]
    return CliRunner().invoke(main, ["check-screen", *given, *words])


def results(folder):
    record = json.loads((folder / "screen_check.json").read_bytes())
    return pd.read_csv(folder / "screen_check.csv", index_col="gene"), record


def test_it_shows_a_threshold_gene_that_the_screen_passes_over(tmp_path):
    blurred = TABLE["G0"] + TABLE["G20"] / 2  # a straight line sees this one; its cut is weaker than G10's
    result = check(tmp_path, TABLE.assign(G20=blurred), "--top", "2")
    genes, record = results(tmp_path)
    assert genes.loc[genes["leader"], "kept"].to_dict() == {"G0": True, "G10": False}
    assert "kept 1 of the 2 best genes" in result.stdout
    for score in "aic", "ibs":
        assert record[f"spearman_{score}"] == pytest.approx(
            -genes[score].rank().corr(genes["log_rank"].rank())
        )
    assert record["leaders_kept_by_chance"] == pytest.approx(2 * genes["kept"].mean())


def test_awkward_genes_are_listed_but_not_compared(tmp_path):
    gappy = TABLE["G0"].where(TABLE.index % 7 > 0)
    rare = TABLE["G1"].where(TABLE["G1"] > 1.8, 0)
    check(tmp_path, TABLE.assign(G0=gappy, G1=rare, G2=5.5), "--top", "all")
    genes, record = results(tmp_path)
    (measured,) = maximally_selected_all(
        gappy.dropna().to_numpy()[:, None], OUTCOME.take(gappy.notna().to_numpy())
    )
    assert genes.loc["G0", "log_rank"] == pytest.approx(measured.statistic)
    assert set(genes.index[genes["log_rank"].isna()]) == {"G1", "G2"}
    assert (len(genes), record["genes_compared"], record["leaders"]) == (30, 28, 28)


def test_one_gene_has_no_correlation(tmp_path):
    assert "AIC n/a" in check(tmp_path, TABLE[["G0"]]).stdout
    assert results(tmp_path)[1]["spearman_aic"] is None


def test_no_gene_to_compare_is_refused(tmp_path):
    result = check(tmp_path, TABLE[["G0", "G1"]] * 0 + 2.5)
    assert result.exit_code == 2
    assert "no gene can be both screened and split" in result.stderr
