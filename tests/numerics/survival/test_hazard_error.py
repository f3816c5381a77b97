from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.study.models.baselines import fit_baseline

IN_R = Path(__file__).with_name("hazard_error_in_r")


def test_the_error_of_a_log_cumulative_hazard_is_survfits():
    table = pd.read_csv(IN_R / "cohort.csv")
    time, entry, score = (table[name].to_numpy(float) for name in ("time", "entry", "score"))
    outcome = Survival(time, table["event"].to_numpy() == 1, entry)
    fit = refit_cox(score[:, None], outcome, "breslow")
    baseline = fit_baseline(outcome, fit.coef[0] * score)
    for row in pd.read_csv(IN_R / "errors.csv").itertuples():
        found = baseline.log_hazard_error(fit.coef * row.score, row.time, fit.se[0] / fit.coef[0])
        assert found == pytest.approx(np.array([row.error]), rel=1e-5)
