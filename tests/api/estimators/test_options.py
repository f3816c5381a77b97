"""Every option of every estimator reaches the fit, and does what it says."""

import numpy as np
import pytest

from tcga_cuts import Binacox, BiniLasso, CoxGAM, GeneScreen, MiniLasso, quantile_candidates
from tests.api.estimators.synthetic import synthetic_cohort, synthetic_outcome

GENES, CLINICAL, ETA = synthetic_cohort(400)
X, Y = GENES.assign(age=CLINICAL["age"]), synthetic_outcome(ETA)
# One outlier hides this gene from a screen on values, but not from one on ranks.
X.loc[np.argmax(Y["time"]), "UP"] = 1e4

# An option's other value, and the options under which it can matter.
CHANGES = {
    "protocol": ("paper", {}),
    "max_cuts": (1, {"max_cuts": None}),
    "limit": ("one-step", {}),
    "top": (1, {}),
    "screen_on": ("ranks", {"top": 1, "screen_on": "values"}),
    "bins": (7, {}),
    "candidates": ("equal-width", {}),
    "min_share": (0.45, {}),
    "weights": ({"UP": 50.0}, {}),
    "boundary_terms": (True, {}),
    "covariates": (["age"], {}),
    "inner_folds": (2, {}),
    "random_state": (1, {}),
    "rule": ("1se", {}),
    "stage_one": ("converged", {"stage_one": "two-step"}),
}
TESTED_APART = {"family", "n_jobs"}


def result(estimator, y=Y):
    estimator.fit(X, y)
    if isinstance(estimator, GeneScreen):
        return estimator.results_.to_csv()
    return estimator.predict(X).round(9).tolist(), getattr(estimator, "lambda_", None)


@pytest.mark.parametrize(
    ("kind", "option"),
    [
        (kind, option)
        for kind in (BiniLasso, MiniLasso, Binacox, CoxGAM, GeneScreen)
        for option in sorted(kind().get_params().keys() - TESTED_APART)
    ],
)
def test_every_option_changes_the_result(kind, option):
    value, setting = CHANGES[option]
    assert result(kind(**setting)) != result(kind(**setting | {option: value}))


def test_threads_change_nothing_in_the_screen_and_the_family_does():
    assert result(GeneScreen(n_jobs=2)) == result(GeneScreen())
    counts = synthetic_outcome(ETA, "count")
    assert result(GeneScreen(family="count"), counts) != result(GeneScreen(family="continuous"), counts)


@pytest.mark.parametrize("kind", [BiniLasso, MiniLasso])
@pytest.mark.parametrize("family", ["survival", "binary", "count", "continuous"])
def test_the_true_cuts_are_found_for_every_outcome(kind, family):
    genes, _, eta = synthetic_cohort(600)
    y = synthetic_outcome(eta, family)
    model = kind(family=family).fit(genes, y)
    for gene, cut in {"UP": 5, "DOWN": 4.5, "HLA-DRB1": 5.3}.items():
        assert np.abs(model.cuts_[gene] - cut).min() < 0.1
    assert model.score(genes, y) > 0.5
    assert hasattr(model, "predict_proba") == (family == "binary")
    assert hasattr(model, "predict_survival_function") == (family == "survival")
    if family != "survival":
        mean = model.predict_proba(genes)[:, 1] if family == "binary" else model.predict(genes)
        assert mean.mean() == pytest.approx(y.mean())


def test_classes_keep_their_labels():
    y = np.array(["no", "yes"])[synthetic_outcome(ETA, "binary")]
    model = BiniLasso(family="binary").fit(GENES, y)
    assert list(model.classes_) == ["no", "yes"]
    assert np.mean(model.predict(GENES) == y) > 0.75
    np.testing.assert_allclose(model.predict_proba(GENES).sum(axis=1), 1)


@pytest.mark.parametrize("limit", ["exactly", "one-step"])
def test_a_limit_of_two_gives_two(limit):
    cuts = BiniLasso(limit=limit).fit(GENES, Y).cuts_
    assert {len(own) for own in cuts.values()} == {2}
    assert all(own[0] < own[1] for own in cuts.values())


def test_given_candidates_are_the_only_ones():
    cuts = BiniLasso(candidates={"UP": [5.0], "DOWN": 4.5}).fit(GENES, Y).cuts_
    assert {gene: list(own) for gene, own in cuts.items()} == {"UP": [5.0], "DOWN": [4.5]}
    listed = BiniLasso(protocol="paper", candidates=quantile_candidates(GENES, 9)).fit(GENES, Y)
    spaced = BiniLasso(protocol="paper", bins=9).fit(GENES, Y)
    np.testing.assert_array_equal(listed.predict(GENES), spaced.predict(GENES))


def test_a_weight_of_zero_forces_a_cut_in_and_infinity_keeps_a_gene_out():
    cuts = BiniLasso(weights={"NOISE1": {5.5: 0}, "UP": np.inf}, rule="1se").fit(GENES, Y).cuts_
    assert 5.5 in cuts["NOISE1"]
    assert "UP" not in cuts


def test_boundary_terms_are_in_the_model_but_are_not_cuts():
    model = BiniLasso(boundary_terms=True).fit(GENES, Y)
    assert len(model.coef_) == sum(map(len, model.cuts_.values())) + 2 * GENES.shape[1]


def test_groups_keep_copies_together_and_make_the_order_of_rows_irrelevant():
    names = np.array([f"patient {row}" for row in range(len(Y))])
    order = np.random.default_rng(0).permutation(len(Y))
    first = BiniLasso().fit(GENES, Y, names)
    second = BiniLasso().fit(GENES.iloc[order], Y[order], names[order])
    np.testing.assert_allclose(first.predict(GENES), second.predict(GENES), atol=1e-6)

    copies, noise = np.tile(np.arange(80), 4), GENES.filter(like="NOISE")
    leaking, grouped = (BiniLasso().fit(noise.iloc[copies], Y[copies], own) for own in (None, copies))
    assert grouped.lambda_ > 2 * leaking.lambda_


def test_the_gams_curves_add_up_to_its_prediction():
    model = CoxGAM().fit(GENES, Y)
    total = sum(model.curve(gene, GENES[gene])[0] for gene in GENES)
    np.testing.assert_allclose(total, model.predict(GENES), atol=1e-10)
    assert model.edf_["UP"] > model.edf_["NOISE2"]
