"""Numbers and small phrases, as the pages print them."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from tcga_cuts.cohort.time_units import PER_YEAR

UNDEFINED = "n/a"
STATUS_WORDS = {
    "collinear": "repeats others",
    "constant": "no information",
    "not refitted": "not refitted",
}
_ENDPOINTS = {
    "OS": "overall survival",
    "DSS": "disease-specific survival",
    "PFI": "progression-free interval",
    "DFI": "disease-free interval",
}


def fixed(value: float | None, decimals: int = 2) -> str:
    """An exact 0 is a bound or a count, and gets no decimals that would pass it off as measured."""
    if value is None or not math.isfinite(value):
        return UNDEFINED
    return f"{round(value, decimals) + 0.0:.{decimals}f}" if value else "0"


def significant(value: float, digits: int = 3) -> str:
    if not math.isfinite(value):
        return UNDEFINED
    if not 1e-5 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    return f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def percent(share: float) -> str:
    return f"{share:.0%}" if math.isfinite(share) else UNDEFINED


def p_value(value: float | None) -> str:
    if value is None or math.isnan(value):
        return UNDEFINED
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def chance(value: float) -> str:
    """A p-value or q-value, however small."""
    if math.isnan(value):
        return UNDEFINED
    return f"{value:#.2g}" if value >= 1e-4 else f"{value:.1e}".replace("e-0", "e-")


def with_interval(value: float, low: float, high: float, decimals: int = 2, level: str = "") -> str:
    """Folds that all score alike give an interval of no width, which is no estimate."""
    if (low, high) == (0, 1):
        return f"{fixed(value, decimals)} (too few to tell)"
    interval = f" ({level}{fixed(low, decimals)} to {fixed(high, decimals)})" if high - low > 1e-12 else ""
    return fixed(value, decimals) + interval


def with_sd(mean: float, sd: float, decimals: int = 3) -> str:
    return fixed(mean, decimals) + (f" ({fixed(sd, decimals)})" if sd > 1e-12 else "")


def hazard_ratio(ratio: float, low: float, high: float, status: str = "ok") -> str:
    if status == "infinite" or ratio in (0, math.inf):
        return f"{'infinite' if ratio > 1 else 'zero'} †"
    if status != "ok" or math.isnan(ratio):
        return STATUS_WORDS.get(status, UNDEFINED)
    at, start, end = (significant(value, 2 if value < 1 else 3) for value in (ratio, low, high))
    return f"{at} ({start} to {end})"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def duration(time: float | None, unit: str) -> str:
    if time is None:
        return "not reached"
    if unit not in PER_YEAR:
        return f"{float(f'{time:.4g}'):,.12g} {unit or 'time units'}"
    years = time / PER_YEAR[unit]
    name = "years" if years >= 1 else "months" if years >= 0.5 else "days"
    number = f"{years * PER_YEAR[name]:.1f}".removesuffix(".0")
    return f"{number} {name.removesuffix('s') if number == '1' else name}"


def endpoint(code: str) -> str:
    return _ENDPOINTS.get(code, code)


def cohort_title(cohort: Mapping[str, Any]) -> str:
    """`cohort` is that part of run.json."""
    return str(cohort["name"]) + (f", where {' and '.join(cohort['subgroup'])}" if cohort["subgroup"] else "")
