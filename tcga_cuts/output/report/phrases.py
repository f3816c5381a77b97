"""Numbers and small phrases, as the pages print them. What is undefined is "n/a"."""

import math
from collections.abc import Iterable

from tcga_cuts.cohort.time_units import PER_YEAR
from tcga_cuts.study.intervals import Interval

UNDEFINED = "n/a"
STATUS_WORDS = {
    "collinear": "repeats others",
    "constant": "no information",
    "not refitted": "not refitted",
    "reference": "reference",
}
PREDICTOR_WORDS = {
    "clinical": "Clinical factors",
    "genes": "Genes",
    "both": "Both",
    "model": "The saved model",
}
_ENDPOINTS = {
    "OS": "overall survival",
    "DSS": "disease-specific survival",
    "PFI": "progression-free interval",
    "DFI": "disease-free interval",
    "RFS": "recurrence-free survival",
    "DMFS": "distant metastasis-free survival",
    "EFS": "event-free survival",
}


def fixed(value: float | None, decimals: int = 2) -> str:
    """An exact 0 is a bound or a count, and gets no decimals that would pass it off as measured."""
    if value is None or not math.isfinite(value):
        return UNDEFINED
    return f"{round(value, decimals) + 0.0:.{decimals}f}" if value else "0"


def significant(value: float, digits: int = 3) -> str:
    """In so many significant digits, with an exponent only if the value is extreme."""
    if not math.isfinite(value):
        return UNDEFINED
    if not 1e-5 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    return f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def percent(share: float | None) -> str:
    """0.123 is "12%"."""
    return f"{share:.0%}" if share is not None and math.isfinite(share) else UNDEFINED


def p_value(value: float | None) -> str:
    """As in a paper's table: three decimals, or "< 0.001"."""
    if value is None or math.isnan(value):
        return UNDEFINED
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def chance(value: float | None) -> str:
    """A p-value or q-value in two digits, however small."""
    if value is None or math.isnan(value):
        return UNDEFINED
    return f"{value:#.2g}" if value >= 1e-4 else f"{value:.1e}".replace("e-0", "e-")


def interval(estimate: Interval | None, decimals: int = 2, level: str = "") -> str:
    """Such as "0.64 (0.54 to 0.73)", with `level` after the bracket.

    Folds that all score alike give an interval of no width, which is no estimate and is left out.
    """
    if estimate is None:
        return UNDEFINED
    value, low, high = (fixed(end, decimals) for end in (estimate.value, estimate.low, estimate.high))
    if (estimate.low, estimate.high) == (0, 1):
        return f"{value} (too few to tell)"
    return f"{value} ({level}{low} to {high})" if estimate.high - estimate.low > 1e-12 else value


def gain(estimate: Interval | None, level: str = "") -> str:
    """A difference in C-index, with its sign."""
    return ("+" if estimate and estimate.value > 0 else "") + interval(estimate, 3, level)


def percent_interval(share: Interval | None) -> str:
    """Such as "81% (75% to 86%)"."""
    return f"{share.value:.0%} ({share.low:.0%} to {share.high:.0%})" if share else UNDEFINED


def with_sd(mean: float, sd: float, decimals: int = 3) -> str:
    """Such as "0.100 (0.012)"."""
    return fixed(mean, decimals) + (f" ({fixed(sd, decimals)})" if sd > 1e-12 else "")


def hazard_ratio(ratio: float, low: float, high: float, status: str = "ok") -> str:
    """Such as "1.16 (1.11 to 1.21)", or why there is none. A dagger marks one with no finite estimate."""
    if status == "infinite" or ratio in (0, math.inf):
        return f"{'infinite' if ratio > 1 else 'zero'} †"
    if status != "ok" or math.isnan(ratio):
        return STATUS_WORDS.get(status, UNDEFINED)
    at, start, end = (significant(value, 2 if value < 1 else 3) for value in (ratio, low, high))
    return f"{at} ({start} to {end})"


def ratio(estimate: Interval | None) -> str:
    """`hazard_ratio`, of an interval."""
    return hazard_ratio(estimate.value, estimate.low, estimate.high) if estimate else UNDEFINED


def counted(count: int, noun: str, plural: str = "") -> str:
    """Such as "1,076 patients"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[str]) -> str:
    """Such as "age, stage and sex". There must be at least one."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def duration(time: float | None, unit: str) -> str:
    """A time in the input's `unit`, in the unit that suits it: "3 years". None is "not reached"."""
    if time is None:
        return "not reached"
    if unit not in PER_YEAR:
        return f"{float(f'{time:.4g}'):,.12g} {unit or 'time units'}"
    years = time / PER_YEAR[unit]
    name = "years" if years >= 1 else "months" if years >= 0.5 else "days"
    amount = years * PER_YEAR[name]
    number = f"{amount:.1f}".removesuffix(".0") if 0.05 <= amount < 1e6 else f"{amount:.3g}"
    return f"{number} {name.removesuffix('s') if number == '1' else name}"


def endpoint(code: str) -> str:
    """TCGA's codes spelled out; any other name as it is."""
    return _ENDPOINTS.get(code, code)


def opening(sentence: str) -> str:
    """With a capital for a leading "the". A label such as biniLasso keeps its small letter."""
    return "The " + sentence.removeprefix("the ") if sentence.startswith("the ") else sentence
