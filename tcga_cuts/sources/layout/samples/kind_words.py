"""The words by which columns and names of samples say what kind of tissue they are."""

import re
from collections.abc import Collection

from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.layout.vocabulary import squash, word_set

PRIMARY, RELAPSE, METASTASIS, NORMAL = "01", "02", "06", "11"  # TCGA's codes
MARK = "sample_suffix"  # the column made of what the names of a patient's samples differ in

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
_OF_A_VISIT = re.compile("timepoint|visit|treatment|prepost|phase")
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
    """`varies`: it differs between the samples of a patient, so it cannot describe the patient."""
    heading, levels = squash(column.name), set(column.levels) - {""}
    if not 0 < len(levels) <= 40 or any(level.startswith(("lum", "basal")) for level in levels):
        return None
    if flag := re.fullmatch("(is)?(tumou?r|normal)(sample|tissue)?", heading):
        yes, no = (NORMAL, PRIMARY) if flag[2] == "normal" else (PRIMARY, NORMAL)
        answers = dict.fromkeys(("1", "true", "yes"), yes) | dict.fromkeys(("0", "false", "no"), no)
        if levels <= answers.keys() and (varies or flag[1] or flag[3]):
            return [answers.get(level, "") for level in column.levels]
    is_direct = column.name == MARK or bool(_OF_THE_SAMPLE.fullmatch(heading))
    if not (is_direct or varies or _OF_ANYTHING.fullmatch(heading)):
        return None
    is_pair = {level.rstrip("0123456789") for level in levels} == {"t", "n"}
    is_pair |= len(levels) == 2 and any(kind_of(level, short=False) == PRIMARY for level in levels)
    short = column.name == MARK or is_pair or (is_direct and (varies or heading == "shortlettercode"))
    codes = {level: kind_of(level, short=short) for level in levels}
    numbered = {level: level.zfill(2) for level in levels}
    if (
        is_direct
        and varies
        and PRIMARY in numbered.values()
        and set(numbered.values()) - {PRIMARY, RELAPSE}
        and set(numbered.values()) <= _TCGA_CODES
    ):
        return [NORMAL if level == "10" else numbered.get(level, "") for level in column.levels]
    if PRIMARY in codes.values():  # beside anything else, a control may be an untreated tumour
        codes |= dict.fromkeys(levels & {"control", "ctrl", "ctl", "blood"}, NORMAL)
    found = set(codes.values())
    if "" in found:  # beside normal tissue, HCC is the tumour; beside LumA, Normal is a subtype
        if NORMAL not in found or not (is_direct or (varies and len(levels) == 2)):
            return None
    elif not (is_direct or varies or {NORMAL, PRIMARY} <= found):
        return None
    return [(codes[level] or PRIMARY) if level else "" for level in column.levels]


def names_a_kind(heading: str) -> bool:
    return any(pattern.fullmatch(squash(heading)) for pattern in (_OF_THE_SAMPLE, _OF_ANYTHING, _OF_A_VISIT))


def is_condition(mark: str) -> bool:
    """Whether a mark in a name tells of a stage of treatment or a tissue, so not of a replicate."""
    return bool(_CONDITION.match(mark.lower()))


def is_technical(heading: str, levels: Collection[str]) -> bool:
    is_numbered = all(re.fullmatch(r"(rep(licate)?|run|lane|[rlst])\W?[0-9]+", level) for level in levels)
    return bool(_TECHNICAL.search(squash(heading))) or (heading == MARK and is_numbered)
