"""What holds under `nested` for the cuts of every method."""

from dataclasses import replace

import numpy as np
import pytest

from tcga_cuts.methods.fitting.dataset import Dataset, GivenTerms
from tcga_cuts.methods.table import METHODS
from tests.methods.synthetic import cuts_of, fit_of, outcome_of, split_of, stepped

CUTTING = [name for name, method in METHODS.items() if method.cuts]


def planted(seed, *cuts):
    """About 200 events, and a hazard ratio of 2.5 at each of gene 0's cuts."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(330, 6))
    return Dataset.of(values, outcome_of(np.log(2.5) * sum(values[:, 0] >= cut for cut in cuts), rng))


@pytest.mark.parametrize("cuts", [(0.2,), (-0.5, 0.5)])
def test_each_threshold_comes_back_as_one_cut(cuts):
    found = [len(cuts_of(fit_of(planted(seed, *cuts)), 0)) for seed in range(20)]
    assert found.count(len(cuts)) >= 16


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        *((method, {}) for method in CUTTING),
        *(("binilasso", {"limit": limit, "max_cuts": 3}) for limit in ("exactly", "one-step")),
        *((method, {"max_cuts": None}) for method in ("binilasso", "minilasso", "binacox")),
        ("binilasso", {"boundary_terms": True, "max_cuts": None}),
    ],
)
def test_every_group_that_a_genes_cuts_form_has_the_least_share(method, settings):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(400, 3))
    dataset = Dataset.of(values, outcome_of(1.5 * values[:, 0] + values[:, 1], rng))
    split = split_of(dataset, min_share=0.1, **settings)
    fit = METHODS[method].fit(split)
    assert fit.n_cuts
    for gene, column in enumerate(split.for_fit(fit).sample.values.T):
        cuts = fit.terms.cut[fit.terms.gene == gene]
        assert np.bincount(np.searchsorted(cuts, column, side="right"), minlength=len(cuts) + 1).min() >= 40


@pytest.mark.parametrize("top", [2, None])
def test_a_gene_that_cannot_be_cut_takes_no_place_in_the_screen(top):
    dataset = stepped(genes=8)
    first_deaths = np.argsort(np.where(dataset.outcome.event, dataset.outcome.time, np.inf))[:9]
    dataset.values[:, 5:] = 0
    dataset.values[first_deaths, 5] = 5 + np.arange(9) / 100
    dataset.values[first_deaths[0], 6] = 1
    assert 5 in split_of(dataset, top=2, protocol="paper").genes
    split = split_of(dataset, top=top)
    for own in split, *split.inner:
        assert {0, 1} <= set(own.genes) <= set(range(5))
    assert not {6, 7} & set(split_of(dataset, protocol="paper").genes)


@pytest.mark.parametrize("method", CUTTING)
def test_missing_values_that_track_the_outcome_make_no_cut(method):
    cut = 0
    for seed in range(6):
        rng = np.random.default_rng(seed)
        values, frail = rng.normal(size=(240, 10)), rng.random(240) < 0.3
        values[frail, 0] = np.nan
        split = split_of(Dataset.of(values, outcome_of(2.0 * frail, rng)))
        fit = METHODS[method].fit(split)
        cut += 0 in split.for_fit(fit).genes[fit.terms.gene]
    assert cut <= 1


@pytest.mark.parametrize("protocol", ["nested", "paper"])
def test_an_infinite_weight_keeps_a_gene_out_of_ridge(protocol):
    barred = replace(stepped(), given=GivenTerms(gene_weights={0: np.inf}))
    split = split_of(barred, protocol=protocol)
    assert split.genes[METHODS["ridge"].fit(split).slopes != 0].tolist() == [1, 2, 3, 4, 5]


def test_a_gene_of_two_values_keeps_its_place_for_the_methods_that_can_cut_it():
    dataset = stepped()
    dataset.values[:, 0] = dataset.values[:, 0] >= 0.3
    assert cuts_of(fit_of(dataset, "median"), 0).tolist() == [1]
