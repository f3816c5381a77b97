"""Which of several measures of expression to read, such as counts, TPM and FPKM."""

import re
from collections.abc import Sequence

from tcga_cuts.cohort.units import CT

READ_COUNTER = re.compile(
    r"(?i:X?__[a-z_]+|no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique"
    r"|N[_.](unmapped|multimapping|noFeature|ambiguous)|Assigned|Unassigned(_[a-z_]+)?)"
)

_CYCLE = r"(ct|cт|cq|cp|crt)"  # Applied Biosystems' software writes the t in Cyrillic
_DELTA = r"(d|delta|δ)"
_NORMALISED = (
    "scaledestimate|rsem|vst|rlog|rpm|tmm|(reads|counts|transcripts)permillion(mirnamapped)?"
    "|norm(ali[sz]ed)?(read|expression)?(counts?|values?|expression|signal|intensity)|normali[sz]ed"
)
_PLAIN = "(gene|mrna)?(expression|exprs?|exp|intensity|(avg)?signal|zscore)(value|level)?|values?"
_NO_EXPRESSION = (
    "foldchange|fc|(detection)?p(val|value)|detection|(abs)?call|medianlengthnormalized|crossmapped"
    "|(eff(ective)?)?length|transcriptids?|qualityscore|probability|stranded(first|second)|(avg)?nbeads"
    "|(bead|array)?(stdev|stderr)|sd|se|flag|rank|coverage"
)
# The unit that a name states, if any, and the names. Best first: what allows for depth comes before counts.
_PREFERRED = (
    ("TPM", r"tpm|abundance"),
    ("FPKM", r"fpkm"),
    ("RPKM", r"rpkm"),
    ("FPKM-UQ", r"fpkmuq|uqfpkm"),
    ("CPM", r"cpm"),
    ("", _NORMALISED),
    (f"delta {CT}", rf"{_DELTA}{_CYCLE}(values?)?"),
    (CT, rf"(raw)?{_CYCLE}(values?)?|thresholdcycle|cyclethreshold"),
    (f"delta {CT}", rf"{_DELTA}{_CYCLE}(mean|avg)|(mean|avg|average){_DELTA}{_CYCLE}"),
    (CT, rf"{_CYCLE}(mean|avg)|(mean|avg|average){_CYCLE}"),
    (f"delta delta {CT}", rf"{_DELTA}{_DELTA}{_CYCLE}"),
    ("", _PLAIN),
    ("counts", r"(raw|read|rawread|htseq|feature|gene)?counts?|unstranded|reads"),
    ("estimated counts", r"(est|estimated|expected)counts?|numreads"),
    ("", r"raw"),
    ("", _NO_EXPRESSION),
)
_PATTERNS = [re.compile(rf"({names})(unstrand(ed)?)?") for _, names in _PREFERRED]
_NEGATED = re.compile(r"\s*[-−–]")  # -dCt rises with expression, and dCt falls
NO_EXPRESSION_RANK = len(_PREFERRED) - 1


def measure_rank(name: str) -> int | None:
    """The place of a measure, logged or not, in the order of preference. None if the name is no measure's."""
    return _rank(re.sub("^log2?", "", _plain(name)))


def is_expression_measure(name: str) -> bool:
    """Whether the name is that of a measure of expression, unlike a length or a p-value."""
    return measure_rank(name) in range(NO_EXPRESSION_RANK)


def unit_of(measure: str) -> str:
    """The unit that a column, file or assay of this name holds; empty if the name does not say."""
    rank = None if _NEGATED.match(measure) else _rank(_plain(measure))
    return "" if rank is None else _PREFERRED[rank][0]


def unit_in_name(file: str) -> str:
    """The unit that a part of a longer name gives, as in S1.htseq.counts.gz or S1.FPKM-UQ.txt; or ""."""
    words = re.split(r"[._]", re.sub(r"(?i)fpkm_uq", "fpkm-uq", file))
    units = (unit_of(word) for word in reversed(words))
    return next((unit for unit in units if unit and CT not in unit), "")  # S1_CT.txt is a control


def choose_measure(measures: Sequence[str], wanted: str | None) -> str | None:
    """The one that `wanted` names, or else the preferred of those that state a unit. None: ask the user."""
    if wanted:
        unit = unit_of(wanted)
        by_name = [measure for measure in measures if _plain(measure) == _plain(wanted)]
        found = by_name or [measure for measure in measures if unit and unit_of(measure).endswith(unit)]
    elif "exprs" in measures:
        return "exprs"
    else:
        ranks = {measure: measure_rank(measure) or 0 for measure in measures if unit_of(measure)}
        found = [measure for measure in measures if ranks.get(measure) == min(ranks.values(), default=0)]
    return found[0] if len(found) == 1 else None


def _rank(plain: str) -> int | None:
    return next((rank for rank, pattern in enumerate(_PATTERNS) if pattern.fullmatch(plain)), None)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).lower()
