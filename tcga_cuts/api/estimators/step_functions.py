"""A patient's survival curve as a function of time, which is the same on every platform."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tcga_cuts.base.arrays import Floats

try:  # so that code which asks for scikit-survival's class accepts ours
    from sksurv.functions import StepFunction as _Base
except ImportError:
    _Base = object


class StepFunction(_Base):
    """f(t) = a × y[i] + b for x[i] ≤ t < x[i + 1], on the `domain` from the first to the last of x."""

    def __init__(self, x: Floats, y: Floats) -> None:
        self.x, self.y, self.a, self.b = x, y, 1.0, 0.0

    @property
    def domain(self) -> tuple[float, float]:
        return float(self.x[0]), float(self.x[-1])

    def __call__(self, x: ArrayLike) -> Any:
        """A number for a time, and an array of the same shape for an array of times."""
        times, (first, last) = np.asarray(x, dtype=np.float64), self.domain
        if not np.all((first <= times) & (times <= last)):
            raise ValueError(f"Times must lie within the follow-up, from {first:g} to {last:g}.")
        return self.a * self.y[np.searchsorted(self.x, times, side="right") - 1] + self.b

    def __eq__(self, other: object) -> bool:
        return all(np.array_equal(getattr(self, name), getattr(other, name, np.nan)) for name in "xyab")

    def __repr__(self) -> str:
        return f"StepFunction(x={self.x!r}, y={self.y!r}, a={self.a!r}, b={self.b!r})"


def step_functions(times: Floats, curves: Floats) -> NDArray[np.object_]:
    """A StepFunction for each row of `curves` (patients × times), which is 1 before the first time."""
    if times[0] > 0:
        times, curves = np.append(0.0, times), np.insert(curves, 0, 1.0, axis=1)
    functions = np.empty(len(curves), dtype=object)
    functions[:] = [StepFunction(times, curve) for curve in curves]
    return functions
