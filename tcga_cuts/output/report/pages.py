"""Writing a command's pages together with the figures that they show."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tcga_cuts.base.atomic import write_text
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import shorten, suggest
from tcga_cuts.output.report.figures.gallery import DEFAULT_FORMATS, Drawn, Gallery
from tcga_cuts.output.report.rendering import render

if TYPE_CHECKING:
    from tcga_cuts.output.report.figures.chart import StyledFigure

# Every figure that some results can give, by name. One is drawn only when it is asked for.
Figures = Mapping[str, Callable[[], "StyledFigure"]]


def write_pages(
    out: Path,
    templates: Mapping[str, str],
    figures: Figures,
    formats: Sequence[str] = DEFAULT_FORMATS,
    maker: str = "figure",
    **values: Any,
) -> Path:
    """Fill the template of each file name with `values`, and return the first file.

    A template shows a figure with `parts.figure(draw(NAME), CAPTION)`, and can test `NAME in figures`. Those
    shown are saved in out/figures, where they replace the same `maker`'s earlier ones. Nothing is written
    until everything has been drawn.
    """
    gallery = Gallery(formats, maker)

    @cache
    def draw(name: str) -> Drawn:
        return gallery.add(name, figures[name]())

    pages = {
        file: render(name, file=file, figures=figures, draw=draw, **values)
        for file, name in templates.items()
    }
    gallery.save(out / "figures")
    for file, page in reversed(pages.items()):
        write_text(out / file, page)
    return out / next(iter(pages))


def plot(figures: Figures, name: str | None) -> "StyledFigure":
    """What a result's `plot(name)` returns: that figure, or with no name the first."""
    if not figures:
        raise InputError("These results have no figure.")
    if name is not None and name not in figures:
        raise InputError(f"There is no figure '{shorten(name)}'. {suggest(name, figures)}")
    return figures[name or next(iter(figures))]()
