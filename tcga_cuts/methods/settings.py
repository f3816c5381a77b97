"""Every choice that can change a result, checked once for the command line, pipeline files and Python."""

from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.methods.table import CHOICES, default_methods
from tcga_cuts.numerics.solver import MOST_CANDIDATES

WORDS = {
    "protocol": ("nested", "paper"),
    "limit": ("at-most", "exactly", "one-step"),
    "rule": ("min", "1se"),
    "screen_on": ("values", "ranks"),
    "stage_one": ("two-step", "converged"),
    "normalise": ("auto", "cpm", "none"),
}
SPACINGS = ("quantile", "equal-width")

_BY_PROTOCOL = {
    "nested": {
        "methods": default_methods("nested"),
        "inner_folds": 5,
        "min_share": 0.05,
        "screen_on": "values",
        "stage_one": "two-step",
        "normalise": "auto",
    },
    "paper": {
        "methods": default_methods("paper"),
        "inner_folds": 10,
        "min_share": 0.0,
        "screen_on": "values",
        "stage_one": "two-step",
        "normalise": "none",
    },
}
_LEAST = {
    "max_cuts": 1,
    "top": 1,
    "bins": 1,
    "folds": 2,
    "inner_folds": 2,
    "bootstrap": 0,
    "seed": 0,
    "panel_size": 1,
}


@dataclass(frozen=True)
class Settings:
    protocol: str = "nested"
    max_cuts: int | None = 2
    limit: str = "at-most"
    top: int | None = 50  # None keeps every gene
    bins: int = 50
    candidates: str | Path = "quantile"  # a spacing, or a table of genes and cuts
    weights: Path | None = None
    boundary_terms: bool = False
    covariates: tuple[str, ...] = ()
    strata: tuple[str, ...] = ()
    gene_list: Path | None = None
    panel_size: int = 15
    show: tuple[str, ...] = ()  # genes that the scan describes and draws, however they rank
    folds: int = 10
    rule: str = "min"
    bootstrap: int = 100
    seed: int = 0
    # The protocol decides these unless they are given.
    methods: tuple[str, ...] = None  # type: ignore[assignment]
    inner_folds: int = None  # type: ignore[assignment]
    min_share: float = None  # type: ignore[assignment]
    screen_on: str = None  # type: ignore[assignment]
    stage_one: str = None  # type: ignore[assignment]
    normalise: str = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        self._check_word("protocol")
        for name, value in _BY_PROTOCOL[self.protocol].items():
            if getattr(self, name) is None:
                object.__setattr__(self, name, value)
        for name in WORDS:
            self._check_word(name)
        for name in _LEAST:
            self._check_count(name)
        self._check_methods()
        if self.bins > MOST_CANDIDATES:
            raise InputError(f"bins is {self.bins}; the most is {MOST_CANDIDATES}.")
        if not isinstance(self.min_share, Real) or not 0 <= self.min_share < 0.5:
            raise InputError(f"min-share is {self.min_share!r}; it must be from 0 up to, but not, 0.5.")
        if self.max_cuts is None and self.limit != "at-most":
            raise InputError(f"The limit '{self.limit}' needs a number of cuts: set max-cuts.")
        if isinstance(self.candidates, str) and self.candidates not in SPACINGS:
            raise InputError(
                f"candidates is '{self.candidates}', which is neither a spacing nor a file. "
                + suggest(self.candidates, SPACINGS)
            )

    @property
    def nested(self) -> bool:
        return self.protocol == "nested"

    def _check_word(self, name: str) -> None:
        if (value := getattr(self, name)) not in WORDS[name]:
            raise InputError(
                f"{name.replace('_', '-')} cannot be {value!r}. {suggest(str(value), WORDS[name])}"
            )

    def _check_count(self, name: str) -> None:
        value = getattr(self, name)
        if value is None and name in ("max_cuts", "top"):
            return
        if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < _LEAST[name]:
            raise InputError(
                f"{name.replace('_', '-')} is {value!r}; it must be a whole number, {_LEAST[name]} or more."
            )

    def _check_methods(self) -> None:
        methods = tuple(dict.fromkeys(name for name in self.methods if name != "cgam"))  # which always runs
        for name in methods:
            if name not in CHOICES:
                raise InputError(f"There is no method '{name}'. {suggest(name, CHOICES)}")
        if not methods:
            raise InputError(f"Name at least one method: {', '.join(CHOICES)}.")
        object.__setattr__(self, "methods", methods)
