from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.methods.fitting.dataset import GivenTerms
from tcga_cuts.numerics.solver.candidates import Terms, equal_width_cuts, quantile_cuts, sum_above
from tests.methods.synthetic import split_of, stepped
from tests.numerics.reference.values import demo_cohort, paper_table, r_candidates


def test_quantile_candidates_equal_rs():
    for ours, theirs in zip(quantile_cuts(demo_cohort().values, 50), r_candidates(), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-14)


@pytest.mark.parametrize("cohort", ["brca", "gbm", "kirc"])
def test_candidates_divide_the_papers_tables_as_in_r(shared_data, cohort):
    values = paper_table(shared_data, cohort)[0].to_numpy()
    expected = pd.read_csv(shared_data / "reference" / cohort / "candidates.csv")
    terms = Terms.of(quantile_cuts(values, 50))
    np.testing.assert_allclose(terms.cut, expected["cut"], rtol=1e-12, atol=1e-14)
    np.testing.assert_array_equal(terms.indicators(values).sum(axis=0), expected["n_above"])


def test_few_distinct_values_give_few_candidates():
    values = np.array([[0, 0, 0], [0, 1, 1], [0, 1, 2], [0, 0, 2]], dtype=float)
    assert [cuts.tolist() for cuts in quantile_cuts(values, 50)] == [[], [], [1.0]]


def test_equal_width_candidates_ignore_the_density():
    assert equal_width_cuts(np.array([[0.0], [0.1], [0.2], [8.0]]), 3)[0].tolist() == [2, 4, 6]


@pytest.mark.parametrize("seed", range(10))
def test_histogram_sums_equal_the_dense_product(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(rng.integers(5, 400), 5)).round(rng.integers(0, 4))
    terms = Terms.of(quantile_cuts(values, int(rng.integers(1, 256))))
    amounts, sums = rng.normal(size=len(values)), np.empty(len(terms))
    sum_above(terms.bins(values), terms.starts, amounts, sums)
    np.testing.assert_allclose(sums, amounts @ terms.indicators(values), atol=1e-11)


def test_more_candidates_than_a_byte_holds_are_refused():
    with pytest.raises(InputError, match="256 candidate cuts"):
        Terms.of([np.arange(256.0)])


@pytest.mark.parametrize(("protocol", "smallest"), [("nested", 15), ("paper", 7)])
def test_nested_candidates_leave_five_percent_on_each_side(protocol, smallest):
    dataset = stepped()
    above = split_of(dataset, protocol=protocol).candidate_terms.indicators(dataset.values).sum(axis=0)
    assert smallest <= min(above.min(), 300 - above.max()) < smallest + 6


def test_a_gene_with_no_allowed_split_is_named_with_the_group_size():
    dataset = stepped()
    dataset.values[10:, 3] = 0
    dataset.values[:10, 3] = np.arange(1, 11)
    reasons = split_of(dataset).of_genes(np.arange(5)).candidates.why_none()
    assert reasons == {3: "no candidate cut leaves 15 patients on each side"}
    assert 3 not in split_of(dataset).genes


def test_a_weighted_cut_becomes_a_candidate_exactly_as_given():
    dataset = replace(stepped(), given=GivenTerms(gene_weights={2: 3.0}, cut_weights={2: {0.123: 0.5}}))
    terms = split_of(dataset, bins=254).candidate_terms
    own = terms.take(terms.gene == 2)
    assert own.weight[own.cut == 0.123].tolist() == [0.5]
    assert set(own.weight[own.cut != 0.123]) == {3.0}
