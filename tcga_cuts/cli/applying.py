"""The commands that apply a saved model to new patients."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import click

from tcga_cuts.base.checksums import checksum
from tcga_cuts.base.errors import InputError
from tcga_cuts.cli import options as o
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.study.jobs import Job, load_cohort, make_job

if TYPE_CHECKING:
    from tcga_cuts.study.models.model import Model
    from tcga_cuts.study.models.prediction import Carrying

_MODEL = click.Argument(["model_file"], metavar="MODEL", type=click.Path(path_type=Path))
_FILES = [
    *o.section(
        "Your own cohort", o.option("--expression", "FILE", "A table of the new patients' expression.")
    ),
    *(own for own in o.OWN_FILES if own.name in ("clinical", "id", "genes", "exclude", "unit")),
]
_APPLYING = o.section(
    "Applying the model",
    o.option("--times", "A,B", "Times to give survival at, as 12,36 or 1y,3y.  [default: 1, 3 and 5 years]"),
    o.option(
        "--transfer",
        "none|quantile",
        "For another scale or platform: carry each cut by its training quantile.  [default: none]",
        type=click.Choice(["none", "quantile"], case_sensitive=False),
        default="none",
    ),
    o.option(
        "--fill-missing-genes", None, "Give all patients the training median of a gene that is missing."
    ),
    o.option("--model-time-unit", "TEXT", "days, months or years, if the model's training file did not say."),
)
_TRAINING = o.section(
    "Patients", o.option("--exclude-training", None, "Leave out the model's training patients.")
)
_OUT = o.section("Running", o.option("--out", "DIR", "Where results go.  [default: results/NAME-METHOD]"))


@click.command(cls=o.SectionedCommand, params=[_MODEL, *_FILES, *_APPLYING, *o.LAYOUT, *_OUT])
def predict(model_file: Path, times: str | None, out: Path | None, **options: Any) -> None:
    """Score new patients with a saved model.

    \b
    tcga-cuts predict results/brca/models/binilasso.json --expression X [--clinical Y]
    """
    from tcga_cuts.base.notes import Notes
    from tcga_cuts.cli.terminal import talking
    from tcga_cuts.output import applied
    from tcga_cuts.output.destination import check_destination
    from tcga_cuts.sources.layout.new_samples import read_new_samples
    from tcga_cuts.study.models.prediction import apply_model

    if not options["expression"]:
        raise InputError("Give the new patients' expression with --expression FILE.")
    model, at, carrying = _take_model(model_file, times, options)
    job = make_job(o.given(options))
    out = out or _default_folder(job, model)
    check_destination(out, applied.PREDICTION_FILES, [model_file, *job.input_files])
    notes = Notes()
    with talking():
        wanted = {name for effect in model.genes for name in (effect.gene, effect.symbol)}
        expression, clinical = read_new_samples(cast(FileInput, job.input), wanted, job.exclude)
        prediction = apply_model(model, expression, clinical, options["expression"].name, carrying, notes)
    checksums = {path.name: checksum(path) for path in job.input_files if path.is_file()}
    record = applied.prediction_record(prediction, notes, o.command_line(), model_file, checksums)
    applied.write_predictions(prediction, at, record, out)
    groups = Counter(
        group or "not scored" for _, group in sorted(zip(prediction.score, prediction.groups, strict=True))
    )
    click.echo(f"Samples by risk group: {', '.join(f'{size:,} {name}' for name, size in groups.items())}")
    click.echo(f"Predictions: {out / 'predictions.csv'}")


@click.command(
    cls=o.SectionedCommand,
    params=[
        _MODEL,
        o.TARGETS,
        *o.OWN_FILES,
        *_APPLYING,
        *o.OUTCOME,
        *o.LAYOUT,
        *o.DOWNLOAD,
        *o.ROWS,
        *_TRAINING,
        *_OUT,
    ],
)
def validate(
    model_file: Path,
    targets: tuple[str, ...],
    times: str | None,
    exclude_training: bool | None,
    out: Path | None,
    **options: Any,
) -> None:
    """Measure a saved model on another cohort with outcomes.

    \b
    tcga-cuts validate MODEL --expression X [--clinical Y]
    tcga-cuts validate MODEL gbm --transfer quantile
    """
    from tcga_cuts.base.notes import Notes
    from tcga_cuts.cli.terminal import talking
    from tcga_cuts.output import applied
    from tcga_cuts.output.destination import check_destination
    from tcga_cuts.output.report.validation import write_validation_page
    from tcga_cuts.study import validation
    from tcga_cuts.study.targets import jobs_for

    model, at, carrying = _take_model(model_file, times, options)
    if model.family != "survival":
        raise InputError(f"`validate` is for survival models. For this {model.family} one, use `predict`.")
    # One primary tumour per patient, whatever protocol a pipeline file names.
    jobs = jobs_for(targets, o.given(options) | {"protocol": "nested"}, {})
    folders = [
        _default_folder(job, model) if out is None else out / job.folder_name if len(jobs) > 1 else out
        for job in jobs
    ]
    for folder in folders:
        inputs = [model_file, *(file for job in jobs for file in job.input_files)]
        check_destination(folder, applied.VALIDATION_FILES, inputs)
    for job, folder in zip(jobs, folders, strict=True):
        notes = Notes()
        with talking():
            cohort = load_cohort(job)
            result = validation.validate(
                model, cohort, carrying, notes, exclude_training=bool(exclude_training)
            )
        checksums = dict(cohort.origin.checksums)
        record = applied.prediction_record(result.prediction, notes, o.command_line(), model_file, checksums)
        document = applied.write_validation(result, at, record, folder)
        _show_validation(document)
        click.echo(f"Report: {write_validation_page(document, folder)}")


COMMANDS = predict, validate


def _take_model(
    path: Path, times: str | None, options: dict[str, Any]
) -> tuple["Model", list[float], "Carrying"]:
    from tcga_cuts.study.models.file import load_model
    from tcga_cuts.study.models.prediction import Carrying
    from tcga_cuts.study.models.time_scale import chosen_times, with_time_unit

    model = with_time_unit(load_model(path), options.pop("model_time_unit"))
    carrying = Carrying(options.pop("transfer"), bool(options.pop("fill_missing_genes")))
    return model, chosen_times(model, times), carrying


def _default_folder(job: Job, model: "Model") -> Path:
    from tcga_cuts.methods.table import METHODS

    return Path("results") / f"{job.folder_name}-{model.method if model.method in METHODS else 'model'}"


def _show_validation(document: dict[str, Any]) -> None:
    from rich.table import Table

    from tcga_cuts.cli.terminal import console, printable
    from tcga_cuts.output.report.validation_text import group_rows, measure_rows, title, verdict

    screen = console()
    screen.print(f"\n{printable(title(document))}", style="bold")
    for header, *rows in (measure_rows(document), group_rows(document)):
        table = Table(*map(printable, header), box=None, pad_edge=False)
        for row in rows:
            table.add_row(*map(printable, row))
        screen.print(table, "")
    screen.print(printable(" ".join(verdict(document))))
