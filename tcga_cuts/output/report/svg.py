"""Lines, markers and text as SVG elements, in pixels from the top left."""

import re
import unicodedata
from collections.abc import Sequence
from html import escape

import numpy as np

from tcga_cuts.base.arrays import Floats

MARK = "tcga-cuts-figure"  # the class of every SVG that we write
INK, QUIET, RULE, WASH = "#1f2933", "#5b6770", "#b8c0c8", "#e7ebee"
FONT_SIZE = 11.5

# Labels are placed for Helvetica, whose digits are 0.556 em wide; any other font is scaled to match.
_ROOT_STYLE = (
    "font-family: Helvetica, Arial, 'Liberation Sans', sans-serif; font-size-adjust: ch-width 0.556; "
    "stroke-linejoin: round; background: #fff; white-space: pre"
)
_NOT_IN_XML = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
# Outlines, relative to the centre, of markers that reach `r` from it and are `d` across.
_MARKERS = {
    "o": "m-{r} 0a{r} {r} 0 1 0 {d} 0a{r} {r} 0 1 0 -{d} 0z",
    "s": "m-{r} -{r}h{d}v{d}h-{d}z",
    "D": "m-{r} 0l{r} -{r} {r} {r} -{r} {r}z",
    "^": "m-{r} {r}h{d}l-{r} -{d}z",
    "v": "m-{r} -{r}h{d}l-{r} {d}z",
    "<": "m{r} -{r}v{d}l-{d} -{r}z",
    ">": "m-{r} -{r}v{d}l{d} -{r}z",
}
_ANCHORS = {"left": None, "center": "middle", "right": "end"}


def document(description: str, width: float, height: float, elements: Sequence[str]) -> str:
    frame = {"width": f"{width:g}", "height": f"{height:g}", "viewBox": f"0 0 {width:g} {height:g}"}
    content = _element("title", _escaped(description)) + "".join(elements)
    look = {"class": MARK, "role": "img", "style": _ROOT_STYLE, "font_size": FONT_SIZE, "fill": INK}
    return _element("svg", content, xmlns="http://www.w3.org/2000/svg", **frame, **look)


def stroke(x: Floats, y: Floats, colour: str, width: float, dashes: Sequence[float], opacity: float) -> str:
    look = {"stroke_dasharray": " ".join(map(str, dashes)) or None, "opacity": _unless_solid(opacity)}
    return _element("path", d=_outline(x, y), fill="none", stroke=colour, stroke_width=width, **look)


def polygon(x: Floats, y: Floats, colour: str, opacity: float) -> str:
    return _element("path", d=_outline(x, y), fill=colour, opacity=_unless_solid(opacity))


def markers(x: Floats, y: Floats, shape: str, size: float, colour: str, opacity: float) -> str:
    outline, known = _MARKERS[shape].format(r=f"{size / 2:g}", d=f"{size:g}"), np.isfinite(x + y)
    places = "".join(f"M{at:.1f} {up:.1f}{outline}" for at, up in zip(x[known], y[known], strict=True))
    return _element("path", d=places, fill=colour, opacity=_unless_solid(opacity))


def label(x: float, y: float, text: str, align: str, rotation: float, **look: object) -> str:
    """`y` is the middle of a capital letter."""
    place = {"x": f"{x:.1f}", "y": f"{y + 0.35 * FONT_SIZE:.1f}", "text_anchor": _ANCHORS[align]}
    turn = f"rotate({-rotation:g} {x:.1f} {y:.1f})" if rotation else None
    return _element("text", _escaped(text), transform=turn, **place, **look)


def text_width(text: str) -> float:
    """In pixels; on the generous side for Helvetica and its stand-ins."""
    return FONT_SIZE * sum(_letter_width(letter) for letter in text)


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%…":
        return 1.0
    if letter in " .,:;()-ijlIrtf":
        return 0.33
    return 0.76 if letter.isupper() else 0.58 if letter.isascii() else 0.68


def _outline(x: Floats, y: Floats) -> str:
    """An undefined point breaks the line."""
    parts, last = [], None
    for at, up, known in zip(x.round(1).tolist(), y.round(1).tolist(), np.isfinite(x + y), strict=True):
        if known and last is None:
            parts.append(f"M{at:g} {up:g}")
        elif known and last and last != (at, up):
            parts.append(f"V{up:g}" if at == last[0] else f"H{at:g}" if up == last[1] else f"L{at:g} {up:g}")
        last = (at, up) if known else None
    return "".join(parts)


def _unless_solid(opacity: float) -> float | None:
    return None if opacity == 1 else opacity


def _escaped(text: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", text), quote=False)


def _element(tag: str, content: str = "", /, **attributes: object) -> str:
    given = "".join(
        f' {name.replace("_", "-")}="{escape(str(value))}"'
        for name, value in attributes.items()
        if value is not None
    )
    return f"<{tag}{given}>{content}</{tag}>" if content else f"<{tag}{given}/>"
