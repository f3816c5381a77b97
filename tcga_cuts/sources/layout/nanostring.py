"""NanoString's tables, in which a column gives each probe's class, and some probes are only controls."""

import re

from tcga_cuts.sources.formats.table import Table
from tcga_cuts.sources.layout.vocabulary import word_set

_GENE_CLASS = re.compile(r"(endogenous|housekeeping|invariant)[0-9]*s?|control|reference", re.IGNORECASE)
_CONTROL_CLASS = re.compile(
    r"(positive|negative|spike.?in|ligation|binding|purification)[0-9]*", re.IGNORECASE
)
_CONTROL_NAME = re.compile(
    r"((Positive|Negative)_)?(POS_[A-F]|NEG_[A-H]|LIG_(POS|NEG)_[A-C])([ .]?\(?[0-9.]+\)?)?(_ERCC.*)?"
)
_CLASS_HEADING = re.compile("class|type", re.IGNORECASE)
NAME_HEADINGS = ("name", "probename", "genename", "gene", "targetname")
SUMMARY_HEADINGS = word_set(  # what nSolver puts before the samples
    "avgcount mincount maxcount mediancount cv stdev stddev samplesabovethreshold nsprobeid positiveflag"
)


def class_column(table: Table) -> int | None:
    """The column that says Endogenous, Housekeeping, Positive and so on; None if there is none."""
    for column, title in enumerate(table.header):
        if not _CLASS_HEADING.search(title) or not table.is_text(column):
            continue
        classes = set(table.text(column))
        known = [own for own in classes if _GENE_CLASS.fullmatch(own) or _CONTROL_CLASS.fullmatch(own)]
        if any(own.lower().startswith("endogenous") for own in known) and len(known) >= len(classes) / 2:
            return column
    return None


def is_control(name: str, probe_class: str) -> bool:
    """Whether a probe measures what was added to the sample, or nothing. Housekeeping genes are genes."""
    if _GENE_CLASS.fullmatch(probe_class):
        return False
    return bool(_CONTROL_CLASS.fullmatch(probe_class) or _CONTROL_NAME.fullmatch(name))
