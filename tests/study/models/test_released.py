"""Models that release aa01d82 fitted on synthetic raw counts predict as they did then."""

import gzip
from pathlib import Path

import pandas as pd
import pytest

from tcga_cuts.study.models.file import load_model
from tests.study.models.released.make import METHODS

RELEASED = Path(__file__).with_name("released")


def test_a_cut_on_a_read_counter_is_still_applied(apply, tmp_path):
    text = gzip.decompress((RELEASED / "median.json.gz").read_bytes()).decode()
    (model := tmp_path / "model.json").write_text(text.replace("GENE1", "__too_low_aQual"))
    new = pd.read_csv(RELEASED / "new.csv.gz").rename(columns={"GENE1": "__too_low_aQual"})
    stored = pd.read_csv(RELEASED / "predictions.csv.gz").query("method == 'median' and transfer == 'none'")
    assert list(apply("predict", new, model=model)[1]["risk_score"]) == pytest.approx(
        list(stored["risk_score"])
    )


@pytest.mark.parametrize("transfer", ["none", "quantile"])
@pytest.mark.parametrize("method", METHODS)
def test_predictions_are_the_releases(apply, tmp_path, method, transfer):
    (model := tmp_path / "model.json").write_bytes(
        gzip.decompress((RELEASED / f"{method}.json.gz").read_bytes())
    )
    stored = pd.read_csv(RELEASED / "predictions.csv.gz").set_index(["method", "transfer"]).sort_index()
    assert bool(load_model(model).genes) == (method != "clinical")
    _, found = apply("predict", pd.read_csv(RELEASED / "new.csv.gz"), "--transfer", transfer, model=model)
    expected = stored.loc[method, transfer].sort_values("sample", ignore_index=True)
    pd.testing.assert_frame_equal(
        found[expected.columns].sort_values("sample", ignore_index=True), expected, rtol=0, atol=1e-12
    )
