"""Small synthetic screens and a scan, which between them run the kernels that are written in lanes."""

from dataclasses import astuple, replace

import numpy as np

from tcga_cuts.numerics.outcomes import Response
from tcga_cuts.numerics.scan.genome import scan_genes
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.screening.screen import best_genes, screen_genes
from tests.numerics.screening.synthetic import hard_cohort


def results():
    values, outcome = hard_cohort(1, rows=80, each=12)
    rng = np.random.default_rng(0)
    values[rng.random(values.shape) < 0.01 * (np.arange(values.shape[1]) < 5)] = np.nan
    covariates, rows = rng.normal(size=(80, 2)), [rng.integers(80, size=80)]
    late = replace(outcome, entry=outcome.time * rng.uniform(-1, 0.9, 80).clip(0))
    screens = {
        "values": screen_genes(values, outcome),
        "ranks": screen_genes(values, outcome, scale="ranks"),
        "joint": screen_genes(values, late, covariates=covariates),
        "binary": screen_genes(values[:, :12], Response(outcome.event * 1.0, "binary")),
    }
    scoring = Scoring(outcome)
    return {name: np.array(astuple(screen), dtype=float) for name, screen in screens.items()} | {
        "shortlist": best_genes(values, outcome, rows, top=4, covariates=covariates)[0],
        "scan": scan_genes(values[:, 5:20], scoring, [scoring, scoring]).z_in_parts,
    }
