import io
import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from PIL import Image

from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.output.report.figures.forest import Forest, ForestRow, forest_figure
from tcga_cuts.output.report.figures.gallery import Gallery
from tcga_cuts.output.report.figures.survival import survival_figure
from tcga_cuts.study.curves.kaplan_meier import group_curves, time_axis
from tcga_cuts.study.intervals import Interval
from tests.output.report.synthetic import ODD_NAMES, reported, synthetic_cohort, words

OUTCOME = Survival(np.arange(1.0, 41), np.arange(40) % 4 > 0)
AXIS = time_axis(OUTCOME, "months")


def curves(*labels):
    groups = {label: np.arange(40) % len(labels) == place for place, label in enumerate(labels)}
    return group_curves(OUTCOME, groups, AXIS)


def texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_each_format_is_a_column_wide_with_editable_text_whatever_the_users_settings(tmp_path):
    gallery = Gallery(("svg", "pdf", "png", "tiff"))
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "path", "savefig.bbox": "tight"}):
        gallery.add("curves", survival_figure(curves("low", "high"), AXIS, "groups"))
        assert matplotlib.rcParams["text.usetex"]
    gallery.save(tmp_path)
    assert "Survival probability" in texts((tmp_path / "curves.svg").read_text(encoding="utf-8"))
    pdf = (tmp_path / "curves.pdf").read_bytes()
    assert b"/MediaBox [ 0 0 252 " in pdf and b"/FontFile2" in pdf and b"/Type3" not in pdf
    for kind in "png", "tiff":
        with Image.open(tmp_path / f"curves.{kind}") as picture:
            assert (picture.width, round(picture.info["dpi"][0])) == (1050, 300)


def test_stale_figures_go_in_every_format_but_not_another_commands_or_the_users(tmp_path):
    figure = survival_figure(curves("low", "high"), AXIS, "groups")
    for maker, formats in ("figure", ("svg", "pdf", "png", "tiff")), ("validation", ("svg", "pdf")):
        gallery = Gallery(formats, maker)
        gallery.add(maker, figure)
        gallery.save(tmp_path)
    figure.savefig(tmp_path / "mine.pdf")
    Gallery().save(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"validation.svg", "validation.pdf", "mine.pdf"}


def test_curves_have_their_bands_censoring_marks_and_numbers_at_risk():
    (curve,) = curves("all")
    axes = survival_figure([curve], AXIS, "all").axes[0]
    steps, marks = axes.lines[:2]
    assert tuple(steps.get_ydata()) == curve.survival
    assert axes.collections[0].get_paths()[0].vertices[:, 1].min() == min(curve.low) < min(curve.survival)
    censored = OUTCOME.time[~OUTCOME.event & (OUTCOME.time <= AXIS.end)]
    np.testing.assert_allclose(marks.get_xdata()[::3] * AXIS.per_unit, censored)
    assert marks.get_ydata()[3:5].mean() == pytest.approx(36 / 39, abs=1e-5)  # three deaths before month 5
    assert [text.get_text() for text in axes.texts][2:] == [str(sum(OUTCOME.time >= at)) for at in AXIS.ticks]


def test_a_risk_group_keeps_its_colour_whichever_others_are_drawn():
    def colours(*labels):
        lines = survival_figure(curves(*labels), AXIS, "").axes[0].lines
        return {line.get_label(): line.get_color() for line in lines if line.get_label() in labels}

    three = colours("low", "intermediate", "high")
    assert len(set(three.values())) == 3
    assert (
        colours("intermediate", "high").items() < three.items() and colours("High")["High"] == three["high"]
    )


def test_users_text_stays_text_in_a_figure_and_when_they_save_it():
    names = [*ODD_NAMES[:-2], r"$\frac$", "_x", 'id="a" url(#b)']
    figure = forest_figure(
        Forest("<a>", "$x$", [ForestRow(name, Interval(2, 1, 3)) for name in [*names, "a\0b"]])
    )
    figure.savefig(own := io.StringIO(), format="svg")
    for svg in own.getvalue(), Gallery(("svg",)).add("names", figure).svg:
        assert {*names, "$x$", "a\ufffdb"} < set(texts(svg))


def test_a_forest_plot_puts_ratios_on_a_log_scale_and_points_beyond_its_edge():
    rows = [ForestRow("a", Interval(2, 1, 4)), ForestRow("b", Interval(1e9, 0, np.inf)), ForestRow("c")]
    axes = forest_figure(Forest("", "", rows)).axes[0]
    np.testing.assert_allclose(10 ** axes.lines[1].get_xdata(), [1, 2, 4])
    assert [line.get_marker() for line in axes.lines[3:]] == ["<", ">"]
    assert {"2.00 (1.00 to 4.00)", "n/a"} < {text.get_text() for text in axes.texts}
    for at, label in zip(axes.get_xticks(), axes.get_xticklabels(), strict=True):
        assert 10**at == pytest.approx(float(label.get_text()))


@pytest.mark.parametrize("scale", [1e297, 1e-200])
def test_extreme_values_are_drawn(tmp_path, scale):
    cohort = synthetic_cohort(["UP", "NOISE"], [1.6, 0], patients=120)
    cohort = replace(
        cohort, expression=replace(cohort.expression, values=cohort.expression.values * [scale, 1])
    )
    reported(cohort, tmp_path, methods=("panel", "median"), folds=3, panel_size=2)
    ticks = texts((tmp_path / "figures" / "curve-UP.svg").read_text(encoding="utf-8"))
    assert any(re.fullmatch(r"[\d.]+e[+-](29|19|20)\d", tick) for tick in ticks)
    assert not re.search(r"\b(nan|inf)\b", words(tmp_path))


def test_matplotlib_is_imported_only_to_draw_and_pyplot_never():
    script = """
import sys
import tcga_cuts.api.results, tcga_cuts.api.validations, tcga_cuts.cli.summary
assert not {"matplotlib", "lifelines"} & set(sys.modules)
from tcga_cuts.output.report.figures.forest import Forest, ForestRow, forest_figure
assert forest_figure(Forest("", "", [ForestRow("a")]))._repr_png_().startswith(b"\\x89PNG")
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
