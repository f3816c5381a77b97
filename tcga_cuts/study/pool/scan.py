"""The scan across cohorts: one cut for each gene, at the same quantile in every cohort that measured it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from tcga_cuts.base import progress
from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.pooling import pool
from tcga_cuts.numerics.scan.genome import OK, log_hazard_ratios, q_values, scan_genes
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.scan.tails import SearchNull
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.study.pool.members import Member

_CELLS_PER_BLOCK = 1 << 23


@dataclass(frozen=True)
class ScanAcross:
    """An entry for each gene, or cohorts × genes. Figures are NaN where there is none."""

    genes: pd.Index
    status: Ints  # positions in the scan's STATUSES
    measured_in: Ints  # the cohorts in which it varies
    quantile: Floats  # the high group has at least this share of its cohort below it
    z: Floats
    p_value: Floats
    q_value: Floats
    log_ratio: Floats  # 3 × genes: the random-effects mean of `coef`, and its limits
    i_squared: Floats
    cut: Floats  # cohorts × genes: the least value in the high group
    coef: Floats
    se: Floats

    @property
    def ranked(self) -> Ints:
        """From the strongest evidence to the genes that cannot be cut."""
        return np.lexsort((-np.abs(self.z), self.p_value))


def scan_across(members: Sequence[Member], genes: pd.Index, seed: int, threads: int) -> ScanAcross:
    """By the log-rank statistic stratified by cohort, with each cohort's covariates its own."""
    outcome = stacked_outcome([member.cohort.survival for member in members])
    together = Scoring(outcome, block_diag(*(member.covariates for member in members)))
    null = SearchNull(together.scores(), int(outcome.event.sum()), seed)
    alone = [Scoring(member.cohort.survival, member.covariates) for member in members]
    columns = np.array([member.genes.get_indexer(genes) for member in members])
    status, measured_in = np.zeros((2, len(genes)), dtype=np.int64)
    quantile, z, p_value = np.full((3, len(genes)), np.nan)
    cut, coef, se = np.full((3, *columns.shape), np.nan)

    # Genes that the same cohorts measured share their scores, so they are taken together.
    blocks = np.array_split(np.lexsort(columns >= 0), 1 + len(genes) * len(outcome) // _CELLS_PER_BLOCK)
    with progress.task("Scanning", len(genes)) as advance, progress.shown_by(None):
        for block in blocks:
            values = [_values(member, own[block]) for member, own in zip(members, columns, strict=True)]
            shares = [share_strictly_below(own) for own in values]
            found = scan_genes(np.vstack(shares), together, null=null, threads=threads)
            status[block], quantile[block], z[block], p_value[block] = (
                found.status,
                found.cut,
                found.z,
                found.p_value,
            )
            for place, own in enumerate(shares):
                measured_in[block] += ~np.isnan(own).all(axis=0)
                is_high = own >= found.cut.astype(own.dtype)
                divides = is_high.any(axis=0) & (own < found.cut.astype(own.dtype)).any(axis=0)
                cut[place, block[divides]] = np.where(is_high, values[place], np.inf).min(axis=0)[divides]
                cuts = np.where(divides, found.cut, np.nan)
                coef[place, block], se[place, block] = log_hazard_ratios(own, cuts, alone[place], threads)
            advance(len(block))
    log_ratio, i_squared = _pooled(coef, se, status == OK)
    return ScanAcross(
        genes,
        status,
        measured_in,
        quantile,
        z,
        p_value,
        q_values(p_value),
        log_ratio,
        i_squared,
        cut,
        coef,
        se,
    )


def stacked_outcome(outcomes: Sequence[Survival]) -> Survival:
    """All the patients, with strata of each cohort's own, so that units of time need not agree."""
    strata, first = [], 0
    for own in outcomes:
        codes = np.zeros(len(own), dtype=np.int64) if own.stratum is None else own.stratum
        strata.append(first + codes)
        first += int(codes.max()) + 1
    entries = [np.zeros(len(own)) if own.entry is None else own.entry for own in outcomes]
    return Survival(
        np.concatenate([own.time for own in outcomes]),
        np.concatenate([own.event for own in outcomes]),
        np.concatenate(entries) if any(own.entry is not None for own in outcomes) else None,
        np.concatenate(strata),
    )


def share_strictly_below(values: Floats) -> Floats:
    """Patients × genes: the share of the measured patients with a lower value. NaN if a gene never varies."""
    columns = np.ascontiguousarray(values.T)
    order = np.argsort(columns, axis=1)
    ordered = np.take_along_axis(columns, order, axis=1)
    below = np.zeros(ordered.shape, dtype=np.float32)
    below[:, 1:] = (ordered[:, 1:] > ordered[:, :-1]) * np.arange(1, len(values), dtype=np.float32)
    np.maximum.accumulate(below, axis=1, out=below)
    is_measured = ~np.isnan(ordered) & (below[:, -1:] > 0)
    below /= np.maximum(is_measured.sum(axis=1, keepdims=True), 1).astype(np.float32)
    shares = np.empty_like(below)
    np.put_along_axis(shares, order, np.where(is_measured, below, np.nan), axis=1)
    return shares.T


def _values(member: Member, columns: Ints) -> Floats:
    present = member.values(columns[columns >= 0])
    values = np.full((len(columns), len(member.rows)), np.nan, dtype=present.dtype).T
    values[:, columns >= 0] = present
    return values


def _pooled(coef: Floats, se: Floats, is_cut: np.ndarray) -> tuple[Floats, Floats]:
    """A gene with an estimate in one cohort keeps that cohort's interval, and has no I²."""
    log_ratio, i_squared = np.full((3, coef.shape[1]), np.nan), np.full(coef.shape[1], np.nan)
    usable = np.isfinite(coef) & np.isfinite(se) & (se > 0)
    for gene in np.flatnonzero(is_cut & usable.any(axis=0)):
        values, errors = coef[usable[:, gene], gene], se[usable[:, gene], gene]
        if len(values) == 1:
            log_ratio[:, gene] = values[0] + np.array([0, -Z_95, Z_95]) * errors[0]
        else:
            found = pool(values, errors)
            log_ratio[:, gene], i_squared[gene] = (found.value, found.low, found.high), found.i_squared
    return log_ratio, i_squared
