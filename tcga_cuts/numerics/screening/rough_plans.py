"""What the rough screen's kernel needs to know of one set of training rows."""

from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.numerics.screening.brier import BrierWeights
from tcga_cuts.numerics.screening.models import CoxModel
from tcga_cuts.numerics.screening.rough_cox import Periods, Sweep
from tcga_cuts.numerics.survival.risk_sets import RiskSets

_FEWEST_PERIODS, _MOST_PERIODS, _TERMS = 6, 24, 5000  # small cohorts need more periods, and can afford them


class RoughPlan(NamedTuple):
    sweep: Sweep
    periods: Periods
    basis: Floats  # rows × terms
    projection: Floats  # terms × rows: gives a gene's coefficients on the basis


def rough_plan(model: CoxModel, places: Ints, rows: int) -> RoughPlan:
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
    return RoughPlan(sweep, periods, _single(spread.T), _single(projection))


def _sweep(sets: RiskSets, places: Ints, risk: Floats, expected: Floats) -> tuple[Sweep, Ints]:
    """Also return each member's entry. Copies of a row share one; a late entrant has another, to leave by."""
    members, stages, size = len(risk), 2 * len(sets.deaths), places.max() + 1
    dead = _dead(sets)
    stage = np.concatenate(
        [2 * sets.first + dead, np.full(len(places) - members, stages), 2 * sets.stop[sets.leavers]]
    )
    keys, entry = np.unique(stage * size + np.append(places, places[sets.leavers]), return_inverse=True)
    columns = np.zeros((4, len(entry)))
    columns[:, :members], columns[1, : len(places)] = (risk, risk, dead, expected), 1
    columns[0, len(places) :] = -risk[sets.leavers]
    deaths = np.flatnonzero(dead)
    own = sets.first[deaths]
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
    return np.arange(len(sets.first)) >= sets.first_death[sets.first]


def _periods(sets: RiskSets, weights: BrierWeights, hazard: Floats, entry: Ints, risk: Floats) -> Periods:
    """In a period, a row's loss is alive × (1 - S)² + dead × S², which is one square and a constant."""
    group, dead = sets.first, _dead(sets)
    block = np.repeat(np.arange(len(sets.blocks) - 1), np.diff(sets.blocks))
    count = int(np.clip(_TERMS // len(risk), _FEWEST_PERIODS, _MOST_PERIODS))

    # A period's error grows with its length and the square of its change in hazard, so even those out.
    earlier = np.append(np.cumsum(hazard[::-1])[::-1], 0.0)
    change = hazard / (1 + earlier[:-1] - earlier[sets.blocks[block + 1]])
    size = np.cbrt((weights.dead + np.roll(weights.dead, -1)) * change**2)
    later = np.append(0.0, np.cumsum(size))
    opening, closing = later[sets.blocks[block]], later[sets.blocks[block + 1]]
    share = (later[:-1] - opening) / np.maximum(closing - opening, np.finfo(float).tiny)
    period = block * count + np.minimum((count * share).astype(np.int64), count - 1)
    edges = np.searchsorted(period, np.arange((block[-1] + 1) * count + 1))

    # Members × periods of their stratum. Sets run backwards in time, so a row is alive in the later-numbered.
    own = block[group, None] * count + np.arange(count)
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
