from itertools import pairwise

import numpy as np
import pytest

from tcga_cuts.output.report.figures.scales import expression_ticks, spaced
from tcga_cuts.output.report.figures.style import shortened, text_width
from tcga_cuts.output.report.phrases import duration, fixed, significant
from tcga_cuts.study.curves.gene_curves import expression_axis


@pytest.mark.parametrize("seed", range(60))
def test_expression_ticks_stand_where_their_labels_say(seed):
    rng = np.random.default_rng(seed)
    values = np.exp(rng.uniform(0.1, 3) * rng.normal(size=300)) * (rng.random(300) < rng.uniform(0.2, 1.5))
    values = (values - rng.choice([0, values.mean()])) * 10.0 ** rng.choice([-200, -4, -1, 0, 2, 4, 290])
    axis = expression_axis(values, np.quantile(values, [0.9]))
    ticks = spaced(expression_ticks(axis), 190)
    assert len(ticks) >= 2
    for at, label in ticks:
        assert axis.position(np.array(float(label.replace("−", "-")))) == pytest.approx(at, abs=1e-6)
    for (at, label), (then, next_label) in pairwise(ticks):
        assert (then - at) * 190 > text_width(label + next_label) / 2


@pytest.mark.parametrize(
    ("time", "unit", "expected"),
    [
        (1826.25, "days", "5 years"),
        (12, "months", "1 year"),
        (0.5, "years", "6 months"),
        (40, "days", "40 days"),
        (0.002, "", "0.002 time units"),
        (2000, "hours", "2,000 hours"),
        (None, "days", "not reached"),
    ],
)
def test_durations(time, unit, expected):
    assert duration(time, unit) == expected


def test_numbers_and_long_labels():
    assert [fixed(-0.001), fixed(np.nan), significant(12345.6), significant(0.0)] == [
        "0.00",
        "n/a",
        "12346",
        "0",
    ]
    assert shortened("HLA-DRB1", 100) == "HLA-DRB1"
    assert shortened("start" + "x" * 500 + "end", 100).startswith("start")
