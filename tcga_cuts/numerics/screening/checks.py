"""What the screen asks of its input."""

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.numerics.outcomes import Outcome, Response, Survival


def check_options(top: int, scale: str, threads: int) -> None:
    """Raise an InputError unless the screen can obey these."""
    if top < 1:
        raise InputError(f"The number of genes to keep must be at least 1, not {top}.")
    if scale not in ("values", "ranks"):
        raise InputError(f"Genes are screened on 'values' or 'ranks', not {scale!r}.")
    if threads < 1:
        raise InputError(f"The number of threads must be at least 1, not {threads}.")


def readable(values: Floats, samples: int) -> Floats:
    """A read-only view, so that arrays and memory maps share one compiled kernel."""
    view = np.asarray(values).view()
    if view.ndim != 2 or len(view) != samples:
        raise InputError(
            f"The expression matrix has shape {view.shape}; it needs a row for each of the "
            f"{samples} outcomes and a column for each gene."
        )
    if view.dtype not in (np.float32, np.float64):
        view = view.astype(np.float64)
    view.flags.writeable = False
    return view


def training_rows(rows: Ints | None, samples: int) -> Ints:
    """`rows` as checked positions among the `samples`; all of them for None."""
    rows = np.arange(samples) if rows is None else np.asarray(rows)
    if rows.size == 0:
        raise InputError("There are no patients to screen genes on.")
    if rows.ndim != 1 or rows.dtype.kind not in "iu" or rows.min() < 0 or rows.max() >= samples:
        raise InputError(f"Training rows must be a list of positions from 0 to {samples - 1}.")
    return rows.astype(np.intp)


def check_training(outcome: Outcome, covariates: Floats) -> None:
    """Raise an InputError unless a model can be fitted to these training rows."""
    if not np.isfinite(covariates).all():
        raise InputError("A covariate is missing or infinite. Fill it in, or leave such patients out.")
    if isinstance(outcome, Survival):
        _check_survival(outcome)
    else:
        _check_response(outcome)


def _check_survival(outcome: Survival) -> None:
    usable = np.isfinite(outcome.time) & (outcome.time >= 0)
    if not usable.all():
        raise InputError(f"A survival time is {outcome.time[~usable][0]:g}. Leave such patients out.")
    if not outcome.time.any():
        raise InputError("Every survival time is zero. Check the time column.")
    if not outcome.event.any():
        raise InputError(
            f"None of the {len(outcome)} patients had an event, so genes cannot be screened. "
            "Check the event column and its coding."
        )


def _check_response(outcome: Response) -> None:
    value = outcome.value
    usable = np.isfinite(value)
    if outcome.family != "continuous":
        usable &= np.isin(value, (0, 1)) if outcome.family == "binary" else value >= 0
    if not usable.all():
        raise InputError(f"A {outcome.family} outcome cannot be {value[~usable][0]:g}. Check its column.")
    if value.min() == value.max():
        raise InputError(
            f"The outcome is {value[0]:g} for all {len(value)} patients, so genes cannot be screened. "
            "Check its column."
        )
