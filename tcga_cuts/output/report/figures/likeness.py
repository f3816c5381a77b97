"""How an adapted panel's points follow the score that they imitate."""

import numpy as np

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.figures.chart import Chart, Margins, StyledFigure
from tcga_cuts.output.report.figures.scales import padded
from tcga_cuts.output.report.figures.style import in_style
from tcga_cuts.study.models.description import Likeness

_MOST_SAMPLES = 1500
_MOST_TICKS = 8


@in_style()
def likeness_figure(likeness: Likeness) -> StyledFigure:
    """A dot for each reference sample, or for an even share of a large reference."""
    step = 1 + len(likeness.points) // _MOST_SAMPLES
    points, scores = np.array(likeness.points[::step]), np.array(likeness.scores[::step])
    chart = Chart("Each reference sample's points against its score of all genes", 150, Margins())
    chart.x_axis("Score of all genes", padded(scores.min(), scores.max(), 0.04))
    totals = range(0, points.max() + 1, 1 + points.max() // _MOST_TICKS)
    chart.y_axis("Points", (-0.6, points.max() + 0.6), [(total, str(total)) for total in totals])
    colour = METHODS["panel"].colour
    chart.axes.plot(scores, points, "o", color=colour, markersize=3, markeredgewidth=0, alpha=0.5)
    return chart.figure
