"""The table of methods, in the order in which they are shown. No result ever changes that order.

Each fitting function is imported when first used, so that `--help` stays quick.
"""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, NamedTuple


class Method(NamedTuple):
    label: str
    colour: str  # from palettes that colour-blind readers can tell apart
    function: str
    sentence: str = ""  # for the report; settings fill its fields
    citation: str = ""
    options: tuple[str, ...] = ()  # the settings that it obeys, of those that not every method does
    default_under: tuple[str, ...] = ()  # protocols
    cuts: bool = True
    any_outcome: bool = False  # binary, count and continuous as well as survival
    chosen_by_user: bool = True
    saved: bool = True  # a comparator is only compared with
    from_all_genes: bool = False  # it starts from the model of all genes, and not from the screen
    from_scikit_survival: bool = False  # which may be absent, and knows neither strata nor delayed entry

    @property
    def fit(self) -> Callable[..., Any]:
        """The function that takes a Split, and returns a Fit or a Comparator."""
        return resolve_name(f"tcga_cuts.methods.{self.function}")

    @property
    def resampled(self) -> bool:
        """Whether the stability of its cuts is measured."""
        return "bootstrap" in self.options


_BOTH = ("nested", "paper")
_TUNED = ("inner_folds", "rule", "weights")
_ONE_CUT = (*_TUNED, "min_share", "bootstrap")
_CANDIDATES = ("inner_folds", "weights", "min_share", "max_cuts", "candidates")
_STEPS = (*_CANDIDATES, "bootstrap", "bins", "boundary_terms")
_SAFARI = "Safari, Helisaz and Loewen, 2025"
_POELSTERL = "Pölsterl, 2020"

METHODS = {
    "ridge-all": Method(
        "Ridge, all genes",
        "#332288",
        "ridge_all:fit_ridge_all",
        "A ridge Cox model of the ranks of all expressed genes, with the penalty of best Laplace evidence, "
        "measured how well expression predicts at all.",
        options=("weights",),
        default_under=("nested",),
        cuts=False,
        from_all_genes=True,
    ),
    "panel": Method(
        "Panel",
        "#882255",
        "panel:fit_panel",
        "Where a permutation test found signal, a panel of up to {panel_size} cuts was fitted greedily to "
        "the score of a ridge Cox model of all genes. Each cut counts one point, and the hazard ratio per "
        "point comes from patients held out in {inner_folds} inner folds.",
        "Paul, Bair, Hastie and Tibshirani, 2008",
        options=(*_CANDIDATES, "panel_size"),
        default_under=("nested",),
        from_all_genes=True,
    ),
    "binilasso": Method(
        "biniLasso",
        "#0072B2",
        "binilasso:fit_binilasso",
        "In biniLasso, a lasso chose among indicators of expression at or above each candidate cut.",
        _SAFARI,
        options=(*_STEPS, "rule", "limit"),
        default_under=_BOTH,
        any_outcome=True,
    ),
    "minilasso": Method(
        "miniLasso",
        "#D55E00",
        "minilasso:fit_minilasso",
        "In miniLasso, a non-negative lasso chose among the leave-one-out predictions of each candidate "
        "cut, from {stage_one} univariate fits.",
        _SAFARI,
        options=(*_STEPS, "rule", "limit", "stage_one"),
        default_under=_BOTH,
        any_outcome=True,
    ),
    "binacox": Method(
        "binacox",
        "#CC79A7",
        "binacox:fit_binacox",
        "binacox used a total-variation penalty, tuned by the held-out likelihood of a refit under the "
        "one-standard-error rule.",
        "Bussy et al., 2022",
        options=_STEPS,
    ),
    "median": Method(
        "Median split",
        "#E69F00",
        "single_cuts:fit_median",
        "For the median split, each gene was cut at its median, and a lasso chose among the genes.",
        options=_ONE_CUT,
        default_under=_BOTH,
        any_outcome=True,
    ),
    "maxstat": Method(
        "Max log-rank",
        "#56B4E9",
        "single_cuts:fit_maxstat",
        "For the maximally selected log-rank, each gene was cut where that statistic was largest, and a "
        "lasso chose among the genes.",
        "Lausen and Schumacher, 1992",
        options=_ONE_CUT,
    ),
    "ridge": Method(
        "Ridge",
        "#009E73",
        "uncut:fit_ridge",
        "Ridge Cox regression of the screened genes showed what cutting them costs.",
        options=_TUNED,
        default_under=_BOTH,
        cuts=False,
    ),
    "lasso": Method(
        "Lasso",
        "#999933",
        "lasso:fit_lasso",
        "A lasso Cox model of the screened genes, uncut, was fitted with scikit-survival's Coxnet.",
        _POELSTERL,
        options=_TUNED,
        cuts=False,
        saved=False,
        from_scikit_survival=True,
    ),
    "forest": Method(
        "Random forest",
        "#117733",
        "forest:fit_forest",
        "A random survival forest of the screened genes was grown with scikit-survival. Its leaf size, and "
        "the hazard ratio of its score, came from patients held out in {inner_folds} inner folds.",
        _POELSTERL,
        options=("inner_folds", "weights"),
        cuts=False,
        saved=False,
        from_scikit_survival=True,
    ),
    "cgam": Method(
        "Cox-GAM",
        "#000000",
        "uncut:fit_cgam",
        "The reference was a Cox model with a penalised spline for each screened gene (Cox-GAM).",
        cuts=False,
        chosen_by_user=False,
        saved=False,
    ),
    "clinical": Method(
        "Clinical only",
        "#777777",
        "uncut:fit_clinical",
        "A model of the covariates alone showed what the genes add.",
        cuts=False,
        any_outcome=True,
        chosen_by_user=False,
    ),
}

CHOICES = tuple(name for name, method in METHODS.items() if method.chosen_by_user)


def default_methods(protocol: str) -> tuple[str, ...]:
    """The names of the methods that a protocol runs unless others are named."""
    return tuple(name for name, method in METHODS.items() if protocol in method.default_under)
