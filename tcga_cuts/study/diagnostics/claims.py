"""Which methods may be said to predict. On outcomes without signal, some method is in at most 5% of runs."""

from collections.abc import Mapping

from scipy.special import stdtrit

from tcga_cuts.base.arrays import Floats
from tcga_cuts.study.evaluation.summary import over_folds

_LEVEL = 0.025  # one-sided, as is either end of a 95% interval


def clear_winners(c_index: Mapping[str, Floats], lead: str, clinical: Floats | None = None) -> list[str]:
    """Of methods with their folds' C, those that beat chance, and fold by fold any `clinical` model too.

    The `lead`, named before any result was seen, has half of the 5%. If it fails, the others share the rest.
    """

    def wins(method: str, level: float) -> bool:
        references = (0.5,) if clinical is None else (0.5, clinical)
        return all(_above_zero(c_index[method] - reference, level) for reference in references)

    shared = _LEVEL if wins(lead, _LEVEL) else _LEVEL / max(len(c_index) - 1, 1)
    return [method for method in c_index if wins(method, shared)]


def _above_zero(gains: Floats, level: float) -> bool:
    gain = over_folds(gains)
    widening = stdtrit(gain.folds - 1, level) / stdtrit(gain.folds - 1, _LEVEL)
    return bool(gain.mean - widening * (gain.mean - gain.low) > 1e-12)
