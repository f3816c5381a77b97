import numpy as np

from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.scan.genome import scan_genes
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.study.scan.halves import cuts_of_half, draw_halves, repeat_on_halves
from tests.numerics.scan.synthetic import drawn_outcome

RNG = np.random.default_rng(0)
VALUES, AGE = RNG.normal(size=(240, 2000)), RNG.normal(size=(240, 1))


def repeated(values, outcome):
    halves = draw_halves(Dataset.of(values, outcome), outcome, seed=0)
    return repeat_on_halves(values, halves, scan_genes(values, Scoring(outcome), halves).z_in_parts)


def test_the_best_noise_genes_do_nothing_in_the_other_half():
    found = repeated(VALUES, drawn_outcome(np.zeros(240), 120, RNG))
    assert found["z_chosen"] > 3
    assert 0.38 < found["same_direction"] < 0.62
    assert found["confirmed"] < 0.06


def test_real_effects_carry_over():
    found = repeated(VALUES[:, :20], drawn_outcome(1.5 * (VALUES[:, :2] > 0) @ [1, -1], 180, RNG))
    assert found["genes"] == 2
    assert found["same_direction"] >= found["confirmed"] >= 0.9
    assert found["hazard_ratio_other"] > 2


def test_a_half_learns_nothing_from_the_other():
    outcome, rows = drawn_outcome(AGE[:, 0], 120, RNG), np.arange(240) % 2 == 0
    values = VALUES[:, :30]
    other_values = np.where(rows[:, None], values, RNG.normal(size=values.shape))
    other = Survival(
        np.where(rows, outcome.time, RNG.random(240)), np.where(rows, outcome.event, ~outcome.event)
    )
    learned = []
    for x, y in (values, outcome), (other_values, other):
        half = Scoring(y, AGE, rows)
        learned.append([cuts_of_half(x, half), scan_genes(x, Scoring(y, AGE), [half]).z_in_parts[0]])
    np.testing.assert_allclose(*learned, rtol=1e-6)
