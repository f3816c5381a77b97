"""Models of TCGA-BRCA's raw counts on METABRIC's microarrays, and the other way round.

`python -m benchmarks.other_platform [SEEDS]`
"""

import sys

from benchmarks.real_cohorts import data_folder
from tcga_cuts import analyse, load_cohort
from tcga_cuts.output.report.validation_text import ratio


def main(seeds: int) -> None:
    data = data_folder()
    counts, arrays = data / "genome" / "brca_htseq_counts.tsv.gz", data / "genome" / "metabric.csv.zip"
    annotation = data / "gdc" / "xena" / "gencode.v36.annotation.gtf.gene.probemap.gz"
    outcomes = data / "gdc" / "cdr" / "TCGA-CDR-SupplementalTableS1.xlsx"
    brca = load_cohort(expression=counts, clinical=outcomes, annotation=annotation, name="BRCA")
    cancer = {"time": "overall_survival_months", "event": "death_from_cancer", "event_value": "Died of Disease"}
    metabric = load_cohort(expression=arrays, **cancer, name="METABRIC")

    print("| Fitted on | Validated on | Events | Method | Seed | Genes | C (95% CI) | HR per point or SD | Slope |")
    print("|---|---|---|---|---|---|---|---|---|")
    for training, other, genes in (
        (brca, metabric, {"gene_list": arrays}),
        (metabric, brca, {"gene_list": counts, "annotation": annotation}),
    ):
        for seed in range(seeds):
            results = analyse(training, until="fit", methods="panel,ridge", seed=seed, jobs=1, **genes)
            for method, model in results.models.items():
                found = model.validate(other, transfer="quantile").document
                c_index, slope = found["harrell_c"], found["calibration_slope"]
                print(
                    f"| {training.name} | {other.name} | {found['events']} | {method} | {seed} "
                    f"| {len(model.genes)} | {c_index['value']:.3f} ({c_index['low']:.3f} to {c_index['high']:.3f}) "
                    f"| {ratio(found['gene_log_hazard_ratio'])} | {f'{slope['value']:.2f}' if slope else 'n/a'} |",
                    flush=True,
                )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3)
