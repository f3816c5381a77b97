"""The studies, and the points of each that the user's choices ask for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.options.declaring import Group, option, settle
from tcga_cuts.base.options.kinds import Limit, Number, Several, Text, Whole, Word
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.methods.settings import PROTOCOLS, RULES, SPACINGS, Settings
from tcga_cuts.methods.table import CHOICES, METHODS

CUTTING_METHODS = tuple(name for name in CHOICES if METHODS[name].cuts and not METHODS[name].from_all_genes)
CUTS_PER_PREDICTOR = 2
_INNER_FOLDS = 5


@dataclass(frozen=True)
class Recipe:
    """How a synthetic cohort is drawn. A ramp of width 0 is a step."""

    patients: int
    predictors: int = 2
    ramp_width: float = 0.0
    inert_share: float = 0.0


@dataclass(frozen=True)
class Scenario:
    title: str
    axis: str  # the column of the results that it varies
    sizes: tuple[int, ...] = (300, 500, 1000, 2000, 4000)
    predictors: tuple[int, ...] = (2,)
    bins: tuple[int, ...] = (50,)
    candidates: tuple[str, ...] = ("quantile",)
    methods: tuple[str, ...] = ("binilasso", "minilasso", "binacox")
    ramps: bool = False
    inert_share: float = 0.0
    one_step: bool = False


_SENSITIVITY = Scenario(
    "Sensitivity to the candidates, with steps",
    "bins",
    sizes=(4000,),
    bins=(10, 20, 30, 40, 50, 60, 70),
    candidates=SPACINGS,
    methods=("binilasso", "minilasso"),
)
STUDIES = {
    "scenario-1": Scenario("Scenario 1: steps", "patients"),
    "scenario-2": Scenario(
        "Scenario 2: many predictors", "predictors", (1000,), (2, 10, 20, 50, 100), inert_share=0.2
    ),
    "scenario-3": Scenario("Scenario 3: ramps", "patients", ramps=True),
    "scenario-4": Scenario("Scenario 4: ramps, two cuts each", "patients", ramps=True, one_step=True),
    "sensitivity-1": _SENSITIVITY,
    "sensitivity-3": replace(_SENSITIVITY, title="Sensitivity to the candidates, with ramps", ramps=True),
}
_SHORT_NAMES = {str(number): (f"scenario-{number}",) for number in range(1, 5)} | {
    "sensitivity": ("sensitivity-1", "sensitivity-3")
}


_GRID = Group("What to simulate (lists replace each study's own)", ("simulate",), in_pipelines=False)
_FIT = Group("How to fit the simulated cohorts", ("simulate",), in_pipelines=False)
_NAMES = Several(Text(lower_case=True))


class Point(NamedTuple):
    study: str
    design: Recipe
    settings: Settings


@dataclass(frozen=True)
class Simulation:
    """What to simulate. An empty grid or list of methods leaves each study its own."""

    studies: tuple[str, ...] = tuple(STUDIES)
    replicates: int = option(_GRID, Whole(most=100_000), 10, "Per point; the paper has 5000.")
    sizes: tuple[int, ...] = option(
        _GRID, Several(Whole(least=50, most=1_000_000)), (), "Numbers of patients."
    )
    predictors: tuple[int, ...] = option(_GRID, Several(Whole(most=10_000)), (), "Numbers of predictors.")
    bins: tuple[int, ...] = option(_FIT, Several(Whole()), (), "Numbers of candidate cuts per predictor.")
    candidates: tuple[str, ...] = option(_FIT, _NAMES, (), "Their spacing: quantile, equal-width or both.")
    methods: tuple[str, ...] = option(_FIT, _NAMES, (), f"Any of {', '.join(CUTTING_METHODS)}.")
    ramp_width: float = option(_GRID, Number("SD"), 0.5, "The width of a ramp.")
    protocol: str = option(_FIT, Word(*PROTOCOLS), "paper", "How cuts are chosen.")
    max_cuts: int | None = option(
        _FIT, Limit("M|none"), None, "Cuts per predictor; scenario 4 always asks for 2.", otherwise="none"
    )
    rule: str = option(_FIT, Word(*RULES), "1se", "The best lambda, or the largest within one SE.")
    seed: int = option(_GRID, Whole(least=0), 0, "Seeds the cohorts and folds.")

    def __post_init__(self) -> None:
        settle(self)
        _check_names("study", self.studies, [*STUDIES, *_SHORT_NAMES])
        _check_names("spacing of candidates", self.candidates, SPACINGS)
        _check_names("cut-point method", self.methods, CUTTING_METHODS)
        named = {full for name in self.studies for full in _SHORT_NAMES.get(name, (name,))}
        object.__setattr__(self, "studies", tuple(name for name in STUDIES if name in named))
        if not self.ramp_width:
            raise InputError(f"ramp-width is {self.ramp_width}; it must be a number above 0.")
        self.points()  # Settings checks the rest

    def points(self) -> list[Point]:
        """Every combination of a study, a kind of cohort and settings that is to be simulated."""
        return [point for name in self.studies for point in self._points_of(name)]

    def _points_of(self, name: str) -> Iterator[Point]:
        study = STUDIES[name]
        axes = "sizes", "predictors", "bins", "candidates"
        grids = [sorted(set(getattr(self, axis) or getattr(study, axis))) for axis in axes]
        for patients, predictors, bins, candidates in product(*grids):
            design = Recipe(patients, predictors, self.ramp_width if study.ramps else 0.0, study.inert_share)
            settings = Settings(
                protocol=self.protocol,
                methods=self.methods or study.methods,
                max_cuts=CUTS_PER_PREDICTOR if study.one_step else self.max_cuts,
                limit="one-step" if study.one_step else "at-most",
                top=None,
                bins=bins,
                candidates=candidates,
                rule=self.rule,
                inner_folds=_INNER_FOLDS,
                bootstrap=0,
                seed=self.seed,
            )
            yield Point(name, design, settings)


def _check_names(kind: str, names: Sequence[str], known: Sequence[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"There is no {kind} '{name}'. {suggest(name, known)}")
