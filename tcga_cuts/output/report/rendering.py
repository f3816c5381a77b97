"""Filling a template. Everything is escaped unless it is marked as markup, as figures are."""

import math
import re
from functools import cache
from typing import Any

import jinja2
from markupsafe import Markup, escape

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report import phrases

_PHRASES = (
    *(phrases.fixed, phrases.significant, phrases.percent, phrases.p_value, phrases.chance),
    *(phrases.interval, phrases.gain, phrases.with_sd, phrases.hazard_ratio, phrases.ratio),
    *(phrases.counted, phrases.listed, phrases.duration, phrases.endpoint, phrases.opening),
)


def render(template: str, **values: Any) -> str:
    """The HTML of a file in templates/, where the phrases are filters."""
    return _environment().get_template(template).render(values)


def _with_options(sentence: str) -> Markup:
    """The text escaped, with each --option as code, which no line breaks."""
    return Markup(re.sub(r"(?<![\w-])--[a-z]+(-[a-z]+)*", r"<code>\g<0></code>", str(escape(sentence))))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("tcga_cuts.output.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {phrase.__name__: phrase for phrase in _PHRASES}
    environment.filters |= {"label": lambda method: METHODS[method].label, "whole": "{:,.0f}".format}
    environment.filters["rows"] = lambda table: table.to_dict("records")
    environment.filters["with_options"] = _with_options
    environment.tests["finite"] = math.isfinite
    environment.tests["obeying"] = lambda method, option: option in METHODS[method].options
    environment.globals["METHODS"] = METHODS
    return environment
