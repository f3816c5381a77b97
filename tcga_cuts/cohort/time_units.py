"""Units of time, however they are written."""

PER_YEAR = {"days": 365.25, "weeks": 365.25 / 7, "months": 12.0, "years": 1.0}


def unit_name(text: str) -> str:
    """One of days, weeks, months and years, however it is shortened; any other text as it is."""
    stem = text.strip().casefold().removesuffix("s").replace("yr", "year").replace("wk", "week")
    return next((unit for unit in PER_YEAR if stem and unit.startswith(stem)), text.strip())
