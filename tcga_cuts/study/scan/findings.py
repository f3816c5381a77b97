"""What a scan found, as the records of scan.json and the columns of scan.csv."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tcga_cuts.cohort.cohort import Exclusion
from tcga_cuts.cohort.normalisation import FEW_READS
from tcga_cuts.numerics.scan.genome import OK, STATUSES
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.study.curves.kaplan_meier import TimeAxis, time_axis
from tcga_cuts.study.curves.printed_cuts import printed_cut
from tcga_cuts.study.preparation import Study
from tcga_cuts.study.scan.drift import Drift, drift_of
from tcga_cuts.study.scan.halves import Halves
from tcga_cuts.study.scan.portraits import Portrait, portrait
from tcga_cuts.study.scan.scanning import EXAMINED, FDR, ScanResult

_LISTED, _DRAWN = 25, 4  # of the best genes
TOO_FEW_READS = "too few reads"


@dataclass(frozen=True)
class ScannedGene:
    """A row of scan.csv. A gene that could be cut has the fields with defaults too."""

    gene: str
    symbol: str
    status: str
    cut: float
    quantile: float
    z: float
    p_value: float
    q_value: float
    hazard_ratio: float
    ci_low: float
    ci_high: float
    corrected_hazard_ratio: float
    corrected_low: float
    corrected_high: float
    shape: str
    rank: int = 0
    printed_cut: str = ""
    missing: int = 0  # patients without a value
    portrait: Portrait | None = None  # of the named genes and the very best
    drift: Drift | None = None  # whether the cut's hazards are proportional


@dataclass(frozen=True)
class ScanFindings:
    genes: int
    scanned: int
    not_scanned: dict[str, int]  # by status
    fdr: float
    passing: int
    below_level: int  # genes whose corrected p is below `fdr`
    examined: int
    halves: Halves | None
    covariates: tuple[str, ...]
    strata: tuple[str, ...]
    competing: bool
    already_screened: bool
    repeated_patients: bool
    expression_unit: str
    time_axis: TimeAxis
    named: tuple[ScannedGene, ...]
    best: tuple[ScannedGene, ...]


def scan_findings(study: Study, scan: ScanResult) -> ScanFindings:
    """The counts over all genes, and a closer description of the best and of those named."""
    cohort, values, table = study.cohort, study.dataset.values, scan_columns(study, scan)
    scoring = Scoring(cohort.survival, study.dataset.covariates)
    axis, cuttable = time_axis(cohort.survival, cohort.origin.time_unit), scan.status == OK
    best = scan.ranked[: min(_LISTED, np.count_nonzero(cuttable))].tolist()
    reasons = [*table["status"][~cuttable], *[TOO_FEW_READS] * len(genes_with_few_reads(study))]
    place = np.argsort(scan.ranked)

    def described(gene: int, drawn: bool) -> ScannedGene:
        row = ScannedGene(**table.iloc[gene].to_dict())
        if not cuttable[gene]:
            return row
        column, cut = values[:, gene], float(scan.cut[gene])
        measured = ~np.isnan(column)
        return replace(
            row,
            rank=int(place[gene]) + 1,
            printed_cut=printed_cut(cut, column),
            missing=int((~measured).sum()),
            drift=drift_of(
                (column[measured] >= cut).astype(float),
                scoring.covariates[measured],
                cohort.survival.take(measured),
            ),
            portrait=portrait(column, cut, scoring, axis) if drawn else None,
        )

    return ScanFindings(
        genes=len(table),
        scanned=int(cuttable.sum()),
        not_scanned=dict(Counter(reasons).most_common()),
        fdr=FDR,
        passing=scan.passing,
        below_level=int(np.count_nonzero(scan.p_value < FDR)),
        examined=EXAMINED,
        halves=scan.halves,
        covariates=tuple(covariate.name for covariate in study.covariates),
        strata=tuple(study.settings.strata),
        competing=cohort.survival.competing is not None,
        already_screened=cohort.origin.already_screened,
        repeated_patients=len(set(cohort.patients)) < len(cohort.samples),
        expression_unit=cohort.expression.unit,
        time_axis=axis,
        named=tuple(described(gene, drawn=True) for gene in scan.named),
        best=tuple(described(gene, gene in best[:_DRAWN] and gene not in scan.named) for gene in best),
    )


def genes_with_few_reads(study: Study) -> list[Exclusion]:
    """Those of a count matrix that were set aside before the scan."""
    return [gene for gene in study.cohort.expression.excluded_genes if gene.reason == FEW_READS]


def scan_columns(study: Study, scan: ScanResult) -> pd.DataFrame:
    """The columns of scan.csv, with a row for each gene in the order of the input."""
    expression, margin = study.cohort.expression, Z_95 * scan.se
    with np.errstate(over="ignore"):
        ratios = np.exp([scan.coef, scan.coef - margin, scan.coef + margin, *scan.corrected])
    names = "hazard_ratio", "ci_low", "ci_high", "corrected_hazard_ratio", "corrected_low", "corrected_high"
    return pd.DataFrame(
        {"gene": expression.genes, "symbol": expression.symbols, "status": np.take(STATUSES, scan.status)}
        | {name: getattr(scan, name) for name in ("cut", "quantile", "z", "p_value", "q_value")}
        | dict(zip(names, ratios, strict=True))
        | {"shape": scan.shape}
    )
