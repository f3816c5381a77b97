"""Merging the levels of a factor that are too rare to estimate. The rule looks at no outcome."""

from tcga_cuts.cohort.covariates import MOST_LEVELS
from tcga_cuts.study.clinical.usual_factors import Reading

_FEWEST_PATIENTS = 10
_SMALL_COHORT_SHARE = 0.1


def merge_rare_levels(reading: Reading, fewest_levels: int = 2) -> tuple[Reading, list[str]]:
    """The factor with its rare levels merged, and a phrase for each level that was so made.

    A level is rare with under 10 patients, or under a tenth of them if that is fewer. The rarest joins the
    smaller of its neighbours or, where levels have no order, the next rarest, until none is rare.
    """
    if len(reading.levels) > MOST_LEVELS:  # these are names, not levels
        return reading, []
    sizes = reading.values.value_counts()
    enough = min(_FEWEST_PATIENTS, _SMALL_COHORT_SHARE * sizes.sum())
    groups = [[level] for level in reading.levels]
    totals = [int(sizes[level]) for level in reading.levels]
    while len(groups) > fewest_levels and min(totals) < enough:
        rarest = totals.index(min(totals))
        partners = [at for at in range(len(groups)) if at != rarest]
        if reading.ordered:
            partners = [at for at in partners if abs(at - rarest) == 1]
        first, second = sorted([rarest, min(partners, key=totals.__getitem__)])
        groups[first] += groups.pop(second)
        totals[first] += totals.pop(second)
    if len(groups) == len(reading.levels):
        return reading, []
    labels = [_label(group, reading.ordered) for group in groups]
    renamed = {level: label for group, label in zip(groups, labels, strict=True) for level in group}
    merged = [label for group, label in zip(groups, labels, strict=True) if len(group) > 1]
    return reading._replace(values=reading.values.map(renamed).astype(object), levels=tuple(labels)), merged


def _label(group: list[str], ordered: bool) -> str:
    if len(group) == 1:
        return group[0]
    return f"{group[0]}–{group[-1]}" if ordered else " or ".join(sorted(group))
