"""Independent cohorts of one cancer: the options that read each. Any release can import this file."""

import os
import sys
from pathlib import Path


def family(name: str) -> dict[str, dict[str, object]]:
    """`breast` or `glioma`: the keywords of `load_cohort` for each cohort."""
    data = Path(
        os.environ.get("TCGA_CUTS_TEST_DATA") or sys.exit("Set TCGA_CUTS_TEST_DATA to the real cohorts.")
    )
    tcga = {"clinical": data / "gdc" / "cdr" / "TCGA-CDR-SupplementalTableS1.xlsx"}

    def tables(folder: str, *names: str) -> dict[str, dict[str, object]]:
        return {name: {"expression": data / folder / f"{name}.csv.gz"} for name in names}

    breast = {
        "brca": {"expression": data / "genome" / "brca_htseq_counts.tsv.gz", **tcga},
        "metabric": {
            "expression": data / "genome" / "metabric.csv.zip",
            "time": "overall_survival_months",
            "event": "death_from_cancer",
            "event_value": "Died of Disease",
        },
        **tables("families", "gse96058", "gse3143", "hatzis", "gse42568", "sotiriou"),
    }
    glioma = {
        "gbm": {"expression": data / "genome" / "gbm_rsem.tsv.gz", **tcga},
        **tables("cohorts", "freije", "phillips"),
        **tables("families", "joo", "nutt"),
    }
    cohorts = {"breast": breast, "glioma": glioma}[name]
    return {cohort: options | {"name": cohort} for cohort, options in cohorts.items()}
