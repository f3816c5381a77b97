"""The table of methods. Each fitting function is imported when first used, so that `--help` stays quick."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, NamedTuple


class Method(NamedTuple):
    label: str
    colour: str  # Okabe and Ito's palette, which colour-blind readers can tell apart
    function: str
    cuts: bool = True
    any_outcome: bool = False  # binary, count and continuous as well as survival
    chosen_by_user: bool = True

    @property
    def fit(self) -> Callable[..., Any]:
        return resolve_name(f"tcga_cuts.methods.{self.function}")


METHODS = {
    "binilasso": Method("biniLasso", "#0072B2", "binilasso:fit_binilasso", any_outcome=True),
    "minilasso": Method("miniLasso", "#D55E00", "minilasso:fit_minilasso", any_outcome=True),
    "binacox": Method("binacox", "#CC79A7", "binacox:fit_binacox"),
    "median": Method("Median split", "#E69F00", "single_cuts:fit_median", any_outcome=True),
    "maxstat": Method("Max log-rank", "#56B4E9", "single_cuts:fit_maxstat"),
    "ridge": Method("Ridge", "#009E73", "uncut:fit_ridge", cuts=False),
    "cgam": Method("Cox-GAM", "#000000", "uncut:fit_cgam", cuts=False, chosen_by_user=False),
    "clinical": Method(
        "Clinical only",
        "#777777",
        "uncut:fit_clinical",
        cuts=False,
        any_outcome=True,
        chosen_by_user=False,
    ),
}

CHOICES = tuple(name for name, method in METHODS.items() if method.chosen_by_user)
