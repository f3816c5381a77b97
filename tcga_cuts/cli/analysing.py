"""The commands that take a cohort through some or all of the stages."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tcga_cuts.api.jobs import DEMO, Job, load_cohort, make_job
from tcga_cuts.api.options.running import Running
from tcga_cuts.base.early_imports import needing_later
from tcga_cuts.base.errors import InputError, TcgaCutsError
from tcga_cuts.base.options.declaring import filled
from tcga_cuts.base.shipped import shipped_folder
from tcga_cuts.cli.declared import command, command_line, targets_of
from tcga_cuts.cli.queueing import for_cohorts, queue_of
from tcga_cuts.sources.inputs import TcgaInput

if TYPE_CHECKING:
    from tcga_cuts.base.tasks.runner import Runner
    from tcga_cuts.study.pipeline import Stage

REHEARSALS = ("tcga_cuts.study.rehearsal:rehearse_solver", "tcga_cuts.study.rehearsal:rehearse_others")
_FOR_THE_REPORT = "tcga_cuts.output.report.run_figures", "pygam"


@command("demo")
def demo(**options: Any) -> None:
    """Run everything offline on a small breast cancer cohort."""
    job = make_job({"project": DEMO, **for_cohorts(options)}, "demo")
    _run_all([job], "evaluate", filled(Running, options))


@command("run", targets_of("run"))
def run(targets: tuple[str, ...], **options: Any) -> None:
    """Screen, cut, cross-validate and write a report.

    \b
    tcga-cuts run brca gbm kirc                   TCGA projects by name
    tcga-cuts run paper|case-study|FILE.toml      a pipeline file
    tcga-cuts run --expression X [--clinical Y]   your own cohort
    """
    _run_all(queue_of("run", targets, options), "evaluate", filled(Running, options))


@command("scan", targets_of("scan"))
def scan(targets: tuple[str, ...], **options: Any) -> None:
    """Find each gene's best cut, with a corrected p-value and curves.

    \b
    tcga-cuts scan kirc --show CA9                one gene, beside the best of all
    tcga-cuts scan --expression X [--clinical Y]  your own cohort
    """
    running = filled(Running, options | {"no_resume": True})  # a scan has no tasks to keep
    _run_all(queue_of("scan", targets, options), "scan", running)


@command("screen", targets_of("screen"))
def screen(targets: tuple[str, ...], **options: Any) -> None:
    """Stop after screening the genes."""
    _run_all(queue_of("screen", targets, options), "screen", filled(Running, options))


@command("fit", targets_of("fit"))
def fit(targets: tuple[str, ...], **options: Any) -> None:
    """Stop after the cuts and models, with no comparison."""
    _run_all(queue_of("fit", targets, options), "fit", filled(Running, options))


@command("fetch", targets_of("fetch"))
def fetch(targets: tuple[str, ...], **options: Any) -> None:
    """Download TCGA projects for later runs offline."""
    from tcga_cuts.cli.terminal import talking
    from tcga_cuts.sources.tcga.loading import fetch_tcga

    if not targets:
        raise InputError("Name the projects to fetch, as in: tcga-cuts fetch brca gbm kirc")
    inputs = dict.fromkeys(job.input for job in queue_of("fetch", targets, options))
    with talking():
        for spec in inputs:
            if isinstance(spec, TcgaInput):
                click.echo(f"{spec.project}: {fetch_tcga(spec)}")


@click.command()
def template() -> None:
    """Print a commented pipeline file to start from."""
    click.echo((shipped_folder("pipelines") / "template.toml").read_text(encoding="utf-8"), nl=False)


COMMANDS = demo, run, scan, fetch, screen, fit, template


def _run_all(queue: list[Job], until: "Stage", running: Running) -> None:
    """One cohort's failure does not stop the others, but it is the command's exit status."""
    from tcga_cuts.base.tasks.runner import Runner
    from tcga_cuts.cli.terminal import show_error, talking
    from tcga_cuts.output.destination import check_destination
    from tcga_cuts.output.folder import RESULT_FILES

    several = len(queue) > 1
    top = running.out or _default_folder(queue, until)
    folders = [top / job.folder_name if several else top for job in queue]
    for folder in folders:
        check_destination(folder, RESULT_FILES, [file for job in queue for file in job.input_files])
    finished, failures = [], []
    with talking(), Runner(running.jobs, running.scheduler, running.task_store(top)) as runner:
        for job, folder in zip(queue, folders, strict=True):
            try:
                _run_one(job, until, folder, runner)
                finished.append(folder)
            except TcgaCutsError as error:
                if not several:
                    raise
                show_error(error)
                failures.append((folder.name, error))
    if several and finished and until in ("evaluate", "scan"):
        from tcga_cuts.output.report.index import write_index

        click.echo(f"Index: {write_index(top, finished)}")
    if failures:
        raise type(failures[0][1])(
            f"No results for {', '.join(name for name, _ in failures)}; the causes are above."
        )


def _default_folder(queue: list[Job], until: "Stage") -> Path:
    """Each stage has its own, so that a quick `screen` never replaces a whole run."""
    words = [queue[0].folder_name] if len(queue) == 1 else []
    if until != "evaluate":
        words.append(until)
    return Path("results") / "-".join(words)


def _run_one(job: Job, until: "Stage", out: Path, runner: "Runner") -> None:
    tasks = {"evaluate": job.settings.folds + job.settings.bootstrap, "fit": job.settings.bootstrap}
    runner.warm_up(tasks.get(until, 0), *REHEARSALS)

    from tcga_cuts.api.analysing import analyse
    from tcga_cuts.cli import scanning, summary

    with needing_later(*(_FOR_THE_REPORT if until == "evaluate" else ())):
        written = analyse(load_cohort(job), until=until, jobs=runner).save(out, command=command_line())
    shows = {"screen": summary.show_screen, "scan": scanning.show_scan, "fit": summary.show_cuts}
    shows.get(until, summary.show_comparison)(out)
    click.echo(f"{'Results' if written == out else 'Report'}: {written}")
