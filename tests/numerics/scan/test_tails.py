"""Small versions of benchmarks/scan_accuracy.py, on synthetic genes."""

import numpy as np
import pytest
from scipy.special import ndtr

from tcga_cuts.numerics.scan.genome import scan_genes
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.scan.search import best_cuts
from tcga_cuts.numerics.scan.tails import SearchNull
from tests.numerics.scan.synthetic import drawn_outcome

ROWS = 400


@pytest.mark.parametrize("events", [40, 300])
def test_noise_has_its_level_whatever_the_ties(events):
    rng, place = np.random.default_rng(events), np.arange(1, ROWS)
    scores = Scoring(drawn_outcome(np.zeros(ROWS), events, rng)).scores()
    null, orders = SearchNull(scores, events, 0), np.array([rng.permutation(ROWS) for _ in range(1000)])
    for rises in place > 0, place >= 0.75 * ROWS, place % 80 == 0:  # no ties, mostly zeros, five levels
        rises = np.tile(rises, (len(orders), 1))
        shuffled = (scores._replace(score=rng.permutation(scores.score)) for _ in range(80))
        p = np.concatenate([null.p_values(best_cuts(orders, rises, s, null.tails(events))) for s in shuffled])
        assert 0.035 <= np.mean(p < 0.05) <= 0.06
        assert 0.0005 <= np.mean(p < 0.001) <= 0.0015


def test_a_gene_with_one_cut_pays_for_no_search():
    rng = np.random.default_rng(0)
    values = rng.permuted(np.tile(np.arange(ROWS) % 2, (50, 1)), axis=1).T.astype(float)
    scan = scan_genes(values, Scoring(drawn_outcome(0.4 * values[:, 0], 200, rng)))
    np.testing.assert_allclose(scan.p_value, 2 * ndtr(-np.abs(scan.z)), rtol=0.03)


def test_p_values_fall_as_the_evidence_grows_to_perfect():
    rng = np.random.default_rng(1)
    outcome = drawn_outcome(np.zeros(ROWS), 40, rng)
    values = rng.normal(size=(ROWS, 1)) + outcome.event[:, None] * np.linspace(0.5, 6, 40)
    scan = scan_genes(values, Scoring(outcome))
    assert (np.diff(scan.p_value[np.argsort(scan.z)]) <= 0).all()
    assert 0 < scan.p_value.min() < 1e-30


@pytest.mark.parametrize("cause", ["covariate", "stratum", "entry"])
def test_a_gene_that_only_follows_the_design_is_not_found(cause):
    rng = np.random.default_rng(2)
    level = rng.integers(0, 4, ROWS)
    values = rng.normal(size=(ROWS, 4000)) + level[:, None]
    if cause == "entry":
        outcome = drawn_outcome(np.zeros(ROWS), 200, rng, entry=level / 4)
    else:
        outcome = drawn_outcome(0.6 * level, 200, rng, stratum=level if cause == "stratum" else None)
    adjusted = scan_genes(values, Scoring(outcome, level[:, None] * 1.0 if cause == "covariate" else None))
    ignored = scan_genes(values, Scoring(type(outcome)(outcome.time, outcome.event)))
    assert np.mean(ignored.q_value < 0.05) > 0.9
    assert 0.02 < np.mean(adjusted.p_value < 0.05) < 0.06
