"""Refusing a method whose library is absent, or which cannot follow the study's design."""

from collections.abc import Iterable
from importlib.util import find_spec
from typing import TYPE_CHECKING

from tcga_cuts.base.errors import InputError
from tcga_cuts.methods.table import METHODS

if TYPE_CHECKING:
    from tcga_cuts.numerics.outcomes import Outcome


def require_libraries(methods: Iterable[str]) -> None:
    """Raise an InputError unless every method can be imported. It imports nothing."""
    for name in methods:
        if METHODS[name].from_scikit_survival and find_spec("sksurv") is None:
            raise InputError(
                f"The method '{name}' needs scikit-survival, which is not installed. It comes along only on "
                "Python 3.11 and 3.12 on x86, since elsewhere it needs a C compiler. Install it with "
                f"`pip install scikit-survival` or from conda-forge, or leave {name} out of --methods."
            )


def require_design(methods: Iterable[str], outcome: "Outcome") -> None:
    """Raise an InputError if a method would have to ignore the strata or the delayed entry."""
    stratum, entry = getattr(outcome, "stratum", None), getattr(outcome, "entry", None)
    if stratum is not None and stratum.min() < stratum.max():
        design, remedy = "strata", "give those columns as --covariates"
    elif entry is not None and entry.max() > 0:
        design, remedy = "delayed entry", "compare with ridge"
    else:
        return
    for name in methods:
        if METHODS[name].from_scikit_survival:
            raise InputError(
                f"The method '{name}' cannot allow for {design}, as scikit-survival has no such fit. "
                f"Leave it out of --methods, or {remedy}."
            )
