"""Whether a table has its genes (or clinical variables) in rows or in columns."""

import re
from collections.abc import Callable, Collection, Sequence

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import some
from tcga_cuts.cohort.barcodes import parse_barcode
from tcga_cuts.sources.formats.table import Orientation, Table
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout import nanostring
from tcga_cuts.sources.layout.names import SampleIndex, is_counter, loose
from tcga_cuts.sources.layout.vocabulary import (
    ENSEMBL,
    GENE_ANNOTATIONS,
    GENE_HEADINGS,
    PATIENT_NAMES,
    SAMPLE_NAMES,
    outcome_name,
    squash,
)

GENE_LIKE = re.compile(
    rf"{ENSEMBL.pattern}|_at$|^ILMN_|^A_[0-9]+_P|^[NX][MR]_[0-9]|^hsa.(mir|let)|^MIMAT|^cg[0-9]{{8}}"
    r"|^C[0-9XY]+orf[0-9]|^(SLC|ZNF|LINC|TMEM|CYP|ABC[A-G]|RP[LS]|KRT|COL|CXCL|MMP|FAM|CDK|HOX[A-D])[0-9]"
    r"|^(TP53|EGFR|ESR1|ERBB2|MKI67|MYC|PTEN|KRAS|BRCA[12]|VEGFA|GAPDH|ACTB|A1BG|A2M|AADAC|CD274)$",
    re.IGNORECASE,
)
SAMPLE_LIKE = re.compile(
    r"(GSM|[SED]RR|SAMN|GTEX.|TARGET.|ACH.|MB.|(sample|patient|subject|case|tumou?r|pt).?)[0-9]",
    re.IGNORECASE,
)
_JUDGED_NAMES = 3000


def label_columns(table: Table) -> list[int]:
    """The columns that describe the rows, supposing that the others are samples."""
    if table.label_columns:
        return list(range(table.label_columns))
    words, numbers = table.word_counts, table.number_counts
    summaries = () if nanostring.class_column(table) is None else nanostring.SUMMARY_HEADINGS
    labels = []
    for column, title in enumerate(table.header):
        heading = squash(title)
        is_named = heading in GENE_HEADINGS or heading in GENE_ANNOTATIONS or heading in summaries
        is_worded = words[column] > 9 * numbers[column]
        if is_named or is_worded or (column == 0 and is_counter(table, column)):
            labels.append(column)
    return labels or [0]


def find_orientation(
    table: Table, spec: FileInput, clinical: Sequence[Collection[str]], wanted_genes: Collection[str]
) -> Orientation:
    """Where the genes are, by the first kind of evidence that points one way.

    `clinical` holds, for each clinical file, the names that could be its samples.
    """
    if stated := spec.genes_in or table.genes_in:
        return stated
    if nanostring.class_column(table) is not None:
        return "rows"
    labels = [column for column in label_columns(table) if not is_counter(table, column)][:10] or [0]
    across = [title for column, title in enumerate(table.header) if column not in labels and title]
    down = [table.text(column) for column in labels]
    down = [names for names in down if len(set(names)) > len(names) / 2] or down[:1]  # not Dead and Alive
    attached = [] if table.attached is None else table.attached.text(0)
    known = SampleIndex([name for names in (*clinical, attached) for name in names])
    wanted = {loose(_unversioned(gene)) for gene in wanted_genes}
    flags = {squash(flag) for flag in (spec.time, spec.event, spec.outcome, spec.start, spec.entry) if flag}

    def side(test: Callable[[str], object], least: float, *, every: bool = False) -> int:
        """1 if the names across pass the test, -1 if those down do, 0 if neither stands out."""

        def share(names: list[str]) -> float:
            judged = names if every else names[:: len(names) // _JUDGED_NAMES + 1]
            passed = sum(bool(test(name)) for name in judged if name)
            return passed if every else passed / max(1, len(judged))

        top, left = share(table.header if every else across), max(map(share, down))
        return 0 if max(top, left) < least else (top > 2 * left) - (left > 2 * top)

    headings = {squash(table.header[column]) for column in labels}
    evidence: list[Callable[[], int]] = [  # positive: genes are in columns
        lambda: side(lambda name: squash(name) in flags, 1, every=True) if flags else 0,
        lambda: -side(lambda name: not name.isdigit() and known.find(name), 0.02),
        lambda: -side(lambda name: parse_barcode(name) or SAMPLE_LIKE.match(name), 0.5),
        lambda: side(lambda name: loose(_unversioned(name)) in wanted, 1, every=True) if wanted else 0,
        lambda: side(_names_a_time, 1, every=True),
        lambda: -bool(headings & GENE_HEADINGS),
        lambda: side(GENE_LIKE.search, 0.02),
        lambda: -side(known.find, 0.3),
        # Xena heads its column of genes "sample", and GCT-like files "id".
        lambda: bool(headings & {*SAMPLE_NAMES, *PATIENT_NAMES} - {"sample", "id", "rownames"}),
        lambda: bool(spec.id and squash(spec.id) in headings),
    ]
    for judge in evidence:
        if verdict := judge():
            return "columns" if verdict > 0 else "rows"
    unmatched = " None of these names is a sample in the clinical file." if clinical else ""
    if not clinical and not wanted_genes:
        unmatched = " No outcome was recognised either: name it with --time and --event, or give --clinical."
    raise InputError(
        f"{table.name}: it is unclear whether the genes are the columns ({some(across, 3)}) or the rows "
        f"({some(down[0], 3)}). Pass --genes-in columns or --genes-in rows.{unmatched}"
    )


def _names_a_time(name: str) -> bool:
    meaning = outcome_name(name)
    is_other = squash(name) == "efs" or squash(name) in GENE_ANNOTATIONS  # a gene, and a gene's length
    return meaning is not None and meaning.role != "event" and not is_other


def _unversioned(gene: str) -> str:
    found = ENSEMBL.search(gene)
    return found[0].partition(".")[0] if found else gene
