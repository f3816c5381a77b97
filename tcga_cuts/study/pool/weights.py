"""`ridge-all` in each cohort, and the sum of those models."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.methods.fitting.all_genes import learn_from_all_genes
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.study.pool.members import Member
from tcga_cuts.study.pool.tasks import for_each_cohort


@dataclass(frozen=True)
class CohortWeights:
    """Cohorts × genes, with 0 for a gene that a cohort does not have or express."""

    genes: pd.Index
    weights: Floats  # each cohort's have length 1
    z: Floats
    events: Floats  # of each cohort

    def summed(self, left_out: int | None = None) -> tuple[Floats, Floats]:
        """Each gene's weight and z over all cohorts, or all but one. A cohort counts by √events."""
        used = [place for place in range(len(self.events)) if place != left_out]
        shares = np.sqrt(self.events[used] / self.events[used].sum())
        return shares @ self.weights[used], shares @ self.z[used]


def fit_each_cohort(members: Sequence[Member], runner: Runner) -> CohortWeights:
    genes = pd.Index(sorted({gene for member in members for gene in member.genes}), dtype=object)
    weights, z = np.zeros((2, len(members), len(genes)))
    fits = for_each_cohort(_fit, Member.dataset, members, runner, "Fitting each cohort")
    for place, (fit, member) in enumerate(zip(fits, members, strict=True)):
        columns = genes.get_indexer(member.genes)[np.array(fit["genes"], dtype=np.int64)]
        weights[place, columns] = np.array(fit["weights"]) / (np.linalg.norm(fit["weights"]) or 1)
        z[place, columns] = fit["z"]
    return CohortWeights(genes, weights, z, np.array([member.events for member in members], dtype=float))


def _fit(datasets: dict[str, Dataset], key: str) -> dict[str, list]:
    dataset = datasets[key]
    learned = learn_from_all_genes(dataset, np.arange(len(dataset)), None)
    genes, weights = learned.ranking.genes, learned.ridge.weights
    return {"genes": genes.tolist(), "weights": weights.tolist(), "z": learned.z.tolist()}
