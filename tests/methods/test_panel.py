from dataclasses import replace

import numpy as np
import pytest

from tcga_cuts.methods.fitting.dataset import Dataset, GivenTerms
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.numerics.survival.scores import harrell_c
from tests.methods.synthetic import outcome_of

TRAIN, NEW = np.arange(160), np.arange(160, 2160)


def diffuse(seed=0, effect=0.9):
    """Synthetic: a hidden factor sets the risk, and the first 300 of 600 genes reflect it faintly."""
    rng = np.random.default_rng(seed)
    factor, logs = rng.normal(size=2160), rng.normal(size=(2160, 600))
    logs[:, :300] += 0.3 * factor[:, None] * rng.choice([-1, 1], 300)
    return Dataset.of(np.exp(logs + 2), outcome_of(effect * factor, rng)), factor


def fitted(dataset, method="panel", **settings):
    split = Split(dataset, Settings(**settings), TRAIN)
    return split, METHODS[method].fit(split)


def c_index(dataset, method):
    split, fit = fitted(dataset, method)
    return harrell_c(dataset.outcome.take(NEW), split.predict(fit, NEW))


def test_where_signal_is_spread_thinly_the_panel_keeps_more_of_it_than_a_lasso():
    datasets = [diffuse(seed)[0] for seed in range(3)]
    ridge_all, panel, lasso = (
        np.mean([c_index(d, m) for d in datasets]) for m in ("ridge-all", "panel", "binilasso")
    )
    assert ridge_all > 0.68
    assert panel > max(0.6, lasso + 0.02)


def test_without_signal_the_panel_is_empty():
    sizes = [fitted(diffuse(seed, effect=0)[0])[1].n_cuts for seed in range(6)]
    assert sizes.count(0) >= 5


def test_logarithms_put_new_patients_in_the_same_groups():
    dataset, _ = diffuse()
    (plain, first), (logged, second) = (
        fitted(dataset),
        fitted(replace(dataset, values=np.log2(dataset.values + 1))),
    )
    assert first.n_cuts == 15
    np.testing.assert_array_equal(plain.predict(first, NEW), logged.predict(second, NEW))


def test_a_point_is_worth_what_it_is_on_new_patients_and_not_what_training_says():
    claimed, new, trained = [], [], []
    for seed in range(4):
        split, fit = fitted(dataset := diffuse(seed)[0])
        for rows, found in (NEW, new), (TRAIN, trained):
            points = split.predict(fit, rows) / fit.per_point.coef
            found.append(refit_cox(points[:, None], dataset.outcome.take(rows)).coef[0])
        claimed.append(fit.per_point.coef)
    assert np.mean(claimed) == pytest.approx(np.mean(new), abs=0.05)
    assert np.mean(trained) > np.mean(new) + 0.1


def test_genes_that_only_repeat_a_covariate_get_no_cuts():
    sizes = []
    for seed in range(4):
        dataset, factor = diffuse(seed)
        fit = fitted(replace(dataset, covariates=factor[:, None]))[1]
        assert fit.covariate_coef[0] == pytest.approx(0.9, abs=0.35)
        sizes.append(fit.n_cuts)
    assert sizes.count(0) >= 3


def test_a_smaller_panel_is_the_start_of_a_larger_one():
    dataset, _ = diffuse()
    small, large = fitted(dataset, panel_size=4)[1], fitted(dataset)[1]
    first = large.points_by_size[3] != 0
    np.testing.assert_array_equal(small.terms.cut, large.terms.cut[first])
    np.testing.assert_array_equal(small.points, large.points_by_size[3][first])


def test_the_users_limits_candidates_and_bars_hold_for_the_panel_too():
    dataset, _ = diffuse()
    few = replace(dataset, values=dataset.values[:, :40])
    assert np.bincount(fitted(few, panel_size=40)[1].terms.gene).max() == 2
    assert np.bincount(fitted(few, panel_size=40, max_cuts=1)[1].terms.gene).max() == 1
    listed = GivenTerms(cuts={gene: np.array([7.0]) for gene in range(600)})
    assert set(fitted(replace(dataset, given=listed))[1].terms.cut) == {7.0}
    barred = fitted(dataset)[1].genes
    given = GivenTerms(gene_weights=dict.fromkeys(barred.tolist(), np.inf))
    assert not np.isin(fitted(replace(dataset, given=given))[1].genes, barred).any()
