import time

import numba
import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from sksurv.linear_model import CoxPHSurvivalAnalysis
from sksurv.metrics import integrated_brier_score
from sksurv.util import Surv

from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.methods import binilasso
from tcga_cuts.study.simulation.cohorts import draw_replicate
from tcga_cuts.study.simulation.replicates import TRUE_MODEL, simulate
from tcga_cuts.study.simulation.studies import Recipe, Simulation
from tcga_cuts.study.simulation.tables import replicates_table, summary_table


def run(study="1", **choices):
    choices = {"sizes": (300,), "methods": ("binilasso",), "replicates": 1} | choices
    return replicates_table(simulate(Simulation((study,), **choices), Runner(1)))


def test_the_true_models_scores_match_lifelines_and_scikit_survival():
    row = run().set_index("method").loc[TRUE_MODEL]
    truth, training, fresh = draw_replicate(Recipe(300), 0, 1)
    terms, outcome = truth.terms(training.values), training.outcome
    table = pd.DataFrame(terms).add_prefix("x").assign(time=outcome.time, event=outcome.event)
    assert row["aic"] == pytest.approx(CoxPHFitter().fit(table, "time", "event").AIC_partial_, abs=1e-4)

    peer = CoxPHSurvivalAnalysis().fit(terms, Surv.from_arrays(outcome.event, outcome.time))
    y = Surv.from_arrays(fresh.outcome.event, fresh.outcome.time)
    times = np.linspace(y["time"].min(), np.quantile(y["time"], 0.9), 1000)
    curves = [curve(times) for curve in peer.predict_survival_function(truth.terms(fresh.values))]
    from_zero = (times[-1] - times[0]) / times[-1]
    assert row["ibs"] == pytest.approx(integrated_brier_score(y, y, curves, times) * from_zero, abs=5e-4)


def test_compilation_is_not_timed(monkeypatch):
    fit = binilasso.fit_binilasso
    kernel, clock = numba.njit(lambda: 1), [0.0]

    def fit_with_a_new_kernel(split):
        clock[0] += 1 if kernel.signatures else 100
        kernel()
        return fit(split)

    monkeypatch.setattr(binilasso, "fit_binilasso", fit_with_a_new_kernel)
    monkeypatch.setattr(time, "thread_time", lambda: clock[0])
    assert run()["seconds"][0] == 1


@pytest.mark.parametrize(
    "choice",
    [
        {"sizes": (200,)},
        {"predictors": (3,)},
        {"bins": (10,)},
        {"candidates": ("equal-width",)},
        {"methods": ("median",)},
        {"ramp_width": 1.0},
        {"protocol": "nested"},
        {"max_cuts": 1},
        {"rule": "min"},
        {"seed": 1},
    ],
)
def test_each_choice_changes_the_result(choice):
    assert run("3", **choice)["ibs"][0] != run("3")["ibs"][0]


def test_scenario_4_limits_the_lassos_on_scenario_3s_data():
    free, limited = (run(study, methods=("binilasso", "binacox"), replicates=3) for study in "34")
    lasso = limited["method"] == "binilasso"
    assert limited.loc[lasso, "exact_count"].all()
    assert not free.loc[lasso, "exact_count"].all()
    assert limited.loc[~lasso, "aic"].tolist() == free.loc[~lasso, "aic"].tolist()


def test_true_cuts_are_found_in_a_large_cohort():
    summary = summary_table(run(sizes=(4000,), replicates=7))
    assert summary["true_to_found_median"][0] <= 0.1


def test_the_summary_counts_the_replicates_that_have_a_distance():
    table = run(sizes=(50,), replicates=12)
    own, summary = table[table["method"] == "binilasso"], summary_table(table).iloc[0]
    distances = own.loc[own["n_cuts"] > 0, "hausdorff"].to_numpy()
    assert 1 < summary["replicates_with_distance"] == len(distances) < summary["replicates"] == 12
    assert summary["hausdorff"] == pytest.approx(distances.mean())
    assert summary["hausdorff_sd"] == pytest.approx(distances.std(ddof=1))
    assert summary["farthest_true_cut_median"] == np.inf
