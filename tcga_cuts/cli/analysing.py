"""The commands that take a cohort through some or all of the stages."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tcga_cuts.base.errors import InputError, TcgaCutsError
from tcga_cuts.base.shipped import shipped_folder
from tcga_cuts.cli import options as o
from tcga_cuts.sources.inputs import TcgaInput
from tcga_cuts.study.jobs import DEMO, Job, make_job

if TYPE_CHECKING:
    from tcga_cuts.base.tasks.runner import Runner
    from tcga_cuts.study.pipeline import Stage

REHEARSALS = ("tcga_cuts.study.rehearsal:rehearse_solver", "tcga_cuts.study.rehearsal:rehearse_others")

_INPUT = [o.TARGETS, *o.OWN_FILES, *o.OUTCOME, *o.LAYOUT, *o.DOWNLOAD, *o.ROWS]
_SCREEN = [*o.SUBGROUP, *o.ANNOTATION, *o.GENES, *o.SCREEN, *o.ADJUSTMENT]
_RUNNING = [*o.OUT, *o.WORKERS]
_SCAN = [
    *(*o.SHOW, *o.SUBGROUP, *o.ANNOTATION, *o.GENES, *o.ADJUSTMENT, *o.OUT),
    *(option for option in (*o.SCREEN, *o.FIT, *o.WORKERS) if option.name in ("protocol", "seed", "jobs")),
]


@click.command(cls=o.SectionedCommand, params=[*_SCREEN, *o.FIT, *o.EVALUATION, *o.SHOW, *_RUNNING])
def demo(**options: Any) -> None:
    """Run everything offline on a small breast cancer cohort."""
    running = _take_running(options)
    _run_all([make_job({"project": DEMO, **o.given(options)})], "evaluate", **running)


@click.command(cls=o.SectionedCommand, params=[*_INPUT, *_SCREEN, *o.FIT, *o.EVALUATION, *o.SHOW, *_RUNNING])
def run(**options: Any) -> None:
    """Screen, cut, cross-validate and write a report.

    \b
    tcga-cuts run brca gbm kirc                   TCGA projects by name
    tcga-cuts run paper|case-study|FILE.toml      a pipeline file
    tcga-cuts run --expression X [--clinical Y]   your own cohort
    """
    _run_targets("evaluate", options)


@click.command(cls=o.SectionedCommand, params=[*_INPUT, *_SCAN])
def scan(**options: Any) -> None:
    """Find each gene's best cut, with a corrected p-value and curves.

    \b
    tcga-cuts scan kirc --show CA9                one gene, beside the best of all
    tcga-cuts scan --expression X [--clinical Y]  your own cohort
    """
    _run_targets("scan", options | {"scheduler": None, "no_resume": True})


@click.command(cls=o.SectionedCommand, params=[*_INPUT, *o.OTHER_OUTCOME, *_SCREEN, *_RUNNING])
def screen(**options: Any) -> None:
    """Stop after screening the genes."""
    _run_targets("screen", options)


@click.command(cls=o.SectionedCommand, params=[*_INPUT, *o.OTHER_OUTCOME, *_SCREEN, *o.FIT, *_RUNNING])
def fit(**options: Any) -> None:
    """Stop after the cuts and models, with no comparison."""
    _run_targets("fit", options, bootstrap=0)


@click.command(cls=o.SectionedCommand, params=[o.TARGETS, *o.DOWNLOAD, *o.GDC_UNIT])
def fetch(targets: tuple[str, ...], **options: Any) -> None:
    """Download TCGA projects for later runs offline."""
    from tcga_cuts.cli.terminal import talking
    from tcga_cuts.sources.tcga.loading import fetch_tcga
    from tcga_cuts.study.targets import jobs_for

    if not targets:
        raise InputError("Name the projects to fetch, as in: tcga-cuts fetch brca gbm kirc")
    inputs = dict.fromkeys(job.input for job in jobs_for(targets, o.given(options), {}))
    with talking():
        for spec in inputs:
            if isinstance(spec, TcgaInput):
                click.echo(f"{spec.project}: {fetch_tcga(spec)}")


@click.command()
def template() -> None:
    """Print a commented pipeline file to start from."""
    click.echo((shipped_folder("pipelines") / "template.toml").read_text(encoding="utf-8"), nl=False)


COMMANDS = demo, run, scan, fetch, screen, fit, template


def _take_running(options: dict[str, Any]) -> dict[str, Any]:
    return {str(parameter.name): options.pop(str(parameter.name)) for parameter in _RUNNING}


def _run_targets(until: "Stage", options: dict[str, Any], **defaults: Any) -> None:
    from tcga_cuts.study.targets import jobs_for

    running, targets = _take_running(options), options.pop("targets")
    _run_all(jobs_for(targets, o.given(options), defaults), until, **running)


def _run_all(
    queue: list[Job],
    until: "Stage",
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    no_resume: bool,
) -> None:
    """One cohort's failure does not stop the others, but it is the command's exit status."""
    from tcga_cuts.base.tasks.runner import Runner
    from tcga_cuts.cli.terminal import show_error, talking
    from tcga_cuts.output.destination import check_destination
    from tcga_cuts.output.folder import RESULT_FILES

    several = len(queue) > 1
    # A folder of its own by default, so that a quick `screen` never replaces a whole run.
    words = [queue[0].folder_name] * (not several) + [until] * (until != "evaluate")
    top = out or Path("results") / "-".join(words)
    folders = [top / job.folder_name if several else top for job in queue]
    for folder in folders:
        check_destination(folder, RESULT_FILES, [file for job in queue for file in job.input_files])
    finished, failures = [], []
    with talking(), Runner(jobs, scheduler, None if no_resume else top / ".tasks") as runner:
        for job, folder in zip(queue, folders, strict=True):
            try:
                _run_one(job, until, folder, runner)
                finished.append(folder)
            except TcgaCutsError as error:
                if not several:
                    raise
                show_error(error)
                failures.append((folder.name, error))
    if several and finished and until == "evaluate":
        from tcga_cuts.output.report.index import write_index

        click.echo(f"Index: {write_index(top, finished)}")
    if failures:
        raise type(failures[0][1])(
            f"No results for {', '.join(name for name, _ in failures)}; the causes are above."
        )


def _run_one(job: Job, until: "Stage", out: Path, runner: "Runner") -> None:
    tasks = {"evaluate": job.settings.folds + job.settings.bootstrap, "fit": job.settings.bootstrap}
    runner.warm_up(tasks.get(until, 0), *REHEARSALS)

    from tcga_cuts.api.analysing import analyse, load_cohort
    from tcga_cuts.cli import scanning, summary

    written = analyse(load_cohort(**job.options), until=until, jobs=runner).save(
        out, command=o.command_line()
    )
    shows = {"screen": summary.show_screen, "scan": scanning.show_scan, "fit": summary.show_cuts}
    shows.get(until, summary.show_comparison)(out)
    click.echo(f"{'Results' if written == out else 'Report'}: {written}")
