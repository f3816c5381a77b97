"""The `simulate` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tcga_cuts.base.errors import InputError
from tcga_cuts.cli import options as o
from tcga_cuts.study.simulation.studies import CUTTING_METHODS, STUDIES, Simulation

if TYPE_CHECKING:
    import pandas as pd

_DEFAULT = Simulation()
_GRID = o.section(
    "What to simulate (lists replace each study's own)",
    o.option(
        "--replicates", "N", f"Per point; the paper has 5000.  [default: {_DEFAULT.replicates}]", type=int
    ),
    o.option("--sizes", "A,B", "Numbers of patients."),
    o.option("--predictors", "A,B", "Numbers of predictors."),
    o.option("--ramp-width", "SD", f"The width of a ramp.  [default: {_DEFAULT.ramp_width}]", type=float),
    o.option("--seed", "N", f"Seeds the cohorts and folds.  [default: {_DEFAULT.seed}]", type=int),
)
_FITTING = o.section(
    "Analysis",
    o.option("--methods", "A,B", f"Any of {', '.join(CUTTING_METHODS)}."),
    o.option("--bins", "A,B", "Numbers of candidate cuts per predictor."),
    o.option("--candidates", "A,B", "Their spacing: quantile, equal-width or both."),
    o.option("--protocol", "", f"How cuts are chosen.  [default: {_DEFAULT.protocol}]"),
    o.option("--max-cuts", "M|none", "Cuts per predictor; scenario 4 always asks for 2.  [default: none]"),
    o.option("--rule", "", f"The best lambda, or the largest within one SE.  [default: {_DEFAULT.rule}]"),
)
_COLUMNS = {
    "seconds": ("Time, s", 2),
    "n_cuts": ("Cuts", 1),
    "aic": ("AIC", 0),
    "ibs": ("IBS", 3),
    "hausdorff": ("Hausd.", 2),
    "true_to_found": ("To found", 2),
    "missed": ("Missed", 2),
}
_NOTES = """
Synthetic data; means over the replicates. AIC is in-sample; IBS is on fresh patients.
Distances are in SDs. To found: from a true cut to the nearest one found.
Missed: predictors with an effect that got no cut, and so no distance."""


@click.command(
    cls=o.SectionedCommand,
    params=[
        click.Argument(["studies"], nargs=-1, metavar="[STUDY]..."),
        *_GRID,
        *_FITTING,
        *o.OUT,
        *o.WORKERS,
    ],
)
def simulate(
    out: Path | None, jobs: int | None, scheduler: str | None, no_resume: bool, **options: Any
) -> None:
    """Run the paper's simulation study on synthetic cohorts.

    \b
    1              two predictors with two steps each, 300 to 4,000 patients
    2              2 to 100 predictors, a fifth of them without effect
    3              ramps in place of the steps
    4              ramps, with exactly two cuts each by the one-step rule
    sensitivity    10 to 70 candidates, at quantiles or of equal width;
                   sensitivity-1 has steps and sensitivity-3 has ramps

    With no STUDY, all are run. Raising --replicates reuses those already in --out.
    """
    simulation = Simulation(**{name: _converted(name, value) for name, value in o.given(options).items()})

    from tcga_cuts.base.tasks.runner import Runner
    from tcga_cuts.cli.terminal import talking
    from tcga_cuts.output.destination import check_destination
    from tcga_cuts.output.simulation import write_simulation
    from tcga_cuts.study.simulation import replicates, tables

    out = out or Path("results") / "simulation"
    runner = Runner(jobs, scheduler, None if no_resume else out / ".tasks")
    check_destination(out)
    with talking(), runner:
        table = tables.replicates_table(replicates.simulate(simulation, runner))
    summary = tables.summary_table(table)
    write_simulation(simulation, table, summary, out, o.command_line())
    _show(summary)
    click.echo(f"Results: {out}")


def _converted(name: str, value: Any) -> Any:
    if name == "studies":
        value = ",".join(value)
    if name == "max_cuts":  # Settings checks it
        return None if value.lower() == "none" else int(value) if value.isdecimal() else value
    if not isinstance(getattr(_DEFAULT, name), tuple):
        return value
    words = tuple(word.strip().lower() for word in value.split(","))
    if name in ("studies", "methods", "candidates"):
        return words
    if odd := [word for word in words if not word.isdecimal()]:
        raise InputError(f"--{name} holds '{odd[0]}'; give whole numbers with commas between them.")
    return tuple(map(int, words))


def _show(summary: "pd.DataFrame") -> None:
    from tcga_cuts.cli.tables import figure, new_table, show_table
    from tcga_cuts.study.simulation.replicates import TRUE_MODEL
    from tcga_cuts.study.simulation.tables import caption, label, series

    for study, fixed, rows in series(summary):
        axis = STUDIES[study].axis
        for spacing, own in rows.groupby("candidates"):
            table = new_table("Method", axis.capitalize(), *(title for title, _ in _COLUMNS.values()))
            for row in own.to_dict("records"):
                if row["method"] != TRUE_MODEL or axis != "bins":
                    figures = [figure(row[name], digits) for name, (_, digits) in _COLUMNS.items()]
                    table.add_row(label(row["method"]), str(row[axis]), *figures)
            show_table(f"{caption(study, fixed)}, {spacing}", table, [])
    click.echo(_NOTES.strip())
