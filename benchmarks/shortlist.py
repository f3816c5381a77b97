"""The shortlist against the full screen, in genes and time: `python -m benchmarks.shortlist [--quick]`.

Each line screens the cohort and some bootstrap resamples, each with its five inner folds, both ways, on one
thread. The covariates, strata and entry times are synthetic, and made to be awkward: they follow the
genes' first principal component, or the outcome.
"""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.forms import QUICK, finish
from benchmarks.real_cohorts import data_folder, larger_cohort
from tcga_cuts.api.jobs import load_cohort, make_job
from tcga_cuts.methods.fitting.folds import assign_folds, resample
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.screening.screen import best_genes, screen_genes


def cohorts(quick: bool) -> Iterator[tuple[str, np.ndarray, Survival]]:
    for name in ("NKI",) if quick else ("KIRC", "BRCA", "NKI", "GSE3143"):
        cohort = larger_cohort(name)
        yield name, cohort.expression.values, cohort.survival
    clinical = data_folder() / "gdc" / "cdr" / "TCGA-CDR-SupplementalTableS1.xlsx"
    for name, file in {} if quick else {"GBM RSEM": "gbm_rsem", "BRCA counts": "brca_htseq_counts"}.items():
        expression = data_folder() / "genome" / f"{file}.tsv.gz"
        cohort = load_cohort(make_job({"expression": expression, "clinical": clinical}))
        yield name, cohort.expression.values, cohort.survival
    if not quick:
        counts = cohort.expression.values
        yield (
            "BRCA per million",
            (counts * (1e6 / counts.sum(axis=1, keepdims=True))).astype("f"),
            cohort.survival,
        )


def designs(values: np.ndarray, outcome: Survival) -> dict[str, tuple[Survival, dict]]:
    rng = np.random.default_rng(0)
    some = np.arcsinh(values[:, rng.choice(values.shape[1], 1000, replace=False)])
    component = np.linalg.svd(some - some.mean(axis=0), full_matrices=False)[0][:, 0]
    prognostic = outcome.event - np.log(outcome.time) / 2 + rng.normal(size=len(outcome))
    stratum = np.searchsorted(np.quantile(component, [0.2, 0.6]), component)
    return {
        "plain": (outcome, {}),
        "on ranks": (outcome, {"scale": "ranks"}),
        "covariates": (outcome, {"covariates": np.column_stack([component, prognostic, stratum == 0])}),
        "strata": (replace(outcome, stratum=stratum), {}),
        "late entry": (
            replace(outcome, entry=outcome.time * rng.uniform(-0.8, 0.8, len(outcome)).clip(0)),
            {},
        ),
    }


def compare(
    values: np.ndarray, outcome: Survival, options: dict, resamples: int
) -> tuple[int, int, float, float]:
    """Screens that agree, all screens, and the seconds that a full and a shortlisted one take."""
    same, count, full, short, patients = 0, 0, 0.0, 0.0, np.arange(len(outcome))
    best_genes(values[:, :1000], outcome, [patients], **options)  # compiles
    for rows in patients, *(resample(outcome.event, patients, (seed,)) for seed in range(resamples)):
        folds = assign_folds(outcome.event[rows], rows, 5, (0,))
        row_sets = [rows, *(rows[folds != fold] for fold in range(5))]
        start = time.process_time()
        found = best_genes(values, outcome, row_sets, **options)
        middle = time.process_time()
        for own, genes in zip(row_sets, found, strict=True):
            same += np.array_equal(
                genes, np.flatnonzero(screen_genes(values, outcome, rows=own, **options).kept)
            )
        count, short, full = count + len(found), short + middle - start, full + time.process_time() - middle
    return same, count, full / count, short / count


@threadpool_limits.wrap(limits=1)
def main() -> None:
    print("| Cohort | Genes | Design | Same genes | Full screen (s) | Shortlist (s) | Ratio |")
    print("|---|---|---|---|---|---|---|")
    missed = 0
    for name, values, outcome in cohorts(QUICK):
        for design, (own, options) in designs(values, outcome).items():
            slow = design in ("covariates", "late entry")  # their full screen, so they get fewer genes
            genes = np.ascontiguousarray(values[:, :: 1 + slow * values.shape[1] // 8000])
            resamples = 1 if slow else 5 if values.size < 1e7 else 2 if design == "plain" else 0
            same, count, full, short = compare(genes, own, options, 0 if QUICK else resamples)
            missed += count - same
            print(
                f"| {name} | {genes.shape[1]:,} | {design} | {same} of {count} "
                f"| {full:.3f} | {short:.3f} | {full / short:.1f}× |",
                flush=True,
            )
    finish(missed and f"The shortlist missed a gene in {missed} screens.")


if __name__ == "__main__":
    main()
