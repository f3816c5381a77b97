"""The command for a marker that the user already has."""

import re
from pathlib import Path
from typing import Any

import click

from tcga_cuts.api.options.running import Running
from tcga_cuts.base.early_imports import needing_later
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.options.declaring import filled
from tcga_cuts.cli.declared import command, command_line, targets_of
from tcga_cuts.cli.queueing import queue_of

_FOR_THE_PAGES = "tcga_cuts.output.report.marker.figures", "pygam", "lifelines"


@command("marker", click.Argument(["names"], metavar="NAME[,NAME...]"), targets_of("marker"))
def marker(names: str, targets: tuple[str, ...], **options: Any) -> None:
    """Test your own gene, ratio or signature, and draw it for a paper.

    \b
    tcga-cuts marker CA9 kirc --cut median --covariates age,stage
    tcga-cuts marker HOXB13/IL17RB cohort.csv
    tcga-cuts marker growth cohort.csv --signature growth.txt
    tcga-cuts marker CA9 brca gbm kirc --endpoint OS,PFI
    tcga-cuts marker ESR1 trial.csv --treatment arm
    """
    if not targets and "expression" not in options:
        raise InputError("Name the marker and then the cohort, as in: tcga-cuts marker CA9 kirc")
    queue = queue_of("marker", targets, options)

    from tcga_cuts.api.marking import examine_jobs
    from tcga_cuts.base.tasks.runner import Runner
    from tcga_cuts.cli.terminal import talking
    from tcga_cuts.output.marker_folder import check_marker_folder

    words = [*(job.folder_name for job in queue[:3]), re.sub(r"[^\w-]+", "-", names).strip("-").lower()[:60]]
    running = filled(Running, options)
    out = running.out or Path("results") / "-".join([*filter(None, words), "marker"])
    check_marker_folder(out, [file for job in queue for file in job.input_files])
    with talking(), needing_later(*_FOR_THE_PAGES):
        page = examine_jobs(names, queue, Runner(running.jobs).threads).save(out, command=command_line())
    _show(out)
    click.echo(f"Report: {page}")


def _show(out: Path) -> None:
    import textwrap

    from tcga_cuts.cli.summary import show
    from tcga_cuts.cli.terminal import console, printable
    from tcga_cuts.output.marker_folder import read_markers
    from tcga_cuts.output.report.marker.claims import claim, of_prognosis
    from tcga_cuts.output.report.marker.tables import main_tables

    stored = read_markers(out)
    for table in main_tables(stored.findings, stored.shown[0].portrait):
        show(table)
    claims, screen, each = [claim(stored.findings)], console(), stored.findings.each
    if len(each) == 1 and each[0][1].interaction:
        claims.insert(0, of_prognosis(*each[0]))
    for said in claims:
        screen.print("\n" + textwrap.fill(printable(said.sentence), screen.width), style="bold")
        screen.print(textwrap.fill(printable(" ".join(said.remarks)), screen.width))
