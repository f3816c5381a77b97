"""Several cohorts together, from Python. `tcga-cuts pool` calls this same function."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from tcga_cuts.api.analysing import study_of
from tcga_cuts.api.jobs import job_for_cohort, narrow, require_taken
from tcga_cuts.api.models import SavedModel
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.output.figure_formats import figure_formats
from tcga_cuts.output.pool_tables import pool_tables
from tcga_cuts.output.pooled import check_pool_destination, write_pool
from tcga_cuts.output.report import pages
from tcga_cuts.output.report.notebook import notebook_html
from tcga_cuts.output.report.pool import text
from tcga_cuts.output.report.pool.pages import pool_figures
from tcga_cuts.study.pool.pooling import Pool, pool_studies
from tcga_cuts.study.preparation import Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def pool(
    cohorts: Iterable[Cohort],
    *,
    jobs: int | Runner | None = None,
    scheduler: str | None = None,
    resume: str | PathLike[str] | None = None,
    **options: Any,
) -> "PoolResults":
    """Do what `tcga-cuts pool` does with two or more cohorts from `load_cohort`.

    The keywords are the command's options of the analysis. They apply to every cohort, and win over those
    given to `load_cohort`. With a generator of cohorts, only one is in memory at a time. `jobs`,
    `scheduler` and `resume` are as for `analyse`.
    """
    require_taken(options.keys(), "pool")
    is_one = isinstance(cohorts, Cohort | str | PathLike | pd.DataFrame) or not isinstance(cohorts, Iterable)
    store = None if resume is None else Path(resume)
    with nullcontext(jobs) if isinstance(jobs, Runner) else Runner(jobs, scheduler, store) as runner:
        return PoolResults(pool_studies(_studies([cohorts] if is_one else cohorts, options), runner))


class PoolResults:
    """The tables of the folder that `pool` writes, as data frames with the columns of its files."""

    def __init__(self, pooled: Pool) -> None:
        self._pool = pooled

    def __repr__(self) -> str:
        return f"<PoolResults for {text.title(self._pool.findings)}>"

    def _repr_html_(self) -> str:
        findings = self._pool.findings
        return notebook_html(
            text.title(findings), [self.verdict, *findings.warnings], [text.left_out_table(findings)]
        )

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its file without .csv."""
        return pool_tables(self._pool)

    @property
    def left_out(self) -> pd.DataFrame:
        """Each cohort's C-index under the other cohorts' score, and under its panel."""
        return self.tables["left_out"]

    @property
    def scan(self) -> pd.DataFrame:
        return self.tables["scan"]

    @property
    def models(self) -> dict[str, SavedModel]:
        """The sum of all the cohorts' models, under "ridge-all". `adapt` gives it a unit and a panel."""
        return {self._pool.model.method: SavedModel(self._pool.model)}

    @property
    def verdict(self) -> str:
        said = text.verdict(self._pool.findings)
        return " ".join([said.headline, *said.sentences])

    @property
    def plots(self) -> list[str]:
        """The names that `plot` takes."""
        return list(pool_figures(self._pool.findings))

    def plot(self, name: str | None = None) -> "Figure":
        """One of `plots`; by default, the C-index in each left-out cohort."""
        return pages.plot(pool_figures(self._pool.findings), name)

    def save(self, folder: str | PathLike[str], *, command: str = "", figures: object = None) -> Path:
        """Write the folder that the command would, with `command` on record, and return its main page."""
        check_pool_destination(Path(folder))
        formats = figure_formats(figures, *(cohort.options.get("figures") for cohort in self._pool.cohorts))
        return write_pool(self._pool, self.tables, Path(folder), command, formats)


def _studies(cohorts: Iterable[Any], options: dict[str, Any]) -> Iterator[Study]:
    """Cohorts of one name, as all data frames are, are told apart by a number."""
    names: list[str] = []
    for cohort in cohorts:
        if not isinstance(cohort, Cohort):
            raise InputError(
                f"pool needs a list of what load_cohort returns, not of {type(cohort).__name__}."
            )
        name = cohort.name if cohort.name not in names else f"{cohort.name}-{len(names) + 1}"
        names.append(name)
        try:
            job = job_for_cohort(cohort, {**options, "protocol": "nested"}, "pool")
            if cohort.outcome.family != "survival":
                raise InputError(f"Its outcome is {cohort.outcome.family}, and `pool` needs survival times.")
            if len(set(cohort.patients)) < len(cohort.samples):
                raise InputError("Some patients have several samples. Load it without protocol='paper'.")
            cohort = study_of(narrow(replace(cohort, name=name), job), job.settings)  # lets the raw values go
        except InputError as error:
            raise InputError(naming(name, error)) from None
        yield cohort
        del cohort


def naming(cohort: str, error: Exception) -> str:
    """The error's message, which starts with the cohort's name."""
    return str(error) if str(error).startswith(cohort) else f"{cohort}: {error}"
