"""Tiny synthetic analyses, with which workers compile or load kernels while the main process reads its input.

That process needs the screen's kernels first, so these take the others: the solver's are the slowest.
"""

import numpy as np

from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.scan.genome import scan_genes
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.screening.screen import screen_genes

_ROWS, _GENES = 60, 3


def rehearse_solver() -> None:
    _fit("binilasso")
    _fit("cgam")  # for its imports


def rehearse_others() -> None:
    dataset, outcome = _cohort()
    screen_genes(dataset.values, outcome)  # waits for the main process, so that the solver keeps a core
    scoring = Scoring(outcome)
    scan_genes(dataset.values, scoring, [scoring])
    _fit("panel")
    _fit("minilasso")
    _fit("cgam")


def _fit(method: str) -> None:
    METHODS[method].fit(Split(_cohort()[0], Settings(), genes=np.arange(_GENES)))


def _cohort() -> tuple[Dataset, Survival]:
    rng = np.random.default_rng(0)
    values = rng.normal(size=(_ROWS, _GENES))
    outcome = Survival(rng.exponential(np.exp(values[:, 0])), rng.random(_ROWS) < 0.7)
    return Dataset.of(values, outcome), outcome
