"""A run's results as its pages use them: typed records, and the declared tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.phrases import duration
from tcga_cuts.output.report.run_facts import CohortFacts, EvaluationTimes, RunFacts
from tcga_cuts.study.clinical.records import AddedValue, ClinicalFindings, Flow, MethodValue, PatientTable
from tcga_cuts.study.diagnostics.claims import Claims
from tcga_cuts.study.diagnostics.records import Diagnostics, Points
from tcga_cuts.study.intervals import Interval
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.scan.findings import ScanFindings


@dataclass(frozen=True)
class Stored:
    record: RunFacts
    settings: Mapping[str, Any]  # as the release that made the run named them
    times: EvaluationTimes
    diagnostics: Diagnostics
    claims: Claims
    flow: Flow
    patient_table: PatientTable
    models: Mapping[str, Model]
    scan: ScanFindings | None
    labels: Mapping[str, str]  # of the genes that passed the screen or were cut
    excluded: pd.DataFrame
    screen: pd.DataFrame
    cuts: pd.DataFrame  # with a `label` for the gene, the cut as `printed`, and `drift_p`
    covariates: pd.DataFrame  # with `drift_p`
    tuning: pd.DataFrame
    metrics: pd.DataFrame
    summary: pd.DataFrame
    maxstat: pd.DataFrame

    @property
    def cohort(self) -> CohortFacts:
        return self.record.cohort

    @cached_property
    def methods(self) -> list[str]:
        return list(self.summary["method"])

    @property
    def cut_methods(self) -> list[str]:
        return [method for method in self.methods if METHODS[method].cuts]

    @property
    def lead(self) -> str:
        """The method that the verdict is about."""
        return self.claims.lead

    @property
    def panels(self) -> Mapping[str, Points]:
        return self.diagnostics.panels

    @property
    def clinical(self) -> ClinicalFindings | None:
        """None in the results of the first two releases."""
        return self.diagnostics.clinical

    @property
    def added(self) -> AddedValue | None:
        """None if the run had no clinical factor to compare with."""
        return self.clinical.added_value if self.clinical else None

    @property
    def tabulated(self) -> str:
        """The method whose risk groups and score the main page's tables and curves are of."""
        return self.clinical.method if self.clinical else self.lead

    @property
    def adjusted(self) -> bool:
        """Every model holds covariates."""
        return "clinical" in self.methods

    @property
    def judged_by_added_value(self) -> bool:
        """Its test replaces the comparison of the folds with the covariates', which hangs on the seed."""
        return self.adjusted and self.added is not None

    @property
    def optimistic(self) -> bool:
        return self.settings["protocol"] == "paper" or self.cohort.already_screened

    @property
    def landmark(self) -> str:
        """The time at which risks are quoted, in words."""
        return duration(self.times.landmark_time, self.cohort.time_unit)

    def name(self, method: str) -> str:
        """As it reads inside a sentence."""
        if method == self.claims.all_genes:
            return "the model of all genes"
        return "the panel" if method in self.panels else METHODS[method].label

    def predictors(self, method: str) -> str:
        """What the method's score, and so its C-index, is made of."""
        if method == "clinical":
            return "covariates alone"
        return "genes and covariates" if self.adjusted else "genes alone"

    def cuts_of(self, method: str) -> pd.DataFrame:
        """A panel's as they joined it. Otherwise the most stable first, then the strongest."""
        own = self.cuts[self.cuts["method"] == method]
        if len(own) and method in self.panels:
            return own.iloc[np.argsort(self.panels[method].entered, kind="stable")]
        return own.sort_values(["selection_frequency", "coef"], key=abs, ascending=False, kind="stable")

    def cuts_in(self, gene: str) -> dict[str, pd.DataFrame]:
        """The gene's cuts, by each method that has one."""
        by_method = {method: self.cuts_of(method) for method in self.cut_methods}
        own = {method: cuts[cuts["gene"] == gene] for method, cuts in by_method.items()}
        return {method: cuts for method, cuts in own.items() if len(cuts)}

    @cached_property
    def cut_genes(self) -> list[str]:
        """Every gene with a cut, in the order of the methods and then of their cuts."""
        return [*dict.fromkeys(gene for method in self.cut_methods for gene in self.cuts_of(method)["gene"])]

    def scores_of(self, method: str) -> pd.Series:
        """Its row of summary.csv."""
        return self.summary.set_index("method").loc[method]

    def c_index(self, method: str) -> Interval:
        """Held-out. Its limits are NaN if too few folds could be scored."""
        scores = self.scores_of(method)
        return Interval(scores["c_index"], scores["c_index_low"], scores["c_index_high"])

    def gain(self, method: str, rival: str) -> Interval | None:
        """In C-index over an uncut model, paired by fold."""
        return self.diagnostics.held_out[method].c_index_gain.get(rival)

    def added_by(self, method: str) -> MethodValue | None:
        """What the method's held-out score adds to the clinical factors."""
        methods = self.added.methods if self.added else ()
        return next((own for own in methods if own.method == method), None)

    def carries_added_value(self, method: str) -> bool:
        """The genes add, and this method's own adjusted hazard ratio lies clearly above 1."""
        value = self.added_by(method)
        if value is None or value.adjusted.hazard_ratio is None:
            return False
        return value.adds and value.adjusted.hazard_ratio.low > 1

    def resampled(self, method: str) -> bool:
        return bool(self.record.resamples) and METHODS[method].resampled

    def printed(self, gene: str, cut: float) -> str:
        """The cut in as few digits as leave every patient on the same side."""
        return self.diagnostics.genes[gene].printed(cut)
