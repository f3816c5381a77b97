"""The command that asks what holds across several cohorts."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tcga_cuts.api.jobs import Job, load_cohort
from tcga_cuts.api.options.running import Running
from tcga_cuts.base.errors import InputError, TcgaCutsError
from tcga_cuts.base.options.declaring import filled
from tcga_cuts.cli.declared import command, command_line, targets_of
from tcga_cuts.cli.queueing import queue_of

if TYPE_CHECKING:
    from tcga_cuts.cohort.cohort import Cohort

_GENES_SHOWN = 5


@command("pool", targets_of("pool"))
def pool(targets: tuple[str, ...], **options: Any) -> None:
    """Find what holds across several cohorts of one cancer.

    Each may have its own platform, gene names and unit of time. A pipeline file gives each its own options.

    \b
    tcga-cuts pool brca first.csv second.csv     projects, and tables with outcomes and genes
    tcga-cuts pool study.toml
    """
    from tcga_cuts.api import pooling
    from tcga_cuts.base.tasks.runner import Runner
    from tcga_cuts.cli.summary import show, show_sentences
    from tcga_cuts.cli.terminal import talking
    from tcga_cuts.output.pooled import MODEL_FILE, check_pool_destination
    from tcga_cuts.output.report.pool import text

    # One primary tumour per patient, whatever protocol a pipeline file names.
    jobs = (
        queue_of("pool", targets, options | {"protocol": "nested"})
        if targets or "expression" in options
        else []
    )
    if len(jobs) < 2:
        raise InputError(
            f"`pool` needs two or more cohorts, and was given {len(jobs)}. Name them, as in: "
            "tcga-cuts pool first.csv second.csv. For one cohort, use `run`."
        )
    running = filled(Running, options)
    out = running.out or Path("results") / "pool"
    check_pool_destination(out, [file for job in jobs for file in job.input_files])
    with talking(), Runner(running.jobs, running.scheduler, running.task_store(out)) as runner:
        runner.warm_up(len(jobs), "tcga_cuts.study.pool.left_out")
        results = pooling.pool(_cohorts(jobs), jobs=runner)
    page, findings = results.save(out, command=command_line()), results._pool.findings
    show(text.left_out_table(findings), text.title(findings))
    if findings.scan.genes:
        show(text.genes_table(findings, _GENES_SHOWN), "Each gene's one cut across the cohorts")
    verdict = text.verdict(findings)
    show_sentences(verdict.headline, verdict.sentences, findings.warnings)
    click.echo(f"Model: {out / MODEL_FILE}")
    click.echo(f"Report: {page}")


def _cohorts(jobs: Sequence[Job]) -> Iterator["Cohort"]:
    from tcga_cuts.api.pooling import naming

    for job in jobs:
        try:
            yield load_cohort(job)
        except TcgaCutsError as error:
            raise type(error)(naming(job.name or job.folder_name, error)) from None
