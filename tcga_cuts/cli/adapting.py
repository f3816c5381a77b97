"""The command that makes a saved model into models for another platform."""

from pathlib import Path
from textwrap import fill
from typing import Any

import click

from tcga_cuts.api.jobs import make_job
from tcga_cuts.base.errors import InputError
from tcga_cuts.cli.applying import MODEL
from tcga_cuts.cli.declared import command, command_line


@command("adapt", MODEL)
def adapt(model_file: Path, out: Path | None = None, **options: Any) -> None:
    """Carry a saved model to another platform.

    It needs 20 or more reference samples from there, of a like mix of patients, and no outcomes.
    From models/ridge-all.json it also makes a panel in the reference's own genes and unit.

    \b
    tcga-cuts adapt results/brca/models/ridge-all.json --expression REFERENCE --out local
    tcga-cuts predict local/models/panel.json --expression PATIENT
    """
    from tcga_cuts.api.models import load_model
    from tcga_cuts.cli.summary import show
    from tcga_cuts.cli.terminal import printable, talking
    from tcga_cuts.output.adapted import check_adapted_destination, model_file_name
    from tcga_cuts.output.report.adaptation import cuts_table, title

    if "expression" not in options:
        raise InputError("Give the reference samples' expression with --expression FILE.")
    model, job = load_model(model_file), make_job(options, "adapt")
    out = out or Path("results") / f"{job.folder_name}-adapted"
    check_adapted_destination(out, [model_file, *job.input_files])
    with talking():
        adapted = model.adapt(options.pop("expression"), **options)
    page = adapted.save(out, command=command_line())
    if (cuts := cuts_table(adapted._adapted)).rows:
        show(cuts, title(adapted._adapted))
    click.echo(f"\n{fill(printable(adapted.summary), 100)}\n")
    click.echo(f"Models: {', '.join(str(out / model_file_name(method)) for method in adapted.models)}")
    click.echo(f"Report: {page}")
