"""Every gene's best cut, with its corrected p-value, q-value and plain hazard ratio."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tcga_cuts.base import progress
from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.scan.parts import Parts
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.scan.search import LEAST_SHARE, SortedGenes, best_cuts, by_missing, visit_genes
from tcga_cuts.numerics.scan.tails import SearchNull
from tcga_cuts.numerics.screening.lanes import WIDTH
from tcga_cuts.numerics.screening.screen import screen_genes

STATUSES = ("ok", "non-finite", "too few events", "constant", "mostly zero", "too many ties", "adds nothing")
OK = STATUSES.index("ok")
FEWEST_MEASURED_EVENTS = 10  # for a gene with missing values

_CELLS_PER_FIT = 1 << 22


@dataclass(frozen=True)
class GeneScan:
    """An entry per gene. Figures are NaN for one that cannot be cut."""

    status: Ints  # positions in STATUSES
    cut: Floats  # the high group is x >= cut
    quantile: Floats  # the share of the measured patients below it
    z: Floats  # positive where the high group fares worse
    p_value: Floats
    q_value: Floats
    z_in_parts: Floats  # parts × genes: the largest |z| among a part's rows alone


def scan_genes(
    values: Floats,
    scoring: Scoring,
    parts: Sequence[Scoring] = (),
    *,
    seed: int = 0,
    threads: int = 1,
    null: SearchNull | None = None,
) -> GeneScan:
    """The best cut of each column of `values` (rows × genes). A patient without a value is left out for it.

    `parts` are subsets of the patients, such as halves, in each of which the genes are searched as well.
    A caller that scans the same patients' genes block by block makes their `null` once.
    """
    genes, event = values.shape[1], scoring.outcome.event
    status, z_in_parts = np.zeros(genes, dtype=np.int8), np.full((len(parts), genes), np.nan)
    figures = np.full((4, genes), np.nan)
    null = null or SearchNull(scoring.scores(), int(event.sum()), seed, threads)
    batches = [Parts(parts[at : at + WIDTH]) for at in range(0, len(parts), WIDTH)]

    def scan(alike: SortedGenes) -> None:
        scores = scoring.scores(alike.measured)
        rows, events = np.count_nonzero(scores.counted), np.count_nonzero(event[scores.counted])
        if alike.measured is not None and events < FEWEST_MEASURED_EVENTS:
            status[alike.columns] = STATUSES.index("too few events")
            return
        best = best_cuts(alike.order, alike.rises, scores, null.tails(int(events)))
        status[alike.columns] = own = _statuses(alike.values[:, :rows], best.z)
        cut = alike.values[np.arange(len(own)), best.place + 1]
        found = cut, (best.place + 1) / rows, best.z, null.p_values(best)
        figures[:, alike.columns] = np.where(own == OK, found, np.nan)
        if batches:
            largest = np.vstack([batch.largest(alike) for batch in batches])
            z_in_parts[:, alike.columns] = np.where(own == STATUSES.index("non-finite"), np.nan, largest)

    visit_genes(values, scan, threads)
    cut, quantile, z, p_value = figures
    return GeneScan(status, cut, quantile, z, p_value, q_values(p_value), z_in_parts)


def q_values(p_values: Floats) -> Floats:
    """Benjamini and Hochberg's, over those that are not NaN."""
    ranked = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    scaled = p_values[ranked] * len(ranked) / np.arange(1, len(ranked) + 1)
    q = np.full(len(p_values), np.nan)
    q[ranked] = np.minimum.accumulate(scaled[::-1])[::-1]
    return q


def log_hazard_ratios(values: Floats, cuts: Floats, scoring: Scoring, threads: int = 1) -> Floats:
    """Two rows: each gene's coefficient for x >= cut among the scoring's rows, and its standard error."""
    fitted, width = np.full((2, len(cuts)), np.nan), max(256, _CELLS_PER_FIT // len(values))
    for first in range(0, len(cuts), width):
        block = values[:, first : first + width]
        high = block >= cuts[first : first + width].astype(values.dtype)
        for genes, measured in by_missing(block.T):
            rows = np.flatnonzero(scoring.rows if measured is None else scoring.rows & measured)
            genes = genes[~np.isnan(cuts[first + genes])]
            if len(genes) and scoring.outcome.event[rows].any():
                with progress.shown_by(None):
                    screen = screen_genes(
                        high.take(genes, axis=1).astype(np.float32),
                        scoring.outcome,
                        rows=rows,
                        covariates=scoring.covariates,
                        threads=threads,
                        brier=False,
                    )
                fitted[:, first + genes] = screen.coef, screen.se
    return fitted


def _statuses(ordered: Floats, z: Floats) -> Ints:
    """For each gene's sorted values (genes × places), the first reason that it cannot be cut, or OK."""
    rows = ordered.shape[1]
    lower, upper = ordered[:, max(int(rows * LEAST_SHARE) - 1, 0)], ordered[:, int(rows * (1 - LEAST_SHARE))]
    reasons = {
        "non-finite": np.isinf(ordered[:, 0]) | np.isinf(ordered[:, -1]),
        "constant": ordered[:, 0] == ordered[:, -1],
        "mostly zero": (lower == 0) & (upper == 0),
        "too many ties": lower == upper,
        "adds nothing": np.isnan(z),  # each of its cuts repeats the covariates or the strata
    }
    return np.select(list(reasons.values()), [STATUSES.index(reason) for reason in reasons], OK)
