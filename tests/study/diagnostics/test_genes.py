import json

import numpy as np
import pytest

from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.methods.settings import Settings
from tcga_cuts.output.fold_tables import held_out_table
from tcga_cuts.study.curves.gene_curves import ExpressionAxis, expression_axis, gene_curve
from tcga_cuts.study.curves.printed_cuts import printed_cut
from tcga_cuts.study.diagnostics.collect import diagnostics
from tcga_cuts.study.pipeline import analyse
from tcga_cuts.study.preparation import prepare
from tests.output.report.synthetic import synthetic_cohort


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_a_printed_cut_divides_the_patients_as_the_exact_one_does(kind):
    rng = np.random.default_rng(0)
    for _ in range(200):
        values = (rng.normal(rng.choice([0, 1000]), 1, 80) * 10.0 ** rng.integers(-9, 9)).astype(kind)
        wide, written = values.astype(float), np.array([float(str(value)) for value in values])
        cut = float(rng.choice([min(wide[0], written[0]), np.quantile(wide, rng.random())]))
        printed = float(printed_cut(cut, values))
        np.testing.assert_array_equal(wide >= printed, wide >= cut)
        np.testing.assert_array_equal(written >= printed, written >= cut)


def test_a_printed_cut_is_short_and_a_given_one_is_as_typed():
    assert printed_cut(12.080309268, np.array([12.0, 12.1])) == "12.08"
    assert printed_cut(12.080309268, np.array([12.0802, 12.1])) == "12.0803"
    assert [printed_cut(cut, np.array([0.0, 1e6])) for cut in (2.5, 1234.5, 100.0)] == [
        "2.5",
        "1234.5",
        "100",
    ]


def test_only_skewed_values_get_a_log_spaced_axis():
    normal = np.random.default_rng(0).normal(size=2000)
    assert expression_axis(normal, np.array([0.0])).shift is None
    skewed = np.exp(2 * normal)
    for values in skewed, (skewed - skewed.mean()) / skewed.std():
        axis = expression_axis(values, np.quantile(values, [0.5]))
        assert axis.position(np.median(values)) == pytest.approx(0.5, abs=0.01)


def test_a_gene_that_is_nearly_always_zero_keeps_its_cut_and_its_patients():
    values, cuts = np.append(np.zeros(999), 7.0), np.array([3.0])
    curve = gene_curve(values, cuts, lambda grid: (grid, np.ones(len(grid))))
    assert 0 < ExpressionAxis(*curve.axis).position(cuts)[0] < 1
    assert sum(curve.histogram) == 1000
    assert (curve.low[-1], curve.high[-1]) == pytest.approx((7 - 1.96, 7 + 1.96), abs=1e-3)


def test_diagnostics_describe_the_right_genes_and_patients():
    cohort = synthetic_cohort(["NOISE", "UP", "DOWN"], [0, 1.6, -1.4], time_unit="days")
    settings = Settings(methods=("median",), top=2, folds=4, bootstrap=0, covariates=("age",))
    with Runner(1, None, None) as runner:
        analysis = analyse(prepare(cohort, settings), runner)
    found = json.loads(json.dumps(diagnostics(analysis), allow_nan=False))

    for column, gene, sign in (1, "UP", 1), (2, "DOWN", -1):
        own, values = found["genes"][gene], cohort.expression.values[:, column]
        assert sign * (own["curve"]["log_hazard"][45] - own["curve"]["log_hazard"][15]) > 0.3
        assert own["groups"][1]["events"] == cohort.survival.event[values >= np.median(values)].sum()

    held_out = held_out_table(analysis.comparison, cohort.samples).query("method == 'median'")
    events = dict(zip(cohort.samples, cohort.survival.event, strict=True))
    expected = held_out["sample"].map(events).groupby(held_out["risk_group"]).sum().to_dict()
    own = found["held_out"]["median"]
    assert {group["label"]: group["events"] for group in own["risk_groups"]} == expected
    assert own["c_index_gain"]["clinical"]["low"] > 0.05
