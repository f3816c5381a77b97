"""What the rough screen's kernel needs to know of one set of training rows."""

from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.numerics.screening.brier import BrierWeights
from tcga_cuts.numerics.screening.models import CoxModel
from tcga_cuts.numerics.survival.risk_sets import RiskSets

_FEWEST_PERIODS, _MOST_PERIODS, _TERMS = 6, 24, 5000  # small cohorts need more periods, and can afford them
_LEAST_INFORMATION = 1e-6  # of a direction of the covariates, as a share of the greatest


class Entries(NamedTuple):
    """The training rows, in the order in which they join the risk sets; those in no set come last.

    Copies of a row share an entry. A late entrant has a second one, with a negative risk, to leave by.
    """

    rows: Ints  # of the block
    null_risk: Floats  # this and the next three are summed over the copies
    copies: Floats
    died: Floats
    expected: Floats  # deaths in the null model
    typical: Ints  # three rows of the block that have a death
    patients: float  # the sums of `copies` and of `died`
    deaths: float


class Sweep(NamedTuple):
    """Entries join the risk sets in stages: set g's censored rows are stage 2g, and its deaths 2g + 1."""

    entry_edges: Ints  # of the stages
    opens: Bools  # per stage: whether it begins a block of risk sets, where sums start afresh
    death_edges: Ints  # of the blocks
    stage: Ints  # per death
    share: Floats  # per death: how much of its stage is at risk, as Efron has it


class Covariates(NamedTuple):
    """Combinations of the covariates whose information, in the null model, is the identity."""

    values: Floats  # terms × entries
    times_null_risk: Floats
    observed: Floats  # per term: its sum over the deaths


class Periods(NamedTuple):
    """The Brier score as a sum of terms, weight × (S - target)², with one hazard for each period."""

    death_edges: Ints
    death_weights: Floats  # of the cumulative hazard at each death, in its period's
    term_edges: Ints
    entry: Ints  # per term, as are the rest
    null_risk: Floats
    weight: Floats
    target: Floats

    @classmethod
    def none(cls) -> "Periods":
        start, empty = _unsigned(np.zeros(1, dtype=int)), _single(np.empty(0))
        return cls(start, empty, start, start[:0], empty, empty, empty)


class RoughPlan(NamedTuple):
    entries: Entries
    sweep: Sweep
    covariates: Covariates
    periods: Periods


def rough_plan(model: CoxModel, places: Ints) -> RoughPlan:
    """`places` says where each of the model's rows is among the block's."""
    sets, members = model.sets, len(model.sets.members)
    eta = model.joint.null_eta if model.joint else np.zeros(members)
    risk = np.exp(eta - sets.by_block(np.maximum, eta))
    risk *= sets.by_block(np.add, np.ones(members)) / sets.by_block(np.add, risk)
    hazard = sets.deaths / sets.sums(risk)
    entries, stage, entry = _entries(sets, places, risk, risk * sets.exposure(hazard))
    periods = _periods(sets, model.weights, hazard, entry, risk) if model.weights else Periods.none()
    member_of_row = np.zeros(places.max() + 1, dtype=np.int64)  # for a row in no set, any will do
    member_of_row[places[:members]] = np.arange(members)
    values = _whitened(model)[:, member_of_row[entries.rows]]
    covariates = Covariates(*map(_single, (values, values * entries.null_risk, values @ entries.died)))
    return RoughPlan(entries, _sweep(sets, stage), covariates, periods)


def _whitened(model: CoxModel) -> Floats:
    """Terms × members."""
    members = model.sets.members
    if model.joint is None or not len(model.joint.basis):
        return np.empty((0, len(members)))
    design, eta = np.zeros((len(model.rows), len(model.joint.basis))), np.zeros(len(model.rows))
    design[members], eta[members] = model.joint.basis.T, model.joint.null_eta
    information, directions = np.linalg.eigh(model.likelihood.hessian(design, eta))
    kept = information > _LEAST_INFORMATION * abs(information[-1])
    return (directions[:, kept] / np.sqrt(information[kept])).T @ model.joint.basis


def _entries(sets: RiskSets, places: Ints, risk: Floats, expected: Floats) -> tuple[Entries, Ints, Ints]:
    """Also return each entry's stage, and each member's entry."""
    members, dead = np.arange(len(risk)), _dead(sets)
    outsiders, last_stage = np.arange(len(risk), len(places)), 2 * len(sets.deaths)
    # Stage 2g holds those who leave before set g and its censored rows, and stage 2g + 1 its deaths.
    stage = np.concatenate(
        [2 * sets.first + dead, 2 * sets.stop[sets.leavers], np.full(len(outsiders), last_stage)]
    )
    listed, size = np.concatenate([members, sets.leavers, outsiders]), places.max() + 1
    keys, entry = np.unique(stage * size + places[listed], return_inverse=True)

    def summed(of_members: Floats | Bools, of_leavers: Floats | float = 0, of_outsiders: float = 0) -> Floats:
        rest = np.full(len(sets.leavers), of_leavers), np.full(len(outsiders), of_outsiders)
        return _single(np.bincount(entry, np.concatenate([of_members, *rest])))

    deaths = np.flatnonzero(dead)
    entries = Entries(
        rows=keys % size,
        null_risk=summed(risk, of_leavers=-risk[sets.leavers]),
        copies=summed(np.ones(len(risk)), of_outsiders=1),
        died=summed(dead),
        expected=summed(expected),
        typical=places[deaths[np.arange(1, 4) * len(deaths) // 4]],
        patients=float(len(places)),
        deaths=float(len(deaths)),
    )
    return entries, keys // size, entry[members]


def _sweep(sets: RiskSets, stage: Ints) -> Sweep:
    deaths, stages = np.flatnonzero(_dead(sets)), np.arange(2 * len(sets.deaths) + 1)
    own = sets.first[deaths]
    return Sweep(
        entry_edges=_unsigned(np.searchsorted(stage, stages)),
        opens=np.isin(stages[:-1], 2 * sets.blocks),
        death_edges=np.searchsorted(own, sets.blocks),
        stage=_unsigned(2 * own + 1),
        share=_single((deaths - sets.first_death[own] + 1) / sets.deaths[own]),
    )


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

    counted, entries = total > 0, entry.max() + 1
    keys, term = np.unique((own * entries + entry[:, None])[counted], return_inverse=True)
    parts = (risk[:, None] * total, total, alive)
    risks, weight, target = (np.bincount(term, part[counted]) for part in parts)
    first_deaths, length = np.append(0, np.cumsum(sets.deaths)), np.bincount(period, weights.dead)[period]
    death_weights = np.zeros(first_deaths[-1])
    death_weights[first_deaths[:-1]] = weights.dead / np.where(length > 0, length, 1.0)
    return Periods(
        death_edges=_unsigned(first_deaths[edges]),
        death_weights=_single(death_weights),
        term_edges=_unsigned(np.searchsorted(keys // entries, np.arange(len(edges)))),
        entry=_unsigned(keys % entries),
        null_risk=_single(risks / weight),
        weight=_single(weight),
        target=_single(target / weight),
    )


def _single(values: Floats | Ints) -> Floats:
    return np.ascontiguousarray(values, dtype=np.float32)


def _unsigned(places: Ints) -> Ints:
    """That spares each index in the kernel numba's test for a negative one."""
    return places.astype(np.uint32)
