"""The genes of a pool's scan that its pages show: those named and the best, with curves in each cohort."""

from collections.abc import Sequence

import numpy as np

from tcga_cuts.cohort.matching import GeneIndex
from tcga_cuts.cohort.units import runs_backwards
from tcga_cuts.numerics.scan.genome import OK, STATUSES
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.study.curves.kaplan_meier import group_curves, time_axis
from tcga_cuts.study.curves.printed_cuts import printed_cut
from tcga_cuts.study.intervals import Interval
from tcga_cuts.study.pool.members import Member
from tcga_cuts.study.pool.records import GeneInCohort, PooledGene, PooledScan
from tcga_cuts.study.pool.scan import ScanAcross
from tcga_cuts.study.scan.scanning import FDR

_LISTED, _DRAWN = 15, 3
_MOST_CURVES = 8  # for one gene: the cohorts with most events


def named_genes(names: Sequence[str], members: Sequence[Member]) -> list[str]:
    """The pool's name for each gene of --show, which any one cohort's own identifier may give."""
    if not names:
        return []
    own_names = {
        own: gene for member in members for own, gene in zip(member.own_names, member.genes, strict=True)
    }
    genes = sorted(set(own_names.values()))
    index = GeneIndex(genes, genes)
    return [*dict.fromkeys(own_names.get(name) or genes[index.require(name, "--show")] for name in names)]


def describe_scan(scan: ScanAcross, members: Sequence[Member], named: Sequence[str]) -> PooledScan:
    """The best genes are among those that several cohorts measured."""
    shown = scan.genes.get_indexer(named).tolist()
    ranked = scan.ranked[((scan.status == OK) & (scan.measured_in > 1))[scan.ranked]]
    best = [gene for gene in ranked[:_LISTED].tolist() if gene not in shown]
    drawn, passes = {*shown, *best[:_DRAWN]}, scan.q_value < FDR
    genes = (
        PooledGene(
            gene=scan.genes[gene],
            status=STATUSES[scan.status[gene]] if scan.measured_in[gene] else "constant",
            quantile=float(scan.quantile[gene]),
            p_value=float(scan.p_value[gene]),
            q_value=float(scan.q_value[gene]),
            measured_in=int(scan.measured_in[gene]),
            hazard_ratio=_ratio(*scan.log_ratio[:, gene]),
            i_squared=float(scan.i_squared[gene]),
            is_named=gene in shown,
            cohorts=_in_cohorts(scan, gene, members) if gene in drawn else (),
        )
        for gene in (*shown, *best)
    )
    in_several = int(np.sum(passes & (scan.measured_in > 1)))
    return PooledScan(int(np.sum(scan.status == OK)), int(passes.sum()), in_several, tuple(genes))


def _in_cohorts(scan: ScanAcross, gene: int, members: Sequence[Member]) -> tuple[GeneInCohort, ...]:
    places = np.flatnonzero(np.isfinite(scan.cut[:, gene])).tolist()
    with_curves = sorted(places, key=lambda place: -members[place].events)[:_MOST_CURVES]
    found = []
    for place in places:
        member, cut = members[place], float(scan.cut[place, gene])
        values = member.values(member.genes.get_indexer([scan.genes[gene]]))[:, 0]
        outcome, printed = member.cohort.survival, printed_cut(cut, values[np.isfinite(values)])
        axis, groups = (
            time_axis(outcome, member.cohort.origin.time_unit),
            {"low": values < cut, "high": values >= cut},
        )
        coef, reach = scan.coef[place, gene], Z_95 * scan.se[place, gene]
        is_turned = runs_backwards(member.cohort.expression.unit)
        found.append(
            GeneInCohort(
                cohort=member.name,
                events=member.events,
                cut=f"≤ {-float(printed):.10g}" if is_turned else f"≥ {printed}",
                hazard_ratio=_ratio(coef, coef - reach, coef + reach),
                axis=axis,
                curves=group_curves(outcome, groups, axis) if place in with_curves else (),
            )
        )
    return tuple(found)


def _ratio(value: float, low: float, high: float) -> Interval | None:
    return Interval(value, low, high).exp() if np.isfinite([value, low, high]).all() else None
