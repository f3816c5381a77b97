"""The tables of `pool`, by the names of their files."""

import numpy as np
import pandas as pd

from tcga_cuts.numerics.scan.genome import STATUSES
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.output.clinical_tables import added_value_frame
from tcga_cuts.output.tables import RATIO, limits
from tcga_cuts.study.pool.pooling import Pool

POOL_TABLES = ("left_out", "cross", "scan", "scan_cohorts", "added_value", "scores", "excluded")
_C_INDEX = ("c_index", "c_low", "c_high")


def pool_tables(pool: Pool) -> dict[str, pd.DataFrame]:
    """There is no added value unless some cohort has a clinical factor."""
    tables = {
        "left_out": _left_out(pool),
        "cross": _cross(pool),
        "scan": _scan(pool),
        "scan_cohorts": _scan_by_cohort(pool),
        "scores": _scores(pool),
        "excluded": _excluded(pool),
    }
    if added := {
        own.name: added_value_frame(own.added_value) for own in pool.findings.cohorts if own.added_value
    }:
        tables["added_value"] = pd.concat(added, names=["cohort"]).reset_index(level=0).reset_index(drop=True)
    return tables


def _left_out(pool: Pool) -> pd.DataFrame:
    rows = (
        {"cohort": own.name, "method": method, "n": own.patients, "events": own.events}
        | limits(_C_INDEX, c_index)
        | {"shared_genes": own.shared_genes, "runs_backwards": own.runs_backwards}
        for own in pool.findings.cohorts
        for method, c_index in own.c_index.items()
    )
    columns = ["cohort", "method", "n", "events", *_C_INDEX, "shared_genes", "runs_backwards"]
    return pd.DataFrame(rows, columns=columns)


def _cross(pool: Pool) -> pd.DataFrame:
    cohorts = pool.findings.cohorts
    rows = (
        {"model_from": source.name, "cohort": own.name} | limits(_C_INDEX, own.by_cohort[place])
        for place, source in enumerate(cohorts)
        for own in cohorts
        if own is not source
    )
    return pd.DataFrame(rows, columns=["model_from", "cohort", *_C_INDEX])


def _scan(pool: Pool) -> pd.DataFrame:
    scan = pool.scan
    status = np.where(scan.measured_in > 0, np.array(STATUSES)[scan.status], "constant")
    table = pd.DataFrame(
        {"gene": scan.genes, "cohorts": scan.measured_in, "quantile": scan.quantile.round(6)}
    )
    with np.errstate(over="ignore"):
        table[list(RATIO)] = np.exp(scan.log_ratio.T)
    table = table.assign(
        p_value=scan.p_value, q_value=scan.q_value, i2=scan.i_squared, z=scan.z, status=status
    )
    return table.iloc[scan.ranked].reset_index(drop=True)


def _scan_by_cohort(pool: Pool) -> pd.DataFrame:
    scan = pool.scan
    order, place = np.nonzero(np.isfinite(scan.cut[:, scan.ranked]).T)
    gene = scan.ranked[order]
    coef, se = scan.coef[place, gene], scan.se[place, gene]
    sign = np.array([-1 if own.is_ct else 1 for own in pool.findings.cohorts])
    names = np.array([own.name for own in pool.findings.cohorts], dtype=object)
    table = pd.DataFrame(
        {"gene": scan.genes[gene], "cohort": names[place], "cut": sign[place] * scan.cut[place, gene]}
    )
    with np.errstate(over="ignore", invalid="ignore"):
        table[list(RATIO)] = np.exp(np.column_stack([coef, coef - Z_95 * se, coef + Z_95 * se]))
    return table.assign(coef=coef, se=se)


def _scores(pool: Pool) -> pd.DataFrame:
    parts = (
        pd.DataFrame(
            {
                "cohort": cohort.name,
                "sample": cohort.samples,
                "time": cohort.survival.time,
                "event": cohort.survival.event.astype(int),
                "score": own.score,
                "points": own.points.astype(int),
            }
        )
        for cohort, own in zip(pool.cohorts, pool.scores, strict=True)
    )
    return pd.concat(parts, ignore_index=True)


def _excluded(pool: Pool) -> pd.DataFrame:
    rows = (
        (cohort.name, kind, *entry)
        for cohort in pool.cohorts
        for kind, entries in (("sample", cohort.excluded), ("gene", cohort.expression.excluded_genes))
        for entry in entries
    )
    return pd.DataFrame(rows, columns=["cohort", "kind", "name", "reason", "detail"])
