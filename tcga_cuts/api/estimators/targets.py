"""A caller's `y` as an outcome."""

from typing import Any, cast, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.numerics.outcomes import Outcome, Response, ResponseFamily, Survival
from tcga_cuts.sources.inputs import Family


def read_target(y: ArrayLike, family: str, rows: int, classes: NDArray[Any] | None = None) -> Outcome:
    """`classes` are a fitted model's two labels; without them, the later of y's own is the case."""
    if family not in get_args(Family):
        raise InputError(f"family cannot be {family!r}. {suggest(str(family), get_args(Family))}")
    target = np.asarray(y)
    if family == "survival" and len(target.dtype.names or ()) != 2:
        raise InputError(
            "y must be a structured array of event and time, as sksurv.util.Surv.from_arrays(event, time) "
            "makes. For another outcome, set family to 'binary', 'count' or 'continuous'."
        )
    if family != "survival" and target.dtype.names:
        raise InputError(f"y is a structured array, but family is '{family}'. Give one value for each row.")
    if target.shape != (rows,):
        raise InputError(f"y has shape {target.shape}; it needs one entry for each of the {rows} rows of X.")
    if family == "survival":
        return _survival(target)
    if family == "binary":
        return Response(_cases(target, classes_of(target) if classes is None else classes), "binary")
    values = _numbers(target, "y")
    if family == "count" and (odd := (values < 0) | (values != np.floor(values))).any():
        raise InputError(f"y holds {values[odd][0]:g}, which is not a count. Use family='continuous'.")
    return Response(values, cast(ResponseFamily, family))


def evident_family(y: ArrayLike) -> Family:
    """The family that y's values leave no doubt about; whole numbers are an InputError."""
    target = np.asarray(y)
    if target.dtype.names:
        return "survival"
    if len(pd.unique(target.ravel())) == 2:
        return "binary"
    values = _numbers(target, "y")
    if ((values >= 0) & (values == np.floor(values))).all():
        raise InputError("y holds whole numbers. Set family to 'count' or 'continuous'.")
    return "continuous"


def classes_of(y: ArrayLike) -> NDArray[Any]:
    """The two labels of a binary y, sorted."""
    if pd.isna(np.asarray(y)).any():
        raise InputError("y has missing values. Leave those rows out.")
    classes = np.unique(y)
    if len(classes) != 2:
        raise InputError(f"A binary y needs two distinct values, but this one has {len(classes)}.")
    return classes


def _cases(target: NDArray[Any], classes: NDArray[Any]) -> Floats:
    if not (known := np.isin(target, classes)).all():
        raise InputError(f"y holds {target[~known][0]}, but the classes are {classes[0]} and {classes[1]}.")
    return (target == classes[1]).astype(np.float64)


def _survival(target: NDArray[Any]) -> Survival:
    """The boolean field is the event; if neither is boolean, the first is, as in scikit-survival."""
    event_field, time_field = sorted(
        target.dtype.names or (), key=lambda name: target.dtype[name].kind != "b"
    )
    event, time = (_numbers(target[name], f"y['{name}']") for name in (event_field, time_field))
    if (odd := ~np.isin(event, (0, 1))).any():
        raise InputError(
            f"y['{event_field}'] is the event, but holds {event[odd][0]:g}. Make it True where the event "
            "happened and False where the patient was censored."
        )
    if (time < 0).any() or not time.any():
        raise InputError(f"y['{time_field}'] holds the time {time.min():g}. Leave such rows out.")
    return Survival(time, event == 1)


def _numbers(target: NDArray[Any], name: str) -> Floats:
    try:
        values = target.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers: {error}.") from None
    if not np.isfinite(values).all():
        raise InputError(f"{name} has missing or infinite values. Leave those rows out.")
    return values
