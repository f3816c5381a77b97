"""Models that releases aa01d82 and a77aaf1 fitted on synthetic raw counts predict as they did then."""

import gzip
from pathlib import Path

import pandas as pd
import pytest

from tcga_cuts.study.models.file import load_model
from tests.study.models.released.make import METHODS
from tests.study.models.released.version_2 import make as version_2

RELEASED = Path(__file__).with_name("released")
STORED = [(RELEASED, method) for method in METHODS]
STORED += [(RELEASED / "version_2", method) for method in version_2.METHODS]


def test_a_cut_on_a_read_counter_is_still_applied(apply, tmp_path):
    text = gzip.decompress((RELEASED / "median.json.gz").read_bytes()).decode()
    (model := tmp_path / "model.json").write_text(text.replace("GENE1", "__too_low_aQual"))
    new = pd.read_csv(RELEASED / "new.csv.gz").rename(columns={"GENE1": "__too_low_aQual"})
    stored = pd.read_csv(RELEASED / "predictions.csv.gz").query("method == 'median' and transfer == 'none'")
    assert list(apply("predict", new, model=model)[1]["risk_score"]) == pytest.approx(
        list(stored["risk_score"])
    )


@pytest.mark.parametrize("transfer", ["none", "quantile"])
@pytest.mark.parametrize(("folder", "method"), STORED, ids=lambda own: getattr(own, "name", own))
def test_predictions_are_the_releases(apply, tmp_path, folder, method, transfer):
    (model := tmp_path / "model.json").write_bytes(
        gzip.decompress((folder / f"{method}.json.gz").read_bytes())
    )
    stored = pd.read_csv(folder / "predictions.csv.gz").set_index(["method", "transfer"]).sort_index()
    assert bool(load_model(model).genes) == (method != "clinical")
    _, found = apply("predict", pd.read_csv(folder / "new.csv.gz"), "--transfer", transfer, model=model)
    expected = stored.loc[method, transfer].sort_values("sample", ignore_index=True)
    expected = expected if method == "panel" else expected.drop(columns="points", errors="ignore")
    pd.testing.assert_frame_equal(
        found[expected.columns].sort_values("sample", ignore_index=True),
        expected,
        rtol=0,
        atol=1e-12,
        check_dtype=False,
    )
