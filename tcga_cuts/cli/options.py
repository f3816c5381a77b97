"""The options that commands share, in the sections that `--help` shows them in.

An option that is not given arrives as None, so that a pipeline file's value or the default can stand.
"""

import shlex
import sys
from pathlib import Path
from typing import Any

import click

from tcga_cuts.methods.settings import WORDS, Settings
from tcga_cuts.methods.table import CHOICES
from tcga_cuts.study.jobs import INPUT_WORDS

_DEFAULT = Settings()
_PATH = click.Path(path_type=Path)


class SectionOption(click.Option):
    section = "Options"


class SectionedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "section", "Running"), []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


def option(flag: str, metavar: str | None, text: str, **extra: Any) -> SectionOption:
    name = flag.removeprefix("--").replace("-", "_")
    if words := (WORDS | INPUT_WORDS).get(name):
        metavar, extra["type"] = "|".join(words), click.Choice(words, case_sensitive=False)
    elif metavar is None:
        extra |= {"is_flag": True, "default": None}
    elif metavar in ("FILE", "DIR"):
        extra["type"] = _PATH
    return SectionOption([flag], metavar=metavar, help=text, **extra)


def section(title: str, *options: SectionOption) -> list[click.Parameter]:
    for own in options:
        own.section = title
    return list(options)


def command_line() -> str:
    return shlex.join(["tcga-cuts", *sys.argv[1:]])


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None and value != ()}


def _setting(flag: str, metavar: str | None, text: str, **extra: Any) -> SectionOption:
    default = getattr(_DEFAULT, flag.removeprefix("--").replace("-", "_"))
    shown = ",".join(default) if isinstance(default, tuple) else default
    return option(flag, metavar, f"{text}  [default: {shown}]", **extra)


TARGETS = click.Argument(["targets"], nargs=-1, metavar="[PROJECT|PIPELINE]...")
OWN_FILES = section(
    "Your own cohort",
    option(
        "--expression",
        "FILE",
        "A table of expression, with or without outcomes; or a folder with a file per sample.",
    ),
    option("--clinical", "FILE", "A table of outcomes and covariates. May be repeated.", multiple=True),
    option("--id", "COLUMN", "The column of sample names."),
    option("--patient", "COLUMN", "The column of patient names, when patients have several samples."),
    option("--genes", "PATTERN", "The genes of a mixed table: '*_rnaseq', 'A,B', or '!X' for all but X."),
    option("--exclude", "FILE", "A list of samples or patients to leave out."),
    option("--name", "TEXT", "What to call the cohort."),
    option(
        "--unit",
        "TEXT",
        "The unit of expression, or which measure to read: GDC files have fpkm, tpm and fpkm-uq.",
    ),
    option("--sample-sheet", "FILE", "The portal's sample sheet for a download folder."),
    option("--project", "NAME", "Which project of a mixed sample sheet."),
)
OUTCOME = section(
    "Outcome (recognised when unambiguous)",
    option(
        "--time", "COLUMN", "The column of follow-up times; or two, for events and for the censored: A,B."
    ),
    option("--event", "COLUMN", "The column that says whether the event happened."),
    option("--event-value", "VALUE", "The value in that column that means it did."),
    option("--competing-value", "VALUE", "The value in that column that marks a competing event."),
    option("--entry", "COLUMN", "The time at which each patient came under observation.  [default: 0]"),
    option("--start", "COLUMN", "The dates from which the dates in --time are counted."),
    option("--endpoint", "", "Which outcome of a table that has several, such as TCGA-CDR."),
    option("--time-unit", "TEXT", "days, months or years."),
)
OTHER_OUTCOME = section(
    "Outcomes other than survival",
    option("--family", "", "The kind of outcome.  [default: survival]"),
    option("--outcome", "COLUMN", "The column of a binary, count or continuous outcome."),
)
LAYOUT = section(
    "File layout (only when a message asks)",
    option("--genes-in", "", "Where the expression table has its genes."),
    option("--date-order", "", "Whether 01/02/2020 has the day or the month first."),
    option("--decimal", "", "The decimal mark."),
    option("--encoding", "NAME", "The code page, such as cp1251."),
    option("--sheet", "NAME", "The sheet, layer, assay or R object of the expression file."),
    option("--clinical-sheet", "NAME", "The sheet of the clinical workbook."),
)
DOWNLOAD = section(
    "TCGA downloads",
    option("--source", "", "Where to download from.  [default: gdc]"),
    option("--cache", "DIR", "Where downloads are kept.  [default: your cache folder]"),
    option("--lock", "FILE", "Fetch exactly the files in an earlier run's gdc.lock.json."),
    option("--refresh", None, "Ask the source for newer data, even if the cache is full."),
    option("--gdc-url", "URL", "Another address for the GDC API."),
    option("--mirror-url", "URL", "Another address for the Xena hub or the paper's tables."),
)
GDC_UNIT = section("TCGA downloads", option("--unit", "TEXT", "fpkm, tpm or fpkm-uq.  [default: fpkm]"))
ROWS = section(
    "Patients",
    option(
        "--sample-types", "CODES", "TCGA sample types to keep, such as 01,06.  [default: primary tumours]"
    ),
)
SUBGROUP = section(
    "Patients",
    option("--where", "COLUMN=A,B", "Keep a subgroup; also != < <= > >=. May be repeated.", multiple=True),
    option("--max-time", "T", "Censor follow-up at T: 5y, 60m, 1825d, or a number in the input's unit."),
)
ANNOTATION = section(
    "Genes",
    option("--annotation", "FILE", "Symbols for ids: a GTF, a probe map, or a table of id and symbol."),
)
GENES = section(
    "Genes",
    option("--gene-list", "FILE", "Use only these genes: a list, or another cohort's expression table."),
    option("--normalise", "", "auto makes raw counts into counts per million.  [default: auto; paper: none]"),
)
ADJUSTMENT = section(
    "Analysis",
    option("--covariates", "A,B", "Clinical columns to adjust for, such as age,stage."),
    option("--strata", "A,B", "Clinical columns whose levels each get a baseline hazard, such as a batch."),
)
SHOW = section(
    "Genes", option("--show", "GENES", "Genes to draw beside the best, by symbol or id: CA9,VEGFA.")
)
SCREEN = section(
    "Analysis",
    _setting("--protocol", "", "nested holds on new patients; paper reproduces the publication."),
    _setting("--top", "K|all", "Genes kept by AIC, and as many by IBS."),
    option("--screen-on", "", "Screen on the values as given or on their ranks.  [default: by protocol]"),
)
FIT = section(
    "Analysis",
    _setting("--methods", "A,B", f"Any of {', '.join(CHOICES)}."),
    _setting("--panel-size", "K", "The most cuts in a panel.", type=int),
    _setting("--max-cuts", "M|none", "Cuts per gene."),
    _setting("--limit", "", "How that limit is met."),
    _setting("--bins", "D", "Candidate cuts per gene.", type=int),
    _setting("--candidates", "quantile|equal-width|FILE", "Their spacing, or a table of gene and cut."),
    option(
        "--min-share",
        "SHARE",
        "The least share on each side of a cut.  [default: 0.05; paper: 0]",
        type=float,
    ),
    option("--weights", "FILE", "Penalty multipliers: a table of gene, weight and, if wanted, cut."),
    option("--boundary-terms", None, "Leave each gene's lowest and highest candidate unpenalised."),
    option("--stage-one", "", "How miniLasso fits each indicator.  [default: by protocol]"),
    _setting("--rule", "", "Take the best lambda, or the largest within one SE of it."),
    option("--inner-folds", "F", "Folds that choose lambda.  [default: 5; paper: 10]", type=int),
    option(
        "--bootstrap",
        "B",
        f"Resamples for the stability of cuts.  [default: {_DEFAULT.bootstrap}; fit: 0]",
        type=int,
    ),
    _setting("--seed", "N", "Seeds the folds, resamples and permutations.", type=int),
)
EVALUATION = section("Analysis", _setting("--folds", "F", "Folds of the comparison.", type=int))
OUT = section("Running", option("--out", "DIR", "Where results go.  [default: a folder in results/]"))
WORKERS = section(
    "Running",
    option("--jobs", "N", "Processes or threads to use.  [default: all cores]", type=int),
    option("--scheduler", "ADDRESS", "Run the tasks on this Dask scheduler."),
    option("--no-resume", None, "Neither reuse nor keep finished tasks."),
)
