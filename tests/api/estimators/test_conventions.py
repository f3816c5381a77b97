"""The estimators inside scikit-learn's and scikit-survival's own tools."""

import copy
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone, is_classifier
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks
from sksurv.linear_model import CoxPHSurvivalAnalysis
from sksurv.metrics import as_integrated_brier_score_scorer, concordance_index_censored

import tcga_cuts
from tcga_cuts import Binacox, BiniLasso, CoxGAM, CutPanel, GeneScreen, InputError, MiniLasso
from tests.api.estimators.synthetic import survival_data, synthetic_cohort, synthetic_outcome

X, Y = survival_data()
PREDICTORS = pytest.mark.parametrize("kind", [BiniLasso, MiniLasso, Binacox, CutPanel, CoxGAM])
ESTIMATORS = pytest.mark.parametrize("kind", [BiniLasso, MiniLasso, Binacox, CutPanel, CoxGAM, GeneScreen])


def test_the_package_and_the_command_load_no_numerical_library():
    code = "import sys, tcga_cuts.cli; print({'numpy', 'pandas', 'sklearn', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_public_name_resolves():
    assert all(getattr(tcga_cuts, name).__name__ == name for name in tcga_cuts.__all__)
    assert not hasattr(tcga_cuts, "BinniLasso")


@ESTIMATORS
@pytest.mark.parametrize(
    "check",
    [
        "no_attributes_set_in_init",
        "get_params_invariance",
        "set_params",
        "estimator_cloneable",
        "mixin_order",
    ],
)
def test_scikit_learns_checks_that_need_no_outcome(kind, check):
    getattr(estimator_checks, f"check_{check}")(kind.__name__, kind())


@PREDICTORS
def test_fitting_changes_neither_options_nor_input_and_can_be_repeated(kind):
    estimator, genes = kind() if kind is CutPanel else kind(top=3), X.mask(X > 7)
    with pytest.raises(NotFittedError):
        estimator.predict(X)
    before, options = genes.copy(), estimator.get_params()
    first = estimator.fit(genes, Y).predict(X)
    pd.testing.assert_frame_equal(genes, before)
    assert estimator.get_params() == options
    np.testing.assert_array_equal(clone(estimator).fit(genes, Y).predict(X), first)
    np.testing.assert_array_equal(copy.deepcopy(estimator).predict(X), first)


@PREDICTORS
def test_score_is_scikit_survivals_c_index(kind):
    model, (new, y) = kind().fit(X, Y), survival_data(seed=1)
    expected = concordance_index_censored(y["event"], y["time"], model.predict(new))[0]
    assert model.score(new, y) == expected > 0.68


@PREDICTORS
def test_arrays_and_any_field_names_give_the_same_model(kind):
    expected = kind().fit(X, Y).predict(X)
    y = np.rec.fromarrays([Y["time"], Y["event"]], names=["days", "died"])
    np.testing.assert_array_equal(kind().fit(X.to_numpy(), y).predict(X.to_numpy()), expected)


@PREDICTORS
def test_columns_are_found_by_name(kind):
    model = kind().fit(X, Y)
    shuffled = X.iloc[::-1, ::-1].assign(note="text")
    np.testing.assert_allclose(model.predict(shuffled)[::-1], model.predict(X), atol=1e-12)
    with pytest.raises(InputError, match=r"lacks.*UP"):
        model.predict(X.drop(columns="UP"))
    with pytest.raises(InputError, match="5 features"):
        model.predict(X.to_numpy()[:, 1:])


@PREDICTORS
def test_a_missing_value_gets_the_training_median(kind):
    genes = X.mask(X > 6.8)
    model, new = kind().fit(genes, Y), X.head(20) + 1
    expected = model.predict(new.assign(UP=genes["UP"].median()))
    np.testing.assert_array_equal(model.predict(new.assign(UP=np.nan)), expected)
    np.testing.assert_array_equal(model.predict(new.assign(UP=np.nan).convert_dtypes()), expected)


@PREDICTORS
def test_shifting_a_gene_changes_no_survival_curve(kind):
    moved = X.assign(UP=X["UP"] + 1024, DOWN=X["DOWN"] - 4096)
    curves = [kind().fit(own, Y).predict_survival_function(own, return_array=True) for own in (X, moved)]
    np.testing.assert_allclose(*curves, atol=1e-6)


def test_the_paper_protocol_predicts_as_scikit_survivals_cox_model_on_the_transformed_columns():
    model = BiniLasso(protocol="paper").fit(X, Y)
    terms = model.transform(X)
    peer = CoxPHSurvivalAnalysis(ties="efron").fit(terms, Y)
    np.testing.assert_allclose(model.coef_, peer.coef_, atol=1e-6)
    times = [0.0, 1.0, 12.0, 60.0]
    for ours, theirs in zip(
        model.predict_survival_function(X[:5]), peer.predict_survival_function(terms[:5]), strict=True
    ):
        assert ours(0.0) == 1
        np.testing.assert_allclose(ours(times[1:]), theirs(times[1:]), atol=1e-4)


def test_transform_gives_the_named_terms_of_the_model():
    genes, clinical, eta = synthetic_cohort()
    table = genes.join(clinical)
    model = BiniLasso(covariates=["age", "stage"]).set_output(transform="pandas")
    terms = model.fit_transform(table, synthetic_outcome(eta))
    cut = model.cuts_["UP"][0]
    assert list(terms[f"UP>={cut:.6g}"]) == list(genes["UP"] >= cut)
    assert list(terms.columns[-3:]) == ["age", "stage: 2 vs 1", "stage: 2b vs 1"]
    np.testing.assert_allclose(terms @ model.coef_ + model.intercept_, model.predict(table), atol=1e-12)


@pytest.mark.parametrize("kind", [BiniLasso, CoxGAM])
def test_a_category_stays_one_in_rows_where_it_looks_like_a_number(kind):
    table = X.join(synthetic_cohort()[1])
    model, numeric = kind(covariates=["age", "stage"]).fit(table, Y), table["stage"] != "2b"
    found = model.predict(table[numeric].astype({"stage": int}))
    np.testing.assert_allclose(found, model.predict(table)[numeric], atol=1e-12)
    with pytest.raises(InputError, match="holds 4, not one of 1, 2, 2b"):
        model.predict(table.assign(stage=4))


def test_no_cuts_is_a_model_too():
    model = BiniLasso().fit(np.ones((len(Y), 2)), Y)
    assert model.cuts_ == {}
    assert model.transform(np.ones((3, 2))).shape == (3, 0)
    assert model.score(np.ones((len(Y), 2)), Y) == 0.5


def test_pipelines_keep_gene_names_and_can_be_searched():
    pipeline = make_pipeline(GeneScreen(top=3), MiniLasso())
    search = GridSearchCV(pipeline, {"genescreen__top": [1, 3]}, cv=3, error_score="raise").fit(X, Y)
    assert search.best_params_ == {"genescreen__top": 3}
    assert set(search.best_estimator_[-1].cuts_) == {"UP", "DOWN", "HLA-DRB1"}
    names = make_pipeline(StandardScaler(), BiniLasso()).fit(X, Y).get_feature_names_out()
    assert names[0].startswith("UP>=")


def test_cross_validation_by_c_index_brier_score_and_auc():
    assert cross_val_score(make_pipeline(BiniLasso(), CoxPHSurvivalAnalysis()), X, Y, cv=3).mean() > 0.6
    by_brier = as_integrated_brier_score_scorer(BiniLasso(), times=np.linspace(5, 50, 10))
    assert -0.2 < by_brier.fit(X, Y).score(X, Y) < 0
    binary, y = BiniLasso(family="binary"), synthetic_outcome(synthetic_cohort()[2], "binary")
    assert is_classifier(binary)
    by_auc = cross_val_score(binary, X, y, cv=3, scoring="roc_auc")
    np.testing.assert_allclose(by_auc, cross_val_score(binary, X, y, cv=3))


def test_the_screen_is_scikit_survivals_cox_model_and_passes_covariates_on():
    genes, clinical, _ = synthetic_cohort()
    table = genes.assign(FLAT=1.0).join(clinical)
    screen = GeneScreen(top=2, covariates=["stage"]).fit(table, Y)
    peer = CoxPHSurvivalAnalysis(ties="efron").fit(X[["UP"]], Y)
    assert screen.results_.loc["UP", "coef"] == pytest.approx(peer.coef_[0], abs=1e-6)
    assert screen.results_.loc["FLAT", "status"] == "constant"
    assert {"UP", "stage"} <= set(screen.transform(table)) <= {"UP", "DOWN", "HLA-DRB1", "stage"}


def with_field(name, first):
    y = Y.astype([("event", float), ("time", float)])
    y[name][0] = first
    return y


@pytest.mark.parametrize(
    ("options", "genes", "y", "message"),
    [
        ({}, X, Y["time"], "structured array"),
        ({}, X, Y[:-1], "each of the 240 rows"),
        ({}, X, with_field("event", 2), "is the event, but holds 2"),
        ({}, X, with_field("time", -1), "holds the time -1"),
        ({}, X, with_field("time", np.nan), "missing"),
        ({}, X[:8], Y[:8], "too few events"),
        ({}, X["UP"], Y, "patients in rows"),
        ({}, X.assign(site="a"), Y, "not numbers: site"),
        ({}, X.assign(DOWN=-np.inf), Y, "infinite values in DOWN"),
        ({}, X.rename(columns={"DOWN": "UP"}), Y, "several columns called UP"),
        ({"covariates": ["age"]}, X.assign(age=np.nan), Y, "'age' has missing"),
        ({"covariates": ["Up"]}, X, Y, "Did you mean 'UP'"),
        ({"candidates": {"TP53": [1]}}, X, Y, "'TP53', not a column"),
        ({"candidates": [[1.0]]}, X, Y, "each of the 6 genes"),
        ({"weights": {"UP": -1}}, X, Y, "0 or more"),
        ({"weights": [1, 2]}, X, Y, "must map a gene"),
        ({"max_cuts": 0}, X, Y, "1 or more"),
        ({"family": "binary"}, X, Y, "family is 'binary'"),
        ({"family": "binary"}, X, Y["time"], "two distinct values"),
        ({"family": "count"}, X, Y["time"], "not a count"),
        ({"family": "poisson"}, X, Y["time"], "family cannot be"),
    ],
)
def test_bad_input_is_named(options, genes, y, message):
    with pytest.raises(InputError, match=message):
        BiniLasso(**options).fit(genes, y)


def test_a_panels_points_are_its_score_and_survive_saving(tmp_path):
    panel = CutPanel(panel_size=3).fit(X, Y)
    points = panel.predict_points(X)
    assert set(points) <= {0, 1, 2, 3} and panel.signal_p_ < 0.01
    assert np.ptp(panel.predict(X) - points * np.log(panel.hazard_ratio_per_point_)) < 1e-12
    panel.save(tmp_path / "panel.json")
    predicted = tcga_cuts.load_model(tmp_path / "panel.json").predict(X.rename(index="P{}".format))
    np.testing.assert_array_equal(predicted["points"], points)
