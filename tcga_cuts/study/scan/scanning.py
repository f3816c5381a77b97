"""The scan of a study: every gene's best cut, a closer look at the best and those named, and the halves."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.scan.effects import Examiner
from tcga_cuts.numerics.scan.genome import OK, GeneScan, log_hazard_ratios, scan_genes
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.scan.search import sort_gene
from tcga_cuts.study.preparation import Study
from tcga_cuts.study.scan.halves import Halves, draw_halves, repeat_on_halves
from tcga_cuts.study.scan.named import named_genes

FDR = 0.05
EXAMINED = 200  # the best genes get a corrected hazard ratio and a shape


@dataclass(frozen=True)
class ScanResult(GeneScan):
    """Arrays have an entry for each of the dataset's columns."""

    coef: Floats  # the log hazard ratio of x >= cut, beside the covariates
    se: Floats
    corrected: Floats  # 3 × genes: the log hazard ratio and its interval; NaN for a gene not examined
    shape: tuple[str, ...]  # step, slope or unclear; empty for a gene not examined
    ranked: Ints  # all columns, from the strongest evidence to the genes that cannot be cut
    named: tuple[int, ...]
    halves: Halves | None

    @property
    def passing(self) -> int:
        """How many genes have a q-value below FDR."""
        return int(np.count_nonzero(self.q_value < FDR))


def scan_study(study: Study, threads: int = 1, also: Iterable[int] = ()) -> ScanResult:
    """Every gene's best cut. The columns in `also` are examined whatever their rank, as those shown are."""
    dataset, outcome, seed = study.dataset, study.cohort.survival, study.settings.seed
    named, values = tuple(named_genes(study)), dataset.values
    scoring, halves = Scoring(outcome, dataset.covariates), draw_halves(dataset, outcome, seed)
    scan = scan_genes(values, scoring, halves, seed=seed, threads=threads)
    coef, se = log_hazard_ratios(values, scan.cut, scoring, threads)
    ranked = np.lexsort((-np.abs(scan.z), scan.p_value))

    corrected, shape = np.full((3, len(coef)), np.nan), [""] * len(coef)
    examiner = Examiner(scoring, seed)
    can_be_cut = scan.status == OK
    passing_p = FDR * max(int(np.sum(scan.q_value < FDR)), 1) / max(int(can_be_cut.sum()), 1)
    for gene in sorted({*ranked[:EXAMINED].tolist(), *named, *also}):
        if can_be_cut[gene]:
            bar = bar_for(scan.z[gene], scan.p_value[gene], FDR if gene in named else passing_p)
            effect = examiner.effect(sort_gene(values[:, gene]), coef[gene], se[gene], bar)
            corrected[:, gene], shape[gene] = (effect.corrected, effect.low, effect.high), effect.shape
    return ScanResult(
        **vars(scan),
        coef=coef,
        se=se,
        corrected=corrected,
        shape=tuple(shape),
        ranked=ranked,
        named=named,
        halves=repeat_on_halves(values, halves, scan.z_in_parts),
    )


def bar_for(z: float, p_value: float, level: float) -> float:
    """Roughly the |z| at which a gene's p-value would be just `level`, as a p-value falls like exp(-z²/2)."""
    return float(np.sqrt(max(z**2 - 2 * np.log(level / p_value), 0)))
