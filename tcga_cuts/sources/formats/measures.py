"""Which of several measures of expression to read, such as counts, TPM and FPKM."""

import re
from collections.abc import Sequence

READ_COUNTER = re.compile(
    r"(?i:X?__[a-z_]+|no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique"
    r"|N[_.](unmapped|multimapping|noFeature|ambiguous)|Assigned|Unassigned(_[a-z_]+)?)"
)

# In order of preference: measures that allow for sequencing depth come before counts.
_UNITS = {
    "TPM": r"tpm|abundance",
    "FPKM": r"fpkm",
    "RPKM": r"rpkm",
    "FPKM-UQ": r"fpkmuq|uqfpkm",
    "CPM": r"cpm",
    "counts": r"(raw|read|htseq|feature|gene)?counts?|unstranded|reads",
    "estimated counts": r"(est|estimated|expected)counts?|numreads",
}
_NAMES = {unit: re.compile(rf"({names})(unstrand(ed)?)?") for unit, names in _UNITS.items()}


def unit_of(measure: str) -> str:
    """The unit that a column, file or assay of this name holds; empty if the name does not say."""
    return next((unit for unit, names in _NAMES.items() if names.fullmatch(_plain(measure))), "")


def unit_in_name(file: str) -> str:
    """As in S1.htseq.counts.gz or S1.FPKM-UQ.txt."""
    words = re.split(r"[._]", re.sub(r"(?i)fpkm_uq", "fpkm-uq", file))
    return next(filter(None, map(unit_of, reversed(words))), "")


def choose_measure(measures: Sequence[str], wanted: str | None) -> str | None:
    """The one that `wanted` names, or else the preferred one. None if the user must choose."""
    if wanted:
        unit = unit_of(wanted)
        tests = [
            lambda measure: _plain(measure) == _plain(wanted),
            lambda measure: unit and unit_of(measure).endswith(unit),
        ]
        found = next(filter(None, ([m for m in measures if test(m)] for test in tests)), [])
        return found[0] if len(found) == 1 else None
    if "exprs" in measures:
        return "exprs"
    found = next(filter(None, ([m for m in measures if unit_of(m) == unit] for unit in _UNITS)), [])
    return found[0] if len(found) == 1 else None


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).lower()
