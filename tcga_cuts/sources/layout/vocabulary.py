"""What the name of a column says about it. Letter case and punctuation never matter."""

import re
from typing import Literal, NamedTuple

ENSEMBL = re.compile(r"ENS[A-Z]{0,4}[GT][0-9]{11}(?:\.[0-9]+)?(?:_PAR_Y)?", re.IGNORECASE)


def word_set(words: str) -> frozenset[str]:
    """The words of a text, split at spaces."""
    return frozenset(words.split())


# Best first.
SAMPLE_NAMES = (
    *("sample", "sampleid", "samplename", "samplebarcode", "samplesubmitterid", "barcode", "aliquot"),
    *("aliquotid", "aliquotbarcode", "bcrsamplebarcode", "tumorsamplebarcode", "geoaccession", "gsm"),
    *("specimen", "specimenid", "slideid", "samples", "id", "tcgaid", "identifier", "rownames"),
    *("rowid", "recordid", "uuid"),
)
PATIENT_NAMES = (
    *("bcrpatientbarcode", "patientbarcode", "patientid", "patient", "casesubmitterid", "submitterid"),
    *("caseid", "subjectid", "usubjid", "subject", "participantid", "participant", "donorid", "donor"),
    *("individual", "patientname", "patientno", "patientnumber", "patid", "ptid", "pid", "mrn", "case"),
)
GENE_ID_NAMES = (
    *("geneid", "ensemblgeneid", "ensemblid", "ensembl", "idref", "probeid", "probesetid", "probeset"),
    *("probe", "featureid", "feature", "transcriptid", "mirnaid", "trackingid", "targetid"),
)
SYMBOL_NAMES = (
    *("hugosymbol", "genesymbol", "symbol", "hgncsymbol", "genename", "externalgenename", "geneshortname"),
    *("mgisymbol", "approvedsymbol", "officialsymbol", "associatedgenename", "hgnc", "hugo", "ilmngene"),
    *("gene", "genes", "mirna"),
)
ENTREZ_NAMES = ("entrezgeneid", "entrezid", "entrez", "entrezgene")
GENE_HEADINGS = frozenset({*GENE_ID_NAMES, *SYMBOL_NAMES, *ENTREZ_NAMES})
GENE_ANNOTATIONS = word_set(
    "description chr chrom chromosome start end stop strand length width genelength effectivelength biotype "
    "genetype genebiotype locus cytoband gccontent total sum mean average median sd variance basemean "
    "aveexpr logfc log2fc log2foldchange lfcse pvalue padj adjpval fdr"
)

_CLINICAL_WORDS = word_set(
    "age sex gender male female race ethnicity stage grade histology histological histtype subtype type "
    "site tumor tumour size diam diameter node nodes posnodes lymph lymphnodes chemo chemotherapy radiation "
    "radiotherapy hormonal therapy treatment treated surgery smoking smoker alcohol bmi weight height batch "
    "plate cohort group cluster class label train training split fold purity ploidy karnofsky kps ecog "
    "gleason score risk status event events time times day days month months year years weeks date birth "
    "diagnosis survival surv death dead alive vital censor censored censoring censorship recurrence relapse "
    "progression metastasis followup response outcome menopause menopausal mutation mutated tmb id barcode "
    "sample patient case subject index unnamed center centre hospital study dataset platform os dss pfi pfs "
    "dfi dfs rfs dmfs drfs lrfs rfi dmfi bcss tdm tte futime fustat ffpe tissue percent pct smoke packyears "
    "hemoglobin haemoglobin albumin creatinine bilirubin platelets neutrophils lymphocytes leukocytes serum "
    "blood psa ldh wbc volume dose necrosis invasion margin margins residual resection adjuvant neoadjuvant "
    "surgical clinical pathologic pathological ajcc figo tnm npi libsize diabetes cirrhosis fibrosis flag "
    "entry exit start stop tstart tstop enrolment enrollment visit timepoint competing"
)
_GLUED = re.compile(  # run together, as in timerecurrence; no gene symbol holds any of these
    "surviv|recurr|relaps|progress|metasta[st]|diagnos|followup|censor|death|status|months|event|patient"
    "|histolog|therapy|^time(?!less)[a-z]{3}|time$|^days|days$|^age(?:at|in|year|group|dx)|stage$|grade$"
    "|^tumou?r|^(?:age|dfs|pfs|pfi|rfs|dmfs|time)[012]$|^date|date$|^do[bd]$"
)
_ALSO_GENES = word_set("t n m pt pn pm ct cn cm er pr her2 efs ttp msi idh pam50")

_ENDPOINT_WORDS = {
    "OS": ["os", "overall", "death", "dead", "died", "deceased", "vital", "mortality", "alive", "living"],
    "DSS": ["dss", "css", "bcss", "diseasespecific", "cancerspecific"],
    "PFI": ["pfi", "pfs", "progressionfree", "progression", "progressed"],
    "DFI": ["dfi", "dfs", "diseasefree"],
    "RFS": ["rfs", "recurrencefree", "relapsefree", "recurrence", "relapse", "recurred", "recur"],
    "DMFS": ["dmfs", "mfs", "drfs", "metastasisfree", "metastasis", "distant"],
    "EFS": ["efs", "eventfree"],
}
_UNIT_WORDS = {
    "days": ("days", "day"),
    "weeks": ("weeks", "week"),
    "months": ("months", "month", "mos", "mo"),
    "years": ("years", "year", "yrs", "yr"),
}
_TIME_WORDS = {"time", "times", "futime", "stime", "tte", "duration", "length", "exit", "date"}
_LAST_CONTACTS = {"lfu", "lastseen", "lastvisit", "lastknownalive", "lastalive", "lastnews"}
_FOLLOW_UP_WORDS = {"followup", "fu", "contact", *_LAST_CONTACTS}
_SURVIVAL_WORDS = {"survival", "surv"}
_EVENT_WORDS = {"status", "stat", "fustat", "event", "events", "indicator", "ind", "outcome", "state", "flag"}
_CENSOR_WORDS = {"censorship", "censoring", "censored", "censor", "cens", "cnsr"}
_FILLERS = {"to", "in", "of", "is", "or", "at", "last", "patient", "interval", "ch1", "cdr", "demographic"}
_FILLERS |= {"donor", "diagnoses"}
_ALL_WORDS = {
    *(word for words in (*_ENDPOINT_WORDS.values(), *_UNIT_WORDS.values()) for word in words),
    *_TIME_WORDS | _FOLLOW_UP_WORDS | _SURVIVAL_WORDS | _EVENT_WORDS | _CENSOR_WORDS | _FILLERS,
}
_WORD = re.compile("|".join(sorted(_ALL_WORDS, key=len, reverse=True)))
_CHANGES = {"dead", "death", "died", "deceased", "mortality", "vital", "progression", "progressed"}
_CHANGES |= {"recurrence", "relapse", "recurred", "recur", "metastasis"}
_VAGUE_ALONE = word_set("day week month mo mos year yr flag ind state date")
_OF_CANCER = re.compile(
    "(death|dead|died)(from|of|by|dueto)?(breast)?(cancer|disease)|(cancer|disease)(related)?(death|mortality)"
)
_ABOUT_ENTRY = (
    "(time|t|days?|weeks?|months?|mos|years?|yrs|to|from|of|at|since|dx|diagnosis|study|left|date|report)*"
)
_ENTRY = re.compile(
    f"{_ABOUT_ENTRY}((late|delayed)?entry|enroll?(ment|ed)?|trunc(ation)?|start|consent|recruitment|registration"
    f"|inclusion|sequencing){_ABOUT_ENTRY}|t0|time[01]"
)
_LEGEND = re.compile(r"[(\[]([^()\[\]]*[0-9][^()\[\]]*)[)\]]")
_REPEAT_SUFFIX = re.compile(r"#[0-9]+$")


class OutcomeName(NamedTuple):
    role: Literal["time", "event", "either"]  # for "either", as with OS or survival, the values decide
    endpoint: str  # "" when the name does not say
    unit: str = ""
    one_is_event: bool = True  # False when the name leaves open what 1 means
    part: Literal["", "death", "follow-up"] = ""  # a time that only the dead, or mostly the living, have
    is_date: bool = False
    is_follow_up: bool = False  # so it may end before a death that another column records


def squash(name: str) -> str:
    """The name in lower case, without punctuation or the number that marks a repeat."""
    if name.isalnum():
        return name.lower()
    return re.sub(r"[\W_]", "", _REPEAT_SUFFIX.sub("", name).lower())


def tokens(name: str) -> list[str]:
    """The name's words and numbers in lower case, split at punctuation and in camelCase."""
    return re.findall("[a-z0-9]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())


def id_heading(name: str) -> str:
    """The heading as SAMPLE_NAMES and PATIENT_NAMES spell it, without the icgc of icgc_donor_id."""
    squashed = squash(name)
    for spelling in (squashed, squash(name.rpartition(".")[2]), squashed.removesuffix("ch1")):
        if spelling in SAMPLE_NAMES or spelling in PATIENT_NAMES:
            return spelling if spelling == squashed or len(spelling) > 6 else squashed
    found = re.search("(patient|donor|subject|participant|sample|specimen)id$", squashed)
    return found[0] if found else squashed


def is_entry_name(name: str) -> bool:
    """Whether the name speaks of when a patient entered the study."""
    return len(name) < 60 and bool(_ENTRY.fullmatch(squash(name)))


def endpoint_in(name: str) -> str:
    """The endpoint that any name speaks of, even one with words of the user's own."""
    if meaning := outcome_name(name):
        return meaning.endpoint
    squashed, words = squash(name), tokens(name)
    said = [
        endpoint
        for endpoint, own in _ENDPOINT_WORDS.items()
        if any(word in words or (len(word) > 4 and word in squashed) for word in own)
    ]
    return "DSS" if _OF_CANCER.search(squashed) else said[-1] if said else ""


def is_clinical_name(name: str, *, coded: bool) -> bool:
    """Names that are genes too (T, EFS) count only for a column that holds a few small codes."""
    squashed = squash(name)
    if squashed in _ALSO_GENES:
        return coded
    if ENSEMBL.search(name):
        return False
    known = squashed in SAMPLE_NAMES or squashed in PATIENT_NAMES or bool(_GLUED.search(squashed))
    return known or not _CLINICAL_WORDS.isdisjoint(tokens(name)) or outcome_name(name) is not None


def outcome_name(name: str) -> OutcomeName | None:
    """The meaning of a name made only of words about outcomes, such as OS.time or days_to_death."""
    words = _outcome_words(name)
    if not words or (len(words) == 1 and words <= _VAGUE_ALONE):
        return None
    endpoints = [endpoint for endpoint, own in _ENDPOINT_WORDS.items() if not words.isdisjoint(own)]
    endpoint = endpoints[-1] if endpoints else ""  # in dss_death the more specific one holds
    unit = next((unit for unit, own in _UNIT_WORDS.items() if not words.isdisjoint(own)), "")
    is_calendar = words & {"day", "month", "year"} and not words & _TIME_WORDS
    if is_calendar and words & (_CHANGES | _FOLLOW_UP_WORDS):
        return None  # year_of_death is a date
    is_bare_follow_up = words & _FOLLOW_UP_WORDS and not words & (_EVENT_WORDS | _CHANGES)
    if unit or words & _TIME_WORDS or is_bare_follow_up:
        if words & _EVENT_WORDS - {"event", "events"}:
            return None
        death, follow_up = "death" in words, bool(words & _FOLLOW_UP_WORDS)
        time = OutcomeName(
            "time", endpoint, unit, is_date="date" in words, is_follow_up=follow_up and not death
        )
        is_last_contact = time.is_follow_up and bool(words & {"last", *_LAST_CONTACTS})
        is_death_alone = death and not follow_up
        if endpoint in ("", "OS") and (is_death_alone or is_last_contact):
            return time._replace(part="death" if death else "follow-up")
        return time
    if words & (_CENSOR_WORDS | {"alive", "living"}):
        return OutcomeName("event", endpoint, one_is_event=False)
    if words & _FOLLOW_UP_WORDS and not words & _EVENT_WORDS:
        return OutcomeName("either", endpoint)  # followup_to_death, or dead_at_followup
    if words & _EVENT_WORDS or (words & _CHANGES and not words & _SURVIVAL_WORDS):
        # Under disease_free_status, 1 could be the patients who are free of it.
        is_free = any(word.endswith("free") for word in words) and not words & {"event", *_SURVIVAL_WORDS}
        return OutcomeName("event", endpoint, one_is_event="outcome" not in words and not is_free)
    if words & _SURVIVAL_WORDS or any(word.endswith("free") for word in words):
        return OutcomeName("either", endpoint, one_is_event=False)
    return (
        OutcomeName("either", endpoint)
        if endpoint and words & {"os", "dss", "pfi", "pfs", "dfi", "dfs", "rfs", "dmfs", "drfs", "efs"}
        else None
    )


def leaves_direction_open(name: str) -> bool:
    """Whether 1 could as well mean 'no event' under this name, which the user may have chosen freely."""
    meaning = outcome_name(name)
    if meaning:
        return not meaning.one_is_event
    name = _LEGEND.sub("", name) if legend_in(name) else name
    doubtful = re.search("cens|cnsr|alive|living|survived|survivor|lost|free$", squash(name))
    return bool(doubtful or _LEGEND.search(name)) or not {"no", "not", "non"}.isdisjoint(tokens(name))


def legend_in(name: str) -> dict[str, str]:
    """The codes that a name explains, as in Status (1=dead, 0=alive) or Censor (alive=0; dead=1)."""
    legend = {}
    for part in re.split("[,;/]", found[1]) if (found := _LEGEND.search(name)) else []:
        sides = [side.strip() for side in re.split("[=:-]", part, maxsplit=1)]
        if len(sides) == 2 and sides[0].isdigit() != sides[1].isdigit():
            code, word = sides if sides[0].isdigit() else reversed(sides)
            legend[code] = word
    return legend


def time_unit_in(name: str) -> str:
    """The unit that a name states: days, weeks, months, years, or nothing."""
    meaning = outcome_name(name)
    said = (unit for unit, own in _UNIT_WORDS.items() if not set(own).isdisjoint(tokens(name)))
    return meaning.unit if meaning else next(said, "")


def _outcome_words(name: str) -> set[str]:
    if short := re.fullmatch(
        "([te])[._](os|dss|[dpr]fs|dmfs)", name.lower()
    ):  # as Bioconductor's sets have them
        return {"time" if short[1] == "t" else "event", short[2]}
    squashed = squash(_LEGEND.sub("", name) if legend_in(name) else name)
    words = _WORD.findall(squashed) if len(squashed) < 60 else []
    units = sum(word in own for word in words for own in _UNIT_WORDS.values())
    if "".join(words) != squashed or units > 1:  # the gene MOSMO is not months twice over
        return set()
    return set(words) - (_FILLERS - {"last"})
