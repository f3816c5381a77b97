"""The commands that apply a saved model to new patients."""

from collections import Counter
from pathlib import Path
from typing import Any

import click

from tcga_cuts.base.errors import InputError
from tcga_cuts.cli import options as o
from tcga_cuts.study.jobs import load_cohort, make_job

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
_COUNTS = o.section(
    "Applying the model",
    o.option(
        "--normalise",
        "",
        "auto makes raw counts into counts per million if the model needs it.  [default: auto]",
    ),
)
_WHERE = [own for own in o.SUBGROUP if own.name == "where"]
_JUDGING = o.section(
    "Judging the model",
    o.option("--covariates", "A,B", "Clinical columns that the genes must add to, besides the model's own."),
    o.option("--strata", "A,B", "Compare patients within these columns' levels.  [default: the model's]"),
    o.option("--by", "COLUMN", "Also measure it in each level of this column, with a forest plot."),
    o.option("--exclude-training", None, "Leave out the model's training patients."),
)
_OUT = o.section("Running", o.option("--out", "DIR", "Where results go.  [default: results/NAME-METHOD]"))
_CARRYING = ("times", "transfer", "fill_missing_genes", "model_time_unit")


@click.command(
    cls=o.SectionedCommand,
    params=[_MODEL, *_FILES, *_APPLYING, *_COUNTS, *o.ANNOTATION, *_WHERE, *o.LAYOUT, *_OUT],
)
def predict(model_file: Path, out: Path | None, **options: Any) -> None:
    """Score new patients with a saved model.

    \b
    tcga-cuts predict results/brca/models/panel.json --expression X [--clinical Y]
    """
    from tcga_cuts.api.models import load_model
    from tcga_cuts.cli.terminal import talking

    if not options["expression"]:
        raise InputError("Give the new patients' expression with --expression FILE.")
    model, carrying = load_model(model_file), o.given({key: options.pop(key) for key in _CARRYING})
    out = out or _default_folder(make_job(o.given(options)).folder_name, model.method)
    with talking():
        table = model.predict(**o.given(options), **carrying, out=out, command=o.command_line())
    groups = Counter(group or "not scored" for group in table.sort_values("risk_score")["risk_group"])
    click.echo(f"Samples by risk group: {', '.join(f'{size:,} {name}' for name, size in groups.items())}")
    click.echo(f"Predictions: {out / 'predictions.csv'}")


@click.command(
    cls=o.SectionedCommand,
    params=[
        *(_MODEL, o.TARGETS, *o.OWN_FILES, *_APPLYING, *_COUNTS, *_JUDGING, *o.OUTCOME, *o.ANNOTATION),
        *(*o.LAYOUT, *o.DOWNLOAD, *o.ROWS, *o.SUBGROUP, *_OUT),
    ],
)
def validate(model_file: Path, targets: tuple[str, ...], out: Path | None, **options: Any) -> None:
    """Measure a saved model on other cohorts with outcomes.

    Several cohorts, or the levels of --by, get a page each and one forest plot.

    \b
    tcga-cuts validate MODEL --expression X [--clinical Y] [--by grade]
    tcga-cuts validate MODEL gbm lgg --transfer quantile
    """
    from tcga_cuts.api.models import load_model
    from tcga_cuts.cli.terminal import talking
    from tcga_cuts.output.applied import APPLIED_FILES
    from tcga_cuts.output.destination import check_destination
    from tcga_cuts.study.targets import jobs_for

    model = load_model(model_file)
    asked = o.given({key: options.pop(key) for key in (*_CARRYING, "by", "exclude_training")})
    # One primary tumour per patient, whatever protocol a pipeline file names.
    jobs = jobs_for(targets, o.given(options) | {"protocol": "nested"}, {})
    if "by" in asked and len(jobs) > 1:
        raise InputError(f"--by divides one cohort, and {len(jobs)} were given. Name one, or leave it out.")
    names = [job.folder_name for job in jobs] if len(jobs) > 1 else []
    folders = [out / name if out else _default_folder(name, model.method) for name in names]
    out = out or _default_folder("all-cohorts" if names else jobs[0].folder_name, model.method)
    for folder in (out, *folders):
        check_destination(
            folder, APPLIED_FILES, [model_file, *(file for job in jobs for file in job.input_files)]
        )
    with talking():
        results = model.validate(map(load_cohort, jobs), **asked)
    page = results.save(out, command=o.command_line(), cohort_folders=folders)
    _show_validation(results.document)
    click.echo(f"Report: {page}")


COMMANDS = predict, validate


def _default_folder(name: str, method: str) -> Path:
    from tcga_cuts.methods.table import METHODS

    return Path("results") / f"{name}-{method if method in METHODS else 'model'}"


def _show_validation(document: dict[str, Any]) -> None:
    from rich.table import Table

    from tcga_cuts.cli.terminal import console, printable
    from tcga_cuts.output.report.validation_text import finding, tables, title

    screen = console()
    screen.print(f"\n{printable(title(document))}", style="bold")
    for header, *rows in tables(document):
        table = Table(*map(printable, header), box=None, pad_edge=False)
        for row in rows:
            table.add_row(*map(printable, row))
        screen.print(table, "")
    screen.print(printable(" ".join(finding(document).sentences)))
