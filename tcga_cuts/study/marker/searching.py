"""A marker's best cut, which is the scan's, with the scan's corrected p-value and hazard ratio."""

import math
from collections.abc import Sequence

import numpy as np

from tcga_cuts.base import progress
from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import shorten
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.scan.effects import Examiner
from tcga_cuts.numerics.scan.genome import OK, STATUSES, scan_genes
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.scan.search import sort_gene
from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.study.curves.printed_cuts import printed_cut
from tcga_cuts.study.intervals import Interval
from tcga_cuts.study.marker.definitions import Marker
from tcga_cuts.study.marker.groups import Grouped
from tcga_cuts.study.marker.records import HIGH, Estimate
from tcga_cuts.study.scan.drift import drift_of, ratio_interval
from tcga_cuts.study.scan.scanning import FDR, bar_for


class Search:
    """Several markers scanned at once, beside `covariates` (all rows × terms, maybe none)."""

    def __init__(
        self, markers: Sequence[Marker], outcome: Survival, covariates: Floats, seed: int, threads: int
    ) -> None:
        self._scoring = Scoring(outcome, covariates)
        self._columns = {marker.name: column for column, marker in enumerate(markers)}
        values = np.column_stack([own.values for own in markers])
        with progress.shown_by(None):
            self._scan = scan_genes(values, self._scoring, seed=seed, threads=threads)
        self._examiner = Examiner(self._scoring, seed)

    def cut(self, marker: Marker) -> float:
        """Its best cut, or an InputError if it has none."""
        column = self._columns[marker.name]
        if (status := self._scan.status[column]) != OK:
            is_repeated = STATUSES[status] == "adds nothing"
            why = (
                "each repeats the covariates or strata" if is_repeated else "too many of its values are equal"
            )
            raise InputError(
                f"{shorten(marker.name)} has no cut to search among that leaves 10% of the patients on each "
                f"side, as {why}. Give a value to --cut."
            )
        return float(self._scan.cut[column])

    def estimate(self, marker: Marker) -> Estimate:
        """High against low at that cut."""
        cut, column, scoring = self.cut(marker), self._columns[marker.name], self._scoring
        grouped = Grouped.of(marker, (cut,), scoring.outcome, scoring.covariates)
        fit = refit_cox(np.hstack([grouped.covariates, grouped.indicators]), grouped.outcome)
        p_value = float(self._scan.p_value[column])
        bar = bar_for(self._scan.z[column], p_value, FDR)
        effect = self._examiner.effect(sort_gene(marker.values), fit.coef[-1], fit.se[-1], bar)
        return Estimate(
            group=HIGH,
            adjusted=bool(scoring.covariates.shape[1]),
            hazard_ratio=Interval(math.exp(effect.corrected), math.exp(effect.low), math.exp(effect.high)),
            p_value=p_value,
            drift=drift_of(grouped.indicators[:, 0], grouped.covariates, grouped.outcome),
            cut=cut,
            printed_cut=printed_cut(cut, grouped.values),
            logrank_p=p_value,
            plain=ratio_interval(fit.coef[-1], fit.se[-1]),
            shape=effect.shape,
        )
