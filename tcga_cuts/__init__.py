"""Prognostic cut-points in gene expression, with honest evidence of what holds on new patients."""

from importlib import import_module
from typing import TYPE_CHECKING

from tcga_cuts.base.errors import DownloadError, InputError, TcgaCutsError
from tcga_cuts.base.version import VERSION

if TYPE_CHECKING:
    from tcga_cuts.api.analysing import analyse, load_cohort
    from tcga_cuts.api.estimators.cutting import Binacox, BiniLasso, MiniLasso
    from tcga_cuts.api.estimators.gam import CoxGAM
    from tcga_cuts.api.estimators.panel import CutPanel
    from tcga_cuts.api.estimators.paths import LassoPath, lasso_path, quantile_candidates
    from tcga_cuts.api.estimators.screen import GeneScreen
    from tcga_cuts.api.marking import marker
    from tcga_cuts.api.models import load_model
    from tcga_cuts.api.pooling import pool

__version__ = VERSION
__all__ = [
    "Binacox",
    "BiniLasso",
    "CoxGAM",
    "CutPanel",
    "DownloadError",
    "GeneScreen",
    "InputError",
    "LassoPath",
    "MiniLasso",
    "TcgaCutsError",
    "analyse",
    "lasso_path",
    "load_cohort",
    "load_model",
    "marker",
    "pool",
    "quantile_candidates",
]

# Imported on first use: scikit-learn and numba take seconds to load, and `tcga-cuts --help` needs neither.
_MODULES = {
    **dict.fromkeys(("analyse", "load_cohort"), "analysing"),
    **dict.fromkeys(("Binacox", "BiniLasso", "MiniLasso"), "estimators.cutting"),
    **dict.fromkeys(("LassoPath", "lasso_path", "quantile_candidates"), "estimators.paths"),
    "load_model": "models",
    "marker": "marking",
    "pool": "pooling",
    "CoxGAM": "estimators.gam",
    "CutPanel": "estimators.panel",
    "GeneScreen": "estimators.screen",
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'tcga_cuts' has no attribute {name!r}")
        return getattr(import_module(f"tcga_cuts.api.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
