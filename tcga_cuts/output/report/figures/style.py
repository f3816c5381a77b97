"""How every figure looks: its size, type and colours, whatever the user's own matplotlib settings."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

import matplotlib.style
from matplotlib.font_manager import FontProperties, get_font_names
from matplotlib.textpath import text_to_path

# Lengths are in points, 72 to the inch.
WIDTH = 252  # 89 mm, a journal's column
FONT_SIZE = 7.5
LINE = 10  # of text
DPI = 300

INK, QUIET, RULE, WASH = "#1f2933", "#5b6770", "#b8c0c8", "#e7ebee"
# Paul Tol's colours, which differ in lightness as well as hue: colour-blind readers and grey print keep them.
LOW, MIDDLE, HIGH = "#004488", "#DDAA33", "#BB5566"
_PALE_BLUE, _GREEN, _PURPLE = "#6699CC", "#117733", "#AA4499"
_GROUPS = {"low": LOW, "intermediate": MIDDLE, "high": HIGH, "average": QUIET}
_RISING = {
    1: (QUIET,),
    2: (LOW, HIGH),
    3: (LOW, MIDDLE, HIGH),
    4: (LOW, _PALE_BLUE, MIDDLE, HIGH),
    5: (LOW, _PALE_BLUE, _GREEN, MIDDLE, HIGH),
    6: (LOW, _PALE_BLUE, _GREEN, MIDDLE, _PURPLE, HIGH),
}
PREDICTORS = {"clinical": "#777777", "genes": "#882255", "both": _GREEN, "model": LOW}

_FONTS = ("Arial", "Helvetica", "Liberation Sans", "DejaVu Sans")  # the first that is installed
_OTHER_SCRIPTS = ("DejaVu Sans", "Noto Sans CJK SC", "Arial Unicode MS", "Microsoft YaHei", "Malgun Gothic")
_NOT_IN_XML = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LONGEST_LABEL = 200  # characters

_is_styled = ContextVar("is_styled", default=False)


@contextmanager
def in_style() -> Iterator[None]:
    """Our settings, for as long as a figure is being made or saved. It also serves as a decorator."""
    if _is_styled.get():  # changing all the settings takes as long as drawing a small figure
        yield
        return
    with matplotlib.style.context(["default", _settings()]), warnings.catch_warnings():
        # A letter that no installed font has is still written, as text, for the reader's fonts to show.
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not support")
        token = _is_styled.set(True)
        try:
            yield
        finally:
            _is_styled.reset(token)


def group_colours(labels: Sequence[str]) -> list[str]:
    """A colour for each group. A risk group has its own; other groups are taken to rise from low to high."""
    if all(label.lower() in _GROUPS for label in labels):
        return [_GROUPS[label.lower()] for label in labels]
    colours = _RISING[min(len(labels), max(_RISING))]
    return [colours[place % len(colours)] for place in range(len(labels))]


def text_width(text: str) -> float:
    """In points, with a little to spare for a reader whose font differs."""
    return 1.04 * sum(map(_letter_width, text))


def shortened(text: str, width: float) -> str:
    """Any text as a label of at most `width` points, less its middle if need be. The tables have it whole."""
    text = as_printable(text)
    kept, short = min(len(text), _LONGEST_LABEL), text
    while text_width(short) > width and kept > 2:
        kept -= 1
        short = f"{text[: kept // 2]}…{text[kept // 2 - kept :]}"
    return short


def as_printable(text: str) -> str:
    """With a mark in place of each character that no figure's file can hold."""
    return _NOT_IN_XML.sub("\ufffd", text)


@cache
def _letter_width(letter: str) -> float:
    def measured(text: str) -> float:
        return text_to_path.get_text_width_height_descent(text, FontProperties(), ismath=False)[0]

    with in_style():
        width = measured(f"|{letter}|") - measured("||")
    return max(width, FONT_SIZE) if letter >= "\u2e80" else width  # East Asian letters are square


@cache
def _settings() -> dict[str, Any]:
    installed = set(get_font_names())
    return {
        "font.family": ["sans-serif", *(name for name in _OTHER_SCRIPTS if name in installed)],
        "font.sans-serif": list(_FONTS),
        "font.size": FONT_SIZE,
        "text.parse_math": False,  # a $ in a name is a dollar sign
        "text.color": INK,
        "svg.fonttype": "none",  # text stays editable, here and in the next two
        "pdf.fonttype": 42,
        "ps.fonttype": 42,
        "svg.hashsalt": "tcga-cuts",  # the same results give the same file
        "savefig.dpi": DPI,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": QUIET,
        "axes.linewidth": 0.6,
        "axes.labelcolor": INK,
        "axes.facecolor": "none",
        "axes.titlelocation": "left",
        "axes.titlesize": "medium",
        "axes.titley": 1.0,  # which spares matplotlib a search for its place
        "lines.linewidth": 1.2,
        "lines.markersize": 4,
        "lines.solid_capstyle": "butt",
        "legend.frameon": False,
        "legend.borderaxespad": 0.2,
        "legend.labelspacing": 0.35,
        **{f"{axis}tick.color": QUIET for axis in "xy"},
        **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
        **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
        **{f"{axis}tick.major.pad": 2.5 for axis in "xy"},
    }
