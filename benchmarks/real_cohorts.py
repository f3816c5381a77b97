"""The real cohorts that benchmarks use, from the folder in TCGA_CUTS_TEST_DATA."""

import gzip
import os
import sys
from itertools import islice
from pathlib import Path

from tcga_cuts.api.jobs import load_cohort, make_job
from tcga_cuts.cohort.cohort import Cohort

PAPER_TABLES = ("brca", "gbm", "kirc")
_PORPOISE = {"event_value": "0"}
LARGER_COHORTS = {
    "KIRC TPM": ("kirc_tpm500.txt", {}),
    "KIRC": ("tcga_kirc_all_clean.csv.zip", _PORPOISE),
    "BRCA": ("tcga_brca_all_clean.csv.zip", _PORPOISE),
    "GBM": ("gbm670.csv.gz", {}),
    "NKI": ("NKI_cleaned.csv", {}),
    "GSE3143": ("gse3143.csv.gz", {}),
}
GENOMES = {"BRCA counts": "brca_htseq_counts.tsv.gz", "GBM RSEM": "gbm_rsem.tsv.gz"}


def data_folder() -> Path:
    folder = os.environ.get("TCGA_CUTS_TEST_DATA")
    if not folder:
        sys.exit("This benchmark needs real cohorts: set TCGA_CUTS_TEST_DATA to their folder.")
    return Path(folder)


def larger_cohort(name: str) -> Cohort:
    file, options = LARGER_COHORTS[name]
    return load_cohort(make_job({"expression": data_folder() / "cohorts" / file, "name": name, **options}))


def genome_files(name: str) -> dict[str, Path]:
    clinical = data_folder() / "gdc" / "cdr" / "TCGA-CDR-SupplementalTableS1.xlsx"
    return {"expression": data_folder() / "genome" / GENOMES[name], "clinical": clinical}


def first_genes(file: Path, folder: Path, genes: int = 1_500) -> Path:
    """A copy in `folder` of the top of a gzipped matrix that has a row for each gene, for a quick form."""
    with gzip.open(file, "rb") as whole:
        (folder / file.stem).write_bytes(b"".join(islice(whole, 1 + genes)))
    return folder / file.stem


def genome_cohort(name: str) -> Cohort:
    return load_cohort(make_job({**genome_files(name), "name": name}))
