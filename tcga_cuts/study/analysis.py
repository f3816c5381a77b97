"""Everything that a run learned about one cohort. Later stages are empty when the run stopped before them."""

from dataclasses import dataclass, field

from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.numerics.smooth.gam import GamFit
from tcga_cuts.study.clinical.of_run import ComparedPatients
from tcga_cuts.study.clinical.records import ClinicalFindings
from tcga_cuts.study.evaluation.comparison import Comparison
from tcga_cuts.study.evaluation.stability import Resamples
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.preparation import Study
from tcga_cuts.study.scan.scanning import ScanResult


@dataclass
class Analysis:
    study: Study
    split: Split  # all rows
    fits: dict[str, Fit] = field(default_factory=dict)
    models: dict[str, Model] = field(default_factory=dict)
    resamples: Resamples = field(default_factory=list)
    gam: GamFit | None = None
    comparison: Comparison | None = None
    signal_p: float | None = None
    scan: ScanResult | None = None
    clinical: ClinicalFindings | None = None
    compared: ComparedPatients | None = None

    @property
    def screened(self) -> bool:
        """Only a scan alone does without the screen."""
        return self.scan is None or self.comparison is not None
