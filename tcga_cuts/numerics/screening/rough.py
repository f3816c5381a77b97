"""Every gene's AIC and IBS to a few digits, for several sets of training rows in one pass over the matrix.

These are real fits in float32, not score statistics, which one huge value can hide a gene from. A repeated
row is read once, and the Brier score's time axis is cut into a few periods of equal fall in survival.

With covariates there are two estimates, both with the null model as an offset. One fits the gene itself, and
suits skewed genes. The other fits what the covariates leave of it, and suits genes that they largely explain.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.numerics.screening.brier import BrierWeights
from tcga_cuts.numerics.screening.cox import opens_block
from tcga_cuts.numerics.screening.lanes import WIDTH
from tcga_cuts.numerics.screening.models import CoxModel
from tcga_cuts.numerics.screening.ranks import rank_tiles
from tcga_cuts.numerics.screening.rough_cox import Periods, Sweep, rough_fits
from tcga_cuts.numerics.screening.status import Status
from tcga_cuts.numerics.screening.tiles import each_block, empty_tiles, read_tiles
from tcga_cuts.numerics.survival.risk_sets import RiskSets

_TILES = 15  # in a block: odd, so that a tile's rows do not compete for the same lines of the cache
_PERIODS = 8


class _Plan(NamedTuple):
    sweep: Sweep
    periods: Periods
    basis: Floats  # rows × terms
    projection: Floats  # terms × rows: a gene's coefficients on the basis


def rough_scores(values: Floats, models: Sequence[CoxModel], ranked: bool, threads: int) -> list[Floats]:
    """For each model, criteria × estimates × genes, up to a constant. Each depends on its own rows alone.

    A gene that the screen's filters drop is infinite, and one whose fit cannot be trusted is NaN.
    """
    rows, genes = np.unique(np.concatenate([model.rows for model in models])), values.shape[1]
    places = [np.searchsorted(rows, model.rows) for model in models]
    plans = [_plan(model, own, len(rows)) for model, own in zip(models, places, strict=True)]
    scores = [np.empty((2, 2 if plan.basis.size else 1, genes), dtype=np.float32) for plan in plans]

    def score_block(first: int, count: int) -> None:
        block = empty_tiles(len(rows), _TILES, dtype=np.float32).reshape(len(rows), -1)
        as_given = not ranked and _copy(values[rows, first : first + count], block)
        for model, own, plan, out in zip(models, places, plans, scores, strict=True):
            if not as_given:
                block[:] = 0
                block[own] = _prepared(values, model.rows, first, ranked)
            out[:, 0, first : first + count] = direct = rough_fits(block, plan.sweep, plan.periods)[:, :count]
            if plan.basis.size:
                left = rough_fits(block - plan.basis @ (plan.projection @ block), plan.sweep, plan.periods)
                out[:, 1, first : first + count] = np.where(np.isinf(direct), np.inf, left[:, :count])

    each_block(score_block, genes, _TILES * WIDTH, threads)
    return [own if model.weights else own[:1] for model, own in zip(models, scores, strict=True)]


def _copy(values: Floats, block: Floats) -> bool:
    """False if a value is missing, or float32 cannot hold it."""
    block[:, values.shape[1] :] = 0
    try:
        with np.errstate(over="raise", under="raise"):
            block[:, : values.shape[1]] = values
    except FloatingPointError:
        return False
    return bool(np.isfinite(np.ones(len(block), dtype=np.float32) @ block).all())


def _prepared(values: Floats, rows: Ints, first: int, ranked: bool) -> Floats:
    """Rows × genes as the exact screen sees them, with zeros for those that it drops."""
    tiles = empty_tiles(_TILES, len(rows))
    status = read_tiles(values, rows, first, tiles)
    if ranked:
        rank_tiles(tiles, status)
    else:
        tiles *= np.exp2(-np.frexp(np.abs(tiles).max(axis=1, keepdims=True))[1].astype(np.float64))
    genes = tiles.transpose(1, 0, 2).astype(np.float32, order="C").reshape(len(rows), -1)
    genes[:, status.ravel() != Status.OK] = 0
    return genes


def _plan(model: CoxModel, places: Ints, rows: int) -> _Plan:
    """`places` says where each of the model's rows is among the block's `rows`."""
    sets, members = model.sets, np.arange(len(model.sets.members))
    eta, basis = (
        (model.joint.null_eta, model.joint.basis) if model.joint else (0.0 * members, np.empty((0, 0)))
    )
    risk = np.exp(eta - sets.by_block(np.maximum, eta))
    risk *= sets.by_block(np.add, np.ones(len(risk))) / sets.by_block(np.add, risk)
    totals = sets.sums(risk)
    group = np.repeat(np.arange(len(totals)), np.diff(sets.bounds))
    dead = members >= sets.first_death[group]

    # An entry joins a set or, with a negative weight, leaves it. Copies of a censored row share one.
    member = np.append(members, sets.leavers)
    stage = np.append(2 * group + dead, 2 * sets.stop[sets.leavers])
    name = np.append(np.where(dead, members, places[members]), places[sets.leavers])
    keys, first, entry = np.unique(
        stage * (rows + len(places)) + name, return_index=True, return_inverse=True
    )
    edges = np.searchsorted(keys // (rows + len(places)), np.arange(2 * len(totals) + 1))
    weight = np.bincount(entry, np.append(risk, -risk[sets.leavers]))
    distinct, copies = np.unique(places, return_counts=True)
    sweep = Sweep(distinct, _single(copies), places[member[first]], _single(weight), edges, opens_block(sets))

    periods = Periods.none()
    if model.weights:
        periods = _periods(sets, model.weights, sets.deaths / totals, group, dead, entry, risk[first])
    spread, projection = np.zeros((2, len(basis), rows))
    if len(basis):
        hazard = sets.deaths / totals
        shared = np.array([sets.exposure(own) for own in sets.sums(risk * basis) * hazard / totals])
        curved = risk * (basis * sets.exposure(hazard) - shared)  # the null model's Hessian times the basis
        np.add.at(projection.T, places[members], (np.linalg.pinv(curved @ basis.T, 1e-6) @ curved).T)
        spread[:, places[members]] = basis
    return _Plan(sweep, periods, _single(spread.T), _single(projection))


def _periods(
    sets: RiskSets, weights: BrierWeights, hazard: Floats, group: Ints, dead: Bools, entry: Ints, risk: Floats
) -> Periods:
    """In a period, a row's loss is alive × (1 - S)² + dead × S², which is one square and a constant."""
    block = np.repeat(np.arange(len(sets.blocks) - 1), np.diff(sets.blocks))
    earlier = np.append(np.cumsum(hazard[::-1])[::-1], 0.0)
    fallen = -np.expm1(earlier[sets.blocks[block + 1]] - earlier[:-1])
    step = np.clip((_PERIODS * (1 - fallen / fallen[sets.blocks[block]])).astype(np.int64), 0, _PERIODS - 1)
    period = block * _PERIODS + step
    edges = np.searchsorted(period, np.arange((block[-1] + 1) * _PERIODS + 1))

    # Members × periods of their stratum. Sets run backwards in time, so a row is alive in the later-numbered.
    own = block[group, None] * _PERIODS + np.arange(_PERIODS)
    start, end = edges[own], edges[own + 1]
    until = np.clip((group + dead)[:, None], start, end)
    alive_sum, dead_sum = np.append(0.0, np.cumsum(weights.alive)), np.append(0.0, np.cumsum(weights.dead))
    alive = alive_sum[end] - alive_sum[until]
    alive -= (own == period[group, None]) * np.where(dead, 0.0, weights.unobserved)[:, None]
    total = alive + (dead * weights.death[group])[:, None] * (dead_sum[until] - dead_sum[start])

    counted = total > 0
    keys, term = np.unique((own * len(risk) + entry[:, None])[counted], return_inverse=True)
    weight = np.bincount(term, total[counted])
    length = np.bincount(period, weights.dead)[period]
    return Periods(
        edges,
        _single(weights.dead / np.where(length > 0, length, 1.0)),
        np.searchsorted(keys // len(risk), np.arange(len(edges))),
        keys % len(risk),
        _single(
            np.column_stack([risk[keys % len(risk)], weight, np.bincount(term, alive[counted]) / weight])
        ),
    )


def _single(values: Floats) -> Floats:
    return np.ascontiguousarray(values, dtype=np.float32)
