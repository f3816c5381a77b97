"""The commands that apply a saved model to new patients."""

from collections import Counter
from pathlib import Path
from typing import Any

import click

from tcga_cuts.api.jobs import load_cohort, make_job
from tcga_cuts.base.errors import InputError
from tcga_cuts.cli.declared import command, command_line, targets_of
from tcga_cuts.cli.queueing import queue_of

_SAMPLES_SHOWN = 3
MODEL = click.Argument(["model_file"], metavar="MODEL", type=click.Path(path_type=Path))


@command("predict", MODEL)
def predict(model_file: Path, out: Path | None = None, **options: Any) -> None:
    """Score new patients with a saved model.

    \b
    tcga-cuts predict results/brca/models/panel.json --expression X [--clinical Y]
    """
    from tcga_cuts.api.models import load_model
    from tcga_cuts.cli.summary import show
    from tcga_cuts.cli.terminal import talking
    from tcga_cuts.output.report.predictions import patient_table

    if "expression" not in options:
        raise InputError("Give the new patients' expression with --expression FILE.")
    model = load_model(model_file)
    out = out or _default_folder(make_job(options, "predict").folder_name, model.method)
    with talking():
        table = model.predict(**options, out=out, command=command_line())
    if len(table) <= _SAMPLES_SHOWN:
        unit = options.get("model_time_unit") or model._model.time_unit
        for _, row in table.iterrows():
            show(patient_table(row, unit))
    groups = Counter(group or "not scored" for group in table.sort_values("risk_score")["risk_group"])
    click.echo(f"Samples by risk group: {', '.join(f'{size:,} {name}' for name, size in groups.items())}")
    click.echo(f"Predictions: {out / 'predictions.csv'}")


@command("validate", MODEL, targets_of("validate"))
def validate(model_file: Path, targets: tuple[str, ...], out: Path | None = None, **options: Any) -> None:
    """Measure a saved model on other cohorts with outcomes.

    Several cohorts, or the levels of --by, get a page each and one forest plot.

    \b
    tcga-cuts validate MODEL --expression X [--clinical Y] [--by grade]
    tcga-cuts validate MODEL first.csv second.csv
    tcga-cuts validate MODEL gbm lgg --transfer quantile
    """
    from tcga_cuts.api.models import load_model
    from tcga_cuts.cli.summary import show_validation
    from tcga_cuts.cli.terminal import talking
    from tcga_cuts.output.applied import APPLIED_FILES
    from tcga_cuts.output.clinical_tables import CLINICAL_FILES
    from tcga_cuts.output.destination import check_destination

    model = load_model(model_file)
    # One primary tumour per patient, whatever protocol a pipeline file names.
    jobs = queue_of("validate", targets, options | {"protocol": "nested"})
    if any("by" in job.options for job in jobs) and len(jobs) > 1:
        raise InputError(f"--by divides one cohort, and {len(jobs)} were given. Name one, or leave it out.")
    names = [job.folder_name for job in jobs] if len(jobs) > 1 else []
    folders = [out / name if out else _default_folder(name, model.method) for name in names]
    out = out or _default_folder("all-cohorts" if names else jobs[0].folder_name, model.method)
    for folder in (out, *folders):
        check_destination(
            folder,
            (*APPLIED_FILES, *CLINICAL_FILES),
            [model_file, *(file for job in jobs for file in job.input_files)],
        )
    with talking():
        results = model.validate(map(load_cohort, jobs))  # each cohort carries its options
    page = results.save(out, command=command_line(), cohort_folders=folders)
    show_validation(results.document)
    click.echo(f"Report: {page}")


COMMANDS = predict, validate


def _default_folder(name: str, method: str) -> Path:
    from tcga_cuts.methods.table import METHODS

    return Path("results") / f"{name}-{method if method in (*METHODS, 'marker') else 'model'}"
