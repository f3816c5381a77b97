"""A one-plot figure laid out in pixels, and its SVG. Plots are small so that they can stack on a phone."""

import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec
from xml.etree import ElementTree

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D, IdentityTransform, Transform, blended_transform_factory

MARK = "tcga-cuts-figure"  # the class of every SVG that we write
INK, QUIET, RULE, WASH = "#1f2933", "#5b6770", "#b8c0c8", "#e7ebee"
FONT_SIZE = 11.5
NARROW, WIDE = 320, 430

_STYLE: dict[str, Any] = {
    "svg.fonttype": "none",  # text stays text, and the reader's fonts supply any script
    "text.parse_math": False,
    "font.size": FONT_SIZE,
    "text.color": INK,
    "text.hinting": "no_hinting",
    "axes.edgecolor": RULE,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titley": 1.0,
    "axes.facecolor": "none",
    "lines.scale_dashes": False,
    "lines.solid_capstyle": "butt",
    "path.simplify_threshold": 0.2,
}
# Labels are placed for Helvetica, whose digits are 0.556 em wide; any other font is scaled to match.
_ROOT_STYLE = (
    "font-family: Helvetica, Arial, 'Liberation Sans', sans-serif; font-size-adjust: ch-width 0.556; "
    "stroke-linejoin: round; background: #fff"
)
_SVG, _XLINK = "http://www.w3.org/2000/svg", "http://www.w3.org/1999/xlink"
_NOT_IN_XML = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_SPARE_DIGITS = re.compile(r"(\.\d)\d+")
_FONT_FAMILY = re.compile(r"font-family: [^;]*;? ?")
_TICK = 3.5


class Panel:
    """Ticks are drawn as plain text and lines: a page has hundreds of axes, and matplotlib's own are slow."""

    def __init__(
        self, description: str, width: int, plot_height: float, margins: tuple[float, float, float, float]
    ) -> None:
        """`margins` are top, right, bottom and left."""
        top, right, self.bottom, self.left = margins
        self.description, self.width, self.height = description, width, top + plot_height + self.bottom
        self.right, self.top = width - right, self.bottom + plot_height
        self.figure = Figure(figsize=(width / 72, self.height / 72), dpi=72, frameon=False)
        box = self.left / width, self.bottom / self.height, 1 - (self.left + right) / width
        self.axes = self.figure.add_axes((*box, plot_height / self.height))
        self.axes.xaxis.set_visible(False)
        self.axes.yaxis.set_visible(False)
        self.pixels: Transform = IdentityTransform()
        self.x_in_data = blended_transform_factory(self.axes.transData, Affine2D())
        self.y_in_data = blended_transform_factory(Affine2D(), self.axes.transData)

    def text(self, x: float, y: float, text: str, transform: Transform, ha: str, **style: Any) -> None:
        clean = _NOT_IN_XML.sub("\ufffd", text)
        self.figure.text(x, y, clean, transform=transform, ha=ha, va="center_baseline", **style)

    def line(self, x: Any, y: Any, transform: Transform | None = None, **style: Any) -> None:
        """It may reach into the margins."""
        line = Line2D(np.atleast_1d(x), np.atleast_1d(y), transform=transform or self.axes.transData, **style)
        self.figure.add_artist(line)

    def dots(self, x: Any, y: Any, colour: str, transform: Transform | None = None) -> None:
        self.line(x, y, transform, linestyle="", marker="o", markersize=4.8, markeredgewidth=0, color=colour)

    def x_axis(self, title: str, limits: tuple[float, float], ticks: Sequence[tuple[float, str]]) -> None:
        self.axes.set_xlim(limits)
        self._marks([at for at, _ in ticks], [self.bottom] * len(ticks), self.x_in_data, marker=3)
        for at, label in ticks:
            self.text(at, self.bottom - 13, label, self.x_in_data, "center", color=QUIET)
        half = text_width(title := shortened(title, self.width - 8)) / 2
        centre = min((self.left + self.right) / 2, self.width - half - 4)
        self.text(centre, self.bottom - 31, title, self.pixels, "center")

    def y_axis(self, title: str, limits: tuple[float, float], ticks: Sequence[tuple[float, str]]) -> None:
        self.axes.set_ylim(limits)
        self._marks([self.left] * len(ticks), [at for at, _ in ticks], self.y_in_data, marker=0)
        for at, label in ticks:
            self.text(self.left - 7, at, label, self.y_in_data, "right", color=QUIET)
        x = max(self.left - 20 - max((text_width(label) for _, label in ticks), default=0), 8)
        turned: dict[str, Any] = {"rotation": 90, "rotation_mode": "anchor"}
        self.text(x, (self.bottom + self.top) / 2, title, self.pixels, "center", **turned)

    def rows(self, labels: Sequence[str]) -> None:
        """Name the rows, which lie at y = 0, 1, ... from the top."""
        self.axes.set_ylim(len(labels) - 0.4, -0.6)
        self.axes.spines["left"].set_visible(False)
        for row, label in enumerate(labels):
            self.text(self.left - 9, row, shortened(label, self.left - 11), self.y_in_data, "right")

    def guide(self, *, x: float | None = None, y: float | None = None) -> None:
        """A dashed line of reference."""
        style: dict[str, Any] = {"color": QUIET, "linewidth": 0.8, "dashes": (3, 3), "zorder": 1.5}
        if x is not None:
            self.line([x, x], [self.bottom, self.top], self.x_in_data, **style)
        if y is not None:
            self.line([self.left, self.right], [y, y], self.y_in_data, **style)

    def _marks(self, x: list[float], y: list[float], transform: Transform, marker: int) -> None:
        self.line(x, y, transform, linestyle="", marker=marker, markersize=_TICK, color=RULE)


P = ParamSpec("P")


def drawn(draw: Callable[P, Panel]) -> Callable[P, str]:
    """Make a function that fills a panel return its SVG, whatever the user's matplotlib settings."""

    @wraps(draw)
    def as_svg(*args: P.args, **kwargs: P.kwargs) -> str:
        with matplotlib.style.context(_STYLE, after_reset=True), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
            panel, written = draw(*args, **kwargs), io.StringIO()
            matplotlib.rcParams["svg.hashsalt"] = ascii(panel.description)  # ids: repeatable, and apart
            FigureCanvasSVG(panel.figure).print_svg(written, metadata={"Date": None})
        return _compact(written.getvalue(), panel)

    return as_svg


def text_width(text: str) -> float:
    """In pixels; on the generous side for Helvetica and its stand-ins."""
    return FONT_SIZE * sum(_letter_width(letter) for letter in text)


def shortened(text: str, width: float) -> str:
    """Drop the middle of a label that would not fit. The page's tables have it whole."""
    kept, short = min(len(text), 200), text
    while text_width(short) > width and kept > 2:
        kept -= 1
        short = f"{text[: kept // 2]}…{text[kept // 2 - kept :]}"
    return short


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%…":
        return 1.0
    if letter in " .,:;()-ijlIrtf":
        return 0.33
    return 0.76 if letter.isupper() else 0.58 if letter.isascii() else 0.68


def _compact(svg: str, panel: Panel) -> str:
    """Without what would clash or add weight when a hundred figures share one page."""
    size = {"width": f"{panel.width}", "height": f"{panel.height:g}"}
    root = ElementTree.Element("svg", size, xmlns=_SVG, viewBox=f"0 0 {size['width']} {size['height']}")
    root.attrib |= {"class": MARK, "role": "img", "style": _ROOT_STYLE, "xmlns:xlink": _XLINK}
    ElementTree.SubElement(root, "title").text = _NOT_IN_XML.sub("\ufffd", panel.description)
    _copy_children(ElementTree.fromstring(svg), root)
    return ElementTree.tostring(root, encoding="unicode")


def _copy_children(source: ElementTree.Element, target: ElementTree.Element) -> None:
    for child in source:
        tag = child.tag.rpartition("}")[2]
        if tag in ("metadata", "style"):
            continue
        if tag == "g" and set(child.attrib) <= {"id"}:
            _copy_children(child, target)
            continue
        copy = ElementTree.SubElement(target, tag)
        for name, value in child.attrib.items():
            if name in ("d", "x", "y", "transform"):
                value = _SPARE_DIGITS.sub(r"\1", " ".join(value.split()))
            if not (name == "transform" and value.startswith("rotate(-0 ")):
                copy.set(name.replace(f"{{{_XLINK}}}", "xlink:"), _FONT_FAMILY.sub("", value))
        copy.text = child.text if tag == "text" else None
        _copy_children(child, copy)
