import numpy as np
import pytest

from benchmarks.real_cohorts import LARGER_COHORTS, larger_cohort
from tcga_cuts.cohort.checks import check_profiles
from tcga_cuts.cohort.repeated_profiles import repeated_profiles
from tests.cohort.synthetic import make_cohort


def expression(rows=100, genes=300, seed=0):
    rng = np.random.default_rng(seed)
    shared = rng.normal(size=(rows, 3)) @ rng.normal(0, 0.5, (3, genes))
    return np.exp(rng.normal(3, 1, genes) + shared + rng.normal(0, 0.6, (rows, genes)))


def groups(values):
    return sorted(rows.tolist() for rows in repeated_profiles(values, np.arange(len(values))))


@pytest.mark.parametrize("genes", [30, 3000])
@pytest.mark.parametrize(
    "disguise",
    [np.copy, lambda x: x.round(1), lambda x: np.log2(x + 1), lambda x: x / x.sum(1)[:, None] * 1e6],
)
def test_a_copy_is_found_however_it_was_processed(disguise, genes):
    values = expression(genes=genes)
    assert groups(np.vstack([values, disguise(values[:10])])) == [[row, 100 + row] for row in range(10)]


def test_several_copies_with_gaps_are_one_group():
    values = expression()
    values[np.random.default_rng(1).random(values.shape) < 0.05] = np.nan
    assert groups(np.vstack([values, values[[7, 7, 7]]])) == [[7, 100, 101, 102]]


def with_first(values, change):
    return np.vstack([change(values[:3]), values[3:]])


@pytest.mark.parametrize(
    "make",
    [
        *(lambda rng, genes=genes: expression(400, genes).round(1) for genes in (1, 3, 8, 12)),
        lambda rng: rng.poisson(3, (400, 10)),
        lambda rng: rng.integers(0, 3, (400, 6)),
        lambda rng: rng.random((400, 200)) < 0.005,
        lambda rng: rng.normal(size=(400, 1)) * rng.normal(size=50) + rng.normal(size=50),
        lambda rng: rng.normal(size=(400, 2)) @ rng.normal(size=(2, 50)) + rng.normal(0, 0.01, (400, 50)),
        lambda rng: with_first(expression(400), np.log1p),
        lambda rng: with_first(expression(400), lambda x: x * np.exp(rng.normal(0, 9, 300))),
        lambda rng: with_first(expression(400), lambda x: np.where(rng.random(x.shape) < 0.95, np.nan, x)),
    ],
)
def test_distinct_patients_are_not_flagged(make):
    assert groups(make(np.random.default_rng(0)).astype(float)) == []


def test_no_patient_of_a_real_cohort_is_flagged(shared_data):
    for name in LARGER_COHORTS:
        assert not any("different names" in line for line in larger_cohort(name).origin.warnings)


def test_the_copy_on_the_cohorts_scale_is_kept_once_and_logged():
    values = expression()
    cohort = make_cohort(values=np.vstack([np.log1p(values[-1:]), values]))
    checked = check_profiles(cohort, nested=True)
    assert checked.excluded == (("S000", "the same expression as another sample", "kept S100"),)
    assert "S100 = S000" in checked.origin.warnings[0] and "outcomes differ" in checked.origin.warnings[0]
    under_paper = check_profiles(cohort, nested=False)
    assert (under_paper.samples, len(under_paper.origin.warnings)) == (cohort.samples, 1)


def test_only_gaps_that_track_the_outcome_are_reported():
    values, rng = expression(200), np.random.default_rng(0)
    values[rng.random(values.shape) < rng.uniform(0, 0.3, 300)] = np.nan
    assert check_profiles(make_cohort(values=values), True).origin.warnings == ()
    values[:120:2, 5] = np.nan  # the earliest deaths
    (warning,) = check_profiles(make_cohort(values=values), True).origin.warnings
    assert "in 1 gene (G5: " in warning


def test_centres_are_reported_only_when_their_expression_differs():
    values, samples = (
        expression(),
        [f"TCGA-ZZ-{n:04}-01A-01R-A000-{41 if n < 70 else 13}" for n in range(100)],
    )
    assert check_profiles(make_cohort(values=values, samples=samples), True).origin.warnings == ()
    values[70:, :100] *= 3
    (warning,) = check_profiles(make_cohort(values=values, samples=samples), True).origin.warnings
    assert "--where sequencing_centre=41" in warning
