"""The `simulate` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tcga_cuts.api.options.running import Running
from tcga_cuts.base.options.declaring import filled
from tcga_cuts.cli.declared import command, command_line
from tcga_cuts.output.figure_formats import figure_formats
from tcga_cuts.study.simulation.studies import STUDIES, Simulation

if TYPE_CHECKING:
    import pandas as pd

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


@command("simulate", click.Argument(["studies"], nargs=-1, metavar="[STUDY]..."))
def simulate(studies: tuple[str, ...], **options: Any) -> None:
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
    if studies:
        options["studies"] = tuple(word.strip().lower() for word in ",".join(studies).split(","))
    simulation, running = filled(Simulation, options), filled(Running, options)

    from tcga_cuts.base.tasks.runner import Runner
    from tcga_cuts.cli.terminal import talking
    from tcga_cuts.output.destination import check_destination
    from tcga_cuts.output.simulation import write_simulation
    from tcga_cuts.study.simulation import replicates, tables

    out = running.out or Path("results") / "simulation"
    runner = Runner(running.jobs, running.scheduler, running.task_store(out))
    check_destination(out)
    with talking(), runner:
        table = tables.replicates_table(replicates.simulate(simulation, runner))
    summary = tables.summary_table(table)
    write_simulation(simulation, table, summary, out, command_line(), figure_formats(options.get("figures")))
    _show(summary)
    click.echo(f"Results: {out}")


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
