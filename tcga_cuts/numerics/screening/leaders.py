"""Choosing the best genes: from every gene's score, or from rough scores and a shortlist of exact ones."""

from collections.abc import Callable

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints

# A shortlist is long enough when no winner stood further down the rough order than this share of it.
_SAFE_SHARE = 0.5
_SPARE_PLACES = 20


def leaders(scores: Floats, top: int, usable: Callable[[Ints], Bools]) -> tuple[Ints, Ints]:
    """The usable genes with the lowest `top` scores (of equal ones, the earlier), and those passed over."""
    scored = np.flatnonzero(~np.isnan(scores))
    order = scored[np.argsort(scores[scored], kind="stable")]
    passed = np.zeros(0, dtype=bool)
    while passed.sum() < top and len(passed) < len(order):
        passed = np.append(passed, usable(order[len(passed) : len(passed) * 3 // 2 + top]))
    asked, within = order[: len(passed)], np.cumsum(passed) - passed < top
    return asked[passed & within], asked[~passed & within]


def shortlisted_leaders(
    rough: Floats, exact: Callable[[Ints], Floats], top: int, usable: Callable[[Ints], Bools]
) -> Ints:
    """The union of each criterion's `leaders`, from as few `exact` scores (criteria × genes) as is safe.

    `rough` is criteria × genes: infinite for a gene that cannot be scored, and NaN for one that
    has no trustworthy estimate, which is always scored exactly.
    """
    criteria, genes = rough.shape
    scores, known = np.full((criteria, genes), np.nan), np.zeros(genes, dtype=bool)
    verdicts = np.full(genes, -1)

    def remembered(asked: Ints) -> Bools:
        if len(new := asked[verdicts[asked] < 0]):
            verdicts[new] = usable(new)
        return verdicts[asked] > 0

    unsure: Bools = np.isnan(rough).sum(axis=0) > 0
    rough = np.where(unsure, np.inf, rough)
    available = int(np.isfinite(rough).any(axis=0).sum())
    lengths = np.full(criteria, _safe_length(top + _SPARE_PLACES // 2))
    while True:
        places = np.array([_places(own, length) for own, length in zip(rough, lengths, strict=True)])
        listed = unsure | (places < genes).any(axis=0)
        new = np.flatnonzero(listed & ~known)
        scores[:, new], known[new] = exact(new)[:criteria], True
        winners = [leaders(own, top, remembered)[0] for own in scores]
        needed = [_needed(*own, top, unsure) for own in zip(places, winners, lengths, strict=True)]
        if (lengths >= np.minimum(needed, available)).all():
            return np.unique(np.concatenate(winners))
        lengths = np.maximum(lengths, needed)


def _needed(places: Ints, winners: Ints, length: int, top: int, unsure: Bools) -> int:
    """How long one criterion's list has to be, judging by where the `winners` stood on it."""
    if len(winners) < top:
        return _safe_length(length)
    deepest = int(places[winners[~unsure[winners]]].max(initial=0))
    # A winner that is on another criterion's list alone counts as just past the end of this one.
    return _safe_length(min(deepest, length))


def _safe_length(depth: int) -> int:
    return int(depth / _SAFE_SHARE) + _SPARE_PLACES


def _places(scores: Floats, length: int) -> Ints:
    """Each gene's place from the lowest score, if among the first `length`; else the number of genes."""
    places, last = np.full(len(scores), len(scores)), min(length, len(scores)) - 1
    first = np.flatnonzero((scores <= np.partition(scores, last)[last]) & np.isfinite(scores))
    places[first[np.argsort(scores[first], kind="stable")]] = np.arange(len(first))
    return places
