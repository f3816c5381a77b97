"""The words by which columns and names of samples say what kind of tissue they are."""

import re
from collections.abc import Collection

from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.layout.vocabulary import squash, word_set

PRIMARY, RELAPSE, METASTASIS, NORMAL = "01", "02", "06", "11"  # TCGA's codes
SUFFIX = "_suffix"  # ends the name of a column made of what the labels of a patient's samples differ in
MARK = f"sample{SUFFIX}"  # that column, for the samples' own names

_TCGA_CODES = {PRIMARY, RELAPSE, METASTASIS, "10", NORMAL}
_PHRASES = {  # in this order, as "normal, adjacent to the primary tumour" is normal
    NORMAL: re.compile(
        "(?<!ab)(?<!cytogenetically)normal(?!like|i[sz]ed|karyo|cyto)|non(tumo|cancer|neoplas|malig)|(para|peri)(tumo|cancer|carcin)|adjacent|healthy"
        "|benign|germline|uninvolved"
    ),
    METASTASIS: re.compile("(?<!non)metasta"),
    RELAPSE: re.compile("(?<!non)(?<!no)(relaps|recurr)"),
    PRIMARY: re.compile("tumou?r(?!free)|cancer|primary|carcinoma|malignan|diagnos|initial|neoplas"),
}
_SHORT = {
    NORMAL: word_set("n nt nat nor norm nl adj an nb"),
    METASTASIS: word_set("m met mets tm"),
    RELAPSE: word_set("r rel rec recur tr"),
    PRIMARY: word_set("t tp tu tum ca p pt pri prim d dx diag"),
}
_OF_THE_SAMPLE = re.compile(
    "(sample|specimen|tissue|biopsy|lesion)(type|class|kind|status|origin|source|group|site|descriptor)?(ch1)?"
    "|sourcename(ch1)?|tumou?r(descriptor|normal|ornormal|vsnormal)|prstype|definition|shortlettercode"
)
_OF_ANYTHING = re.compile(
    "(type|kind|class|group|condition|diseasestate|source|site|origin|tumou?rtype)(ch1)?"
)
_FIRST_TUMOUR = re.compile("(primary|initial|newlydiagnosed)(solid)?(tumou?r|cancer|disease|diagnosis|gbm)?")
_OF_A_VISIT = re.compile("timepoint|visit|treatment|prepost|phase")
_VISIT = re.compile(r"baseline|(visit|week|cycle|timepoint)[\W_]*[0-9]+")
_CONDITION = re.compile(
    "c(on)?tro?l|pre|post|base|before|after|(un)?treat|naive|week|day|cycle|prog|resist|blood|pbmc|strom|node|ln$|ascit|pdx"
)
_TECHNICAL = re.compile(
    "batch|plate|lane|run|repl|rep$|slide|chip|array|flowcell|librar|aliquot|vial|portion|well|file|date|cent(er|re)"
    "|platform|ffpe|id$|name$|barcode"
)


def kind_of(text: str, *, short: bool = True) -> str:
    """TCGA's code, or "". `short` allows abbreviations, which mean other things elsewhere."""
    word = squash(text)
    found = (code for code, pattern in _PHRASES.items() if pattern.search(word))
    abbreviated = (code for code, words in _SHORT.items() if short and word.rstrip("0123456789") in words)
    return next(found, "") or next(abbreviated, "")


def kinds_in_column(column: Column, *, varies: bool) -> list[str] | None:
    """TCGA's code for each row ("" where it is empty), if the column tells what kind each sample is.

    `varies`: it differs between the samples of a patient, so it cannot describe the patient.
    """
    heading, levels = squash(column.name), set(column.levels) - {""}
    is_subtype = any(level.startswith(("lum", "basal")) for level in levels)
    if not 0 < len(levels) <= 40 or is_subtype:
        return None
    is_direct = is_mark(column.name) or bool(_OF_THE_SAMPLE.fullmatch(heading))
    codes = _answers_to_a_flag(heading, levels, varies)
    if not codes and is_direct and varies:
        codes = _numbered_as_tcga(levels)
    if not codes and (is_direct or varies or _OF_ANYTHING.fullmatch(heading)):
        is_abbreviated = is_mark(column.name) or heading == "shortlettercode" or (is_direct and varies)
        codes = _worded(levels, short=is_abbreviated or _is_pair(levels), is_direct=is_direct, varies=varies)
    return [codes.get(level, "") for level in column.levels] if codes else None


def _answers_to_a_flag(heading: str, levels: set[str], varies: bool) -> dict[str, str]:
    """Under is_tumor or normal_tissue. A plain `tumor` may be the patient's, unless it varies."""
    flag = re.fullmatch("(?P<verb>is)?(?P<kind>tumou?r|normal)(?P<noun>sample|tissue)?", heading)
    if not flag or not (varies or flag["verb"] or flag["noun"]):
        return {}
    yes, no = (NORMAL, PRIMARY) if flag["kind"] == "normal" else (PRIMARY, NORMAL)
    answers = dict.fromkeys(("1", "true", "yes"), yes) | dict.fromkeys(("0", "false", "no"), no)
    return answers if levels <= answers.keys() else {}


def _numbered_as_tcga(levels: set[str]) -> dict[str, str]:
    """1 and 2 alone may as well number a patient's samples."""
    codes = {level: level.zfill(2) for level in levels}
    found = set(codes.values())
    if PRIMARY not in found or found <= {PRIMARY, RELAPSE} or not found <= _TCGA_CODES:
        return {}
    return {level: NORMAL if code == "10" else code for level, code in codes.items()}


def _is_pair(levels: set[str]) -> bool:
    """T and N, or a tumour and one other level."""
    is_t_and_n = {level.rstrip("0123456789") for level in levels} == {"t", "n"}
    return is_t_and_n or (len(levels) == 2 and any(kind_of(own, short=False) == PRIMARY for own in levels))


def _worded(levels: set[str], *, short: bool, is_direct: bool, varies: bool) -> dict[str, str]:
    codes = {level: kind_of(level, short=short) for level in levels}
    if PRIMARY in codes.values():  # beside anything else, a control may be an untreated tumour
        codes |= dict.fromkeys(levels & {"control", "ctrl", "ctl", "blood"}, NORMAL)
    found = set(codes.values())
    if "" in found:  # beside normal tissue, HCC is the tumour; beside LumA, Normal is a subtype
        is_clear = NORMAL in found and (is_direct or (varies and len(levels) == 2))
    else:
        is_clear = is_direct or varies or {NORMAL, PRIMARY} <= found
    return {level: code or PRIMARY for level, code in codes.items()} if is_clear else {}


def primary_levels(levels: Collection[str]) -> list[str]:
    """The levels that say `primary` outright, if another says that a tumour came back or spread."""
    has_later = any(
        kind_of(level, short=False) in (RELAPSE, METASTASIS) or level == "secondary" for level in levels
    )
    return sorted(level for level in levels if has_later and _FIRST_TUMOUR.fullmatch(squash(level)))


def is_mark(heading: str) -> bool:
    """Whether the column was made of what labels differ in."""
    return heading.endswith(SUFFIX)


def is_visit(mark: str) -> bool:
    """Whether a mark in a name can only be an occasion on which a patient was seen."""
    return bool(_VISIT.fullmatch(mark.lower()))


def names_a_kind(heading: str) -> bool:
    """Whether a column of this name usually holds a sample's tissue, group or visit."""
    return any(pattern.fullmatch(squash(heading)) for pattern in (_OF_THE_SAMPLE, _OF_ANYTHING, _OF_A_VISIT))


def is_condition(mark: str) -> bool:
    """Whether a mark in a name tells of a stage of treatment or a tissue, so not of a replicate."""
    return bool(_CONDITION.match(mark.lower()))


def is_technical(heading: str, levels: Collection[str]) -> bool:
    """Whether the column tells replicates, runs or files apart, and says nothing of the tissue."""
    is_numbered = all(re.fullmatch(r"(rep(licate)?|run|lane|[rlst])\W?[0-9]+", level) for level in levels)
    return is_numbered if is_mark(heading) else bool(_TECHNICAL.search(squash(heading)))
