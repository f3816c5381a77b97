"""Models of TCGA-BRCA's raw counts on METABRIC's microarrays, and the other way round.

`python -m benchmarks.other_platform [SEEDS]`
"""

import tempfile
from pathlib import Path

from benchmarks.forms import ARGUMENTS, QUICK, sized
from benchmarks.real_cohorts import data_folder, first_genes
from tcga_cuts import analyse, load_cohort
from tcga_cuts.output.report.validation_text import ratio


def main(seeds: int, scratch: Path) -> None:
    data = data_folder()
    counts, arrays = data / "genome" / "brca_htseq_counts.tsv.gz", data / "genome" / "metabric.csv.zip"
    if QUICK:
        counts = first_genes(counts, scratch)
    annotation = data / "gdc" / "xena" / "gencode.v36.annotation.gtf.gene.probemap.gz"
    outcomes = data / "gdc" / "cdr" / "TCGA-CDR-SupplementalTableS1.xlsx"
    brca = load_cohort(expression=counts, clinical=outcomes, annotation=annotation, name="BRCA")
    cancer = {
        "time": "overall_survival_months",
        "event": "death_from_cancer",
        "event_value": "Died of Disease",
    }
    metabric = load_cohort(expression=arrays, **cancer, name="METABRIC")

    print("| Fitted on | Validated on | Events | Method | Seed | Genes | C | Slope | HR per point or SD |")
    print("|---|---|---|---|---|---|---|---|---|")
    for training, other, genes in (
        (brca, metabric, {"gene_list": arrays}),
        (metabric, brca, {"gene_list": counts, "annotation": annotation}),
    ):
        for seed in range(seeds):
            results = analyse(training, until="fit", methods="panel,ridge", seed=seed, jobs=1, **genes)
            for method, model in results.models.items():
                found = model.validate(other, transfer="quantile").document
                estimates = (_interval(found[name]) for name in ("harrell_c", "calibration_slope"))
                cells = training.name, other.name, found["events"], method, seed, len(model.genes), *estimates
                print("|", " | ".join(map(str, cells)), "|", ratio(found["gene_log_hazard_ratio"]), "|")


def _interval(estimate: dict[str, float] | None) -> str:
    return "{value:.3f} ({low:.3f} to {high:.3f})".format(**estimate) if estimate else "n/a"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(int(ARGUMENTS[0]) if ARGUMENTS else sized(3, quick=1), Path(folder))
