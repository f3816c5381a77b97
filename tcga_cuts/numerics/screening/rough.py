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
from tcga_cuts.numerics.screening.lanes import WIDTH
from tcga_cuts.numerics.screening.models import CoxModel
from tcga_cuts.numerics.screening.ranks import rank_tiles
from tcga_cuts.numerics.screening.rough_cox import Periods, Sweep, rough_fits
from tcga_cuts.numerics.screening.status import Status
from tcga_cuts.numerics.screening.tiles import each_block, empty_tiles, read_tiles
from tcga_cuts.numerics.survival.risk_sets import RiskSets

_TILES = 15  # in a block: odd, so that a tile's rows do not compete for the same lines of the cache
_PERIODS = 6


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
    sets, members = model.sets, len(model.sets.members)
    eta, basis = (
        (model.joint.null_eta, model.joint.basis) if model.joint else (np.zeros(members), np.empty((0, 0)))
    )
    risk = np.exp(eta - sets.by_block(np.maximum, eta))
    risk *= sets.by_block(np.add, np.ones(members)) / sets.by_block(np.add, risk)
    totals = sets.sums(risk)
    hazard = sets.deaths / totals
    sweep, entry = _sweep(sets, places, risk, risk * sets.exposure(hazard))
    periods = _periods(sets, model.weights, hazard, entry, risk) if model.weights else Periods.none()

    spread, projection = np.zeros((2, len(basis), rows))
    if len(basis):
        shared = np.array([sets.exposure(own) for own in sets.sums(risk * basis) * hazard / totals])
        curved = risk * (basis * sets.exposure(hazard) - shared)  # the null model's Hessian times the basis
        np.add.at(projection.T, places[:members], (np.linalg.pinv(curved @ basis.T, 1e-6) @ curved).T)
        spread[:, places[:members]] = basis
    return _Plan(sweep, periods, _single(spread.T), _single(projection))


def _sweep(sets: RiskSets, places: Ints, risk: Floats, expected: Floats) -> tuple[Sweep, Ints]:
    """Also return each member's entry. Copies of a row share one; a late entrant has another, to leave by."""
    members, stages, size = len(risk), 2 * len(sets.deaths), places.max() + 1
    dead = _dead(sets)
    stage = np.concatenate(
        [2 * _first(sets) + dead, np.full(len(places) - members, stages), 2 * sets.stop[sets.leavers]]
    )
    keys, entry = np.unique(stage * size + np.append(places, places[sets.leavers]), return_inverse=True)
    columns = np.zeros((4, len(entry)))
    columns[:, :members], columns[1, : len(places)] = (risk, risk, dead, expected), 1
    columns[0, len(places) :] = -risk[sets.leavers]
    deaths = np.flatnonzero(dead)
    own = _first(sets)[deaths]
    sweep = Sweep(
        rows=keys % size,
        entries=_single(np.column_stack([np.bincount(entry, column) for column in columns])),
        edges=np.searchsorted(keys // size, np.arange(stages + 1)),
        opens=np.isin(np.arange(stages), 2 * sets.blocks),
        death_stages=2 * own + 1,
        death_shares=_single((deaths - sets.first_death[own] + 1) / sets.deaths[own]),
        typical=places[deaths[np.arange(1, 4) * len(deaths) // 4]],
    )
    return sweep, entry[:members]


def _dead(sets: RiskSets) -> Bools:
    return np.arange(len(_first(sets))) >= sets.first_death[_first(sets)]


def _periods(sets: RiskSets, weights: BrierWeights, hazard: Floats, entry: Ints, risk: Floats) -> Periods:
    """In a period, a row's loss is alive × (1 - S)² + dead × S², which is one square and a constant."""
    group, dead = _first(sets), _dead(sets)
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
    parts = (risk[:, None] * total, total, alive)
    risks, weight, target = (np.bincount(term, part[counted]) for part in parts)
    first_deaths, length = np.append(0, np.cumsum(sets.deaths)), np.bincount(period, weights.dead)[period]
    death_weights = np.zeros(first_deaths[-1])
    death_weights[first_deaths[:-1]] = weights.dead / np.where(length > 0, length, 1.0)
    return Periods(
        death_edges=first_deaths[edges],
        death_weights=_single(death_weights),
        term_edges=np.searchsorted(keys // len(risk), np.arange(len(edges))),
        term_entries=keys % len(risk),
        terms=_single(np.column_stack([risks / weight, weight, target / weight])),
    )


def _single(values: Floats) -> Floats:
    return np.ascontiguousarray(values, dtype=np.float32)


def _first(sets: RiskSets) -> Ints:
    return np.repeat(np.arange(len(sets.deaths)), np.diff(sets.bounds))
