"""The `check-screen` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tcga_cuts.api.jobs import load_cohort
from tcga_cuts.cli.declared import command, command_line, targets_of
from tcga_cuts.cli.queueing import queue_of

if TYPE_CHECKING:
    import pandas as pd

    from tcga_cuts.study.screen_check import Agreement

_ROWS_SHOWN = 10


@command("check-screen", targets_of("check-screen"))
def check_screen(
    targets: tuple[str, ...], out: Path | None = None, jobs: int | None = None, **options: Any
) -> None:
    """Compare the screen with a cut-point log-rank ranking."""
    from tcga_cuts.api.analysing import study_of
    from tcga_cuts.base.tasks.runner import Runner
    from tcga_cuts.cli.terminal import talking
    from tcga_cuts.output.destination import check_destination
    from tcga_cuts.output.screen_check import CHECK_FILES, write_screen_check

    queue, threads = queue_of("check-screen", targets, options), Runner(jobs).threads
    for job in queue:
        folder = out if out and len(queue) == 1 else (out or Path("results")) / job.folder_name
        check_destination(folder, CHECK_FILES, job.input_files)
        with talking():
            study = study_of(load_cohort(job), job.settings)
            genes, found = write_screen_check(study, folder, command_line(), threads)
        cohort = study.cohort
        rows = f"{len(cohort.samples):,} samples ({len(cohort.excluded):,} left out)"
        _show(
            f"{cohort.name}: {rows}, {found.genes_compared:,} of {len(genes):,} genes compared", genes, found
        )
        click.echo(f"Results: {folder}")


def _show(title: str, genes: "pd.DataFrame", found: "Agreement") -> None:
    from tcga_cuts.cli.tables import figure, new_table, show_table
    from tcga_cuts.cli.terminal import printable

    table = new_table("Best by log-rank", "Statistic", "Cut", "Rank by AIC", "Rank by IBS", "Kept")
    placed = genes.assign(**{score: genes[score].rank(method="min") for score in ("aic", "ibs")})
    for gene in placed.dropna(subset="log_rank").head(_ROWS_SHOWN).itertuples():
        figures = f"{gene.log_rank:.2f}", f"{gene.cut:.4g}", figure(gene.aic, 0), figure(gene.ibs, 0)
        table.add_row(printable(gene.symbol), *figures, "yes" if gene.kept else "no")
    notes = [
        f"Spearman correlation with the log-rank ranking: AIC {figure(found.spearman_aic, 2)}, "
        f"IBS {figure(found.spearman_ibs, 2)}.",
        f"The screen kept {found.leaders_kept} of the {found.leaders} best genes by log-rank; "
        f"chance would keep {found.leaders_kept_by_chance:.1f}.",
    ]
    show_table(title, table, notes)
