import numpy as np
import pytest

from tcga_cuts.study.diagnostics.claims import clear_winners
from tcga_cuts.study.diagnostics.thresholds import share_between, threshold_evidence


def test_the_best_of_many_methods_without_signal_is_claimed_in_about_five_runs_of_a_hundred():
    """The worst case: independent methods, whose folds share as much noise as the interval allows for."""
    rng = np.random.default_rng(0)
    runs = 0.5 + 0.08 * (rng.normal(size=(1500, 6, 10)) + rng.normal(size=(1500, 6, 1)) / 3)
    claimed = np.mean([bool(clear_winners(dict(zip("abcdef", run, strict=True)), "a")) for run in runs])
    assert 0.03 < claimed < 0.06


def test_a_c_index_of_066_from_fifteen_events_a_fold_is_claimed():
    runs = np.random.default_rng(0).normal(0.66, 0.08, (200, 10))
    assert np.mean([clear_winners({"panel": run}, "panel") == ["panel"] for run in runs]) > 0.95


def test_empty_models_undefined_folds_and_a_poor_clinical_model_earn_nothing():
    half, noise = np.full(5, 0.5), np.array([0.01, -0.01, 0, 0.02, -0.02])
    assert clear_winners({"a": half, "b": np.array([np.nan] * 4 + [1])}, "a") == []
    assert clear_winners({"a": half + noise}, "a", clinical=half + noise - 0.1) == []
    assert clear_winners({"a": half + noise + 0.2}, "a", clinical=half + noise + 0.2) == []
    assert clear_winners({"a": half + noise + 0.2}, "a", clinical=half + noise + 0.1) == ["a"]


@pytest.mark.parametrize(
    ("q_value", "shape", "distance", "span", "expected"),
    [
        (0.01, "step", 0.02, 0.1, "step"),
        (0.01, "step", 0.02, np.nan, "step"),
        (0.20, "step", 0.02, 0.1, "unclear"),
        (0.01, "step", 0.30, 0.1, "unclear"),
        (0.01, "step", 0.02, 0.5, "unclear"),
        (0.01, "slope", 0.0, 0.0, "slope"),
        (np.nan, "", np.nan, 0.0, ""),
    ],
)
def test_a_step_needs_every_kind_of_evidence(q_value, shape, distance, span, expected):
    assert threshold_evidence(q_value, shape, distance, span) == expected


def test_distance_is_a_share_of_the_measured_patients():
    assert share_between(np.array([1, 2, 3, 4, np.nan]), 4, 2) == 0.5
