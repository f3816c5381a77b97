"""The options of the analysis: every choice that can change a result once the cohort has been read."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.options.commands import ANALYSING, COMPARING, FITTING, SCREENING
from tcga_cuts.base.options.declaring import Group, option, settle
from tcga_cuts.base.options.kinds import (
    File,
    Limit,
    NamesOrFile,
    Number,
    Several,
    Switch,
    Text,
    Whole,
    Word,
    text_of,
)
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.methods.requirements import require_libraries
from tcga_cuts.methods.table import CHOICES, default_methods
from tcga_cuts.numerics.solver import MOST_CANDIDATES

PROTOCOLS = ("nested", "paper")
NORMALISATIONS = ("auto", "cpm", "none")
SCREEN_SCALES = ("values", "ranks")
RULES = ("min", "1se")
SPACINGS = ("quantile", "equal-width")


class _SpacingOrFile(File):
    def read(self, name: str, value: Any) -> str | Path:
        text = text_of(name, value)
        if text in SPACINGS:
            return text
        if isinstance(value, Path) or Path(text).is_file():
            return Path(text)
        raise InputError(
            f"{name} is '{text}', which is neither a spacing nor a file. {suggest(text, SPACINGS)}"
        )

    def from_folder(self, value: Any, folder: Path) -> Any:
        is_table = value not in SPACINGS and (folder / str(value)).is_file()
        return folder / value if is_table else value


class _Methods(Several):
    def read(self, name: str, value: Any) -> tuple[str, ...]:
        named = dict.fromkeys(super().read(name, value))
        methods = tuple(method for method in named if method != "cgam")  # which always runs
        for method in methods:
            if method not in CHOICES:
                raise InputError(f"There is no method '{method}'. {suggest(method, CHOICES)}")
        if not methods:
            raise InputError(f"Name at least one method: {', '.join(CHOICES)}.")
        require_libraries(methods)
        return methods


class _ColumnsOrNone(Several):
    def read(self, name: str, value: Any) -> tuple[str, ...]:
        columns = super().read(name, value)
        return () if [column.lower() for column in columns] == ["none"] else columns


_ANY = Group("Analysis", ANALYSING)
_SCREEN = Group("Analysis", SCREENING)
_FIT = Group("Analysis", FITTING)


@dataclass(frozen=True)
class Settings:
    """A value of None, where the type has none, asks for the protocol's default."""

    protocol: str = option(
        Group("Analysis", (*SCREENING, "scan")),
        Word(*PROTOCOLS),
        "nested",
        "nested holds on new patients; paper reproduces the publication.",
    )

    # The design
    covariates: tuple[str, ...] = option(
        _ANY, Several(Text()), (), "Clinical columns to adjust for, such as age,stage."
    )
    strata: tuple[str, ...] = option(
        _ANY,
        Several(Text()),
        (),
        "Clinical columns whose levels each get a baseline hazard, such as a batch.",
    )
    compare: tuple[str, ...] | None = option(  # None is those found, and () is none
        Group("Analysis", (*COMPARING, "validate", "pool")),
        _ColumnsOrNone(Text(), "A,B|none"),
        None,
        "Clinical factors that the genes are measured against. They change no model of genes.",
        otherwise="those found of age, stage, grade and sex",
    )

    # The genes
    gene_list: Path | tuple[str, ...] | None = option(
        Group("Genes", (*SCREENING, "scan")),
        NamesOrFile(),
        None,
        "Use only these genes: a list, or another cohort's expression table.",
    )
    normalise: str = option(
        Group("Genes", ANALYSING),
        Word(*NORMALISATIONS),
        "auto",
        "auto makes raw counts into counts per million.",
        paper="none",
    )
    show: tuple[str, ...] = option(
        Group("Genes", (*COMPARING, "scan", "pool")),
        Several(Text(), "GENES"),
        (),
        "Genes to draw beside the best, by symbol or id: CA9,VEGFA.",
    )

    # The screen
    top: int | None = option(_SCREEN, Limit("K|all"), 50, "Genes kept by AIC, and as many by IBS.")
    screen_on: str = option(
        _SCREEN, Word(*SCREEN_SCALES), "values", "Screen on the values as given or on their ranks."
    )

    # The fits
    methods: tuple[str, ...] = option(
        _FIT,
        _Methods(Text(lower_case=True)),
        default_methods("nested"),
        f"Any of {', '.join(CHOICES)}.",
        paper=default_methods("paper"),
    )
    panel_size: int = option(_FIT, Whole("K"), 15, "The most cuts in a panel.")
    max_cuts: int | None = option(_FIT, Limit("M|none"), 2, "Cuts per gene.")
    limit: str = option(_FIT, Word("at-most", "exactly", "one-step"), "at-most", "How that limit is met.")
    bins: int = option(_FIT, Whole("D", most=MOST_CANDIDATES), 50, "Candidate cuts per gene.")
    candidates: str | Path = option(
        _FIT,
        _SpacingOrFile("quantile|equal-width|FILE"),
        "quantile",
        "The spacing of the candidates, or a table of gene and cut.",
    )
    min_share: float = option(
        _FIT, Number("SHARE", below=0.5), 0.05, "The least share on each side of a cut.", paper=0.0
    )
    weights: Path | None = option(
        _FIT, File(), None, "Penalty multipliers: a table of gene, weight and, if wanted, cut."
    )
    boundary_terms: bool = option(
        _FIT, Switch(), False, "Leave each gene's lowest and highest candidate unpenalised."
    )
    stage_one: str = option(
        _FIT, Word("two-step", "converged"), "two-step", "How miniLasso fits each indicator."
    )
    rule: str = option(_FIT, Word(*RULES), "min", "Take the best lambda, or the largest within one SE of it.")

    # The folds and resamples
    inner_folds: int = option(_FIT, Whole("F", least=2), 5, "Folds that choose lambda.", paper=10)
    folds: int = option(Group("Analysis", COMPARING), Whole("F", least=2), 10, "Folds of the comparison.")
    bootstrap: int = option(
        _FIT, Whole("B", least=0), 100, "Resamples for the stability of cuts.", by_command={"fit": 0}
    )
    seed: int = option(
        _ANY,
        Whole(least=0),
        0,
        "Seeds the folds, resamples and permutations.",
    )

    def __post_init__(self) -> None:
        settle(self, protocol=str(self.protocol).lower())
        if self.max_cuts is None and self.limit != "at-most":
            raise InputError(f"The limit '{self.limit}' needs a number of cuts: set max-cuts.")
        if self.gene_list == ():
            raise InputError("gene-list is an empty list. Name some genes, or leave it out.")

    @property
    def nested(self) -> bool:
        return self.protocol == "nested"
