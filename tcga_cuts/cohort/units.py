"""What the name of a unit says about its values."""

import re

CT = "Ct"

_MINUS = str.maketrans(dict.fromkeys("−–", "-") | dict.fromkeys("Δδ∆", "d"))
# Not 2^-dCt, -dCt or 40-Ct, which already rise with expression.
_CYCLES = re.compile(
    r"(raw|mean|avg|average|median|normali[sz]ed|norm|r?t?q?pcr)*(d|delta)*"
    r"(ct|cq|cp|crt|thresholdcycle|cyclethreshold|quantificationcycle)s?(mean|avg|average|values?)*"
)


def runs_backwards(unit: str) -> bool:
    """Whether a higher value means less expression: true of qPCR's Ct, Cq and delta Ct."""
    plain = unit.translate(_MINUS).casefold().strip()
    is_negated = plain.startswith("-")
    return not is_negated and bool(_CYCLES.fullmatch(re.sub(r"[\s_.()-]", "", plain)))
