"""The `check-screen` command."""

import json
import math
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tcga_cuts.cli import options as o
from tcga_cuts.errors import InputError
from tcga_cuts.jobs import Job, load_cohort

if TYPE_CHECKING:
    import pandas as pd

    from tcga_cuts.screening.log_rank_check import Agreement

FORMAT = 1
_ROWS_SHOWN = 10


@click.command(
    "check-screen",
    cls=o.SectionedCommand,
    params=[
        click.Argument(["targets"], nargs=-1, metavar="[PROJECT|PIPELINE]..."),
        *(*o.OWN_FILES, *o.OUTCOME, *o.LAYOUT, *o.DOWNLOAD, *o.ROWS, *o.SCREEN, *o.OUT),
        o.option("--jobs", "N", "Threads to use.  [default: all cores]", type=int),
    ],
)
def check_screen(targets: tuple[str, ...], out: Path | None, jobs: int | None, **options: Any) -> None:
    """Compare the screen's ranking of genes with a cut-point log-rank ranking."""
    from tcga_cuts.cli.targets import jobs_for
    from tcga_cuts.cli.terminal import talking
    from tcga_cuts.results.folder import claim_folder
    from tcga_cuts.tasks.runner import Runner

    queue, threads = jobs_for(targets, o.given(options), {}), Runner(jobs).threads
    for job in queue:
        folder = out if out and len(queue) == 1 else (out or Path("results")) / job.folder_name
        claim_folder(folder, [])
        with talking():
            _check(job, folder, threads)


def _check(job: Job, out: Path, threads: int) -> None:
    import pandas as pd

    from tcga_cuts.atomic import write_text
    from tcga_cuts.fitting.split import Split
    from tcga_cuts.preparation import prepare
    from tcga_cuts.results.csv_files import write_table
    from tcga_cuts.screening.log_rank_check import agreement, leaders, log_ranks
    from tcga_cuts.screening.screen import STATUS_NAMES

    study = prepare(load_cohort(job), job.settings)
    cohort, settings = study.cohort, study.settings
    split = Split(study.dataset, settings, threads=threads)
    screen, top = split.screen, settings.top or len(cohort.expression.genes)
    ranks = log_ranks(study.dataset.values, cohort.survival, screen)
    found = agreement(screen, ranks, top)
    if not found.genes_compared:
        raise InputError(f"{cohort.name}: no gene can be both screened and split in two. Check the values.")
    genes = pd.DataFrame(
        {
            "gene": cohort.expression.genes,
            "symbol": cohort.expression.symbols,
            "status": [STATUS_NAMES[status] for status in screen.status],
            "aic": screen.aic,
            "ibs": screen.ibs,
            "kept": screen.kept,
            "log_rank": ranks.statistic,
            "p_corrected": ranks.p_value,
            "cut": ranks.cut,
            "leader": leaders(ranks, top),
        }
    ).sort_values("log_rank", ascending=False, kind="stable")
    record = {
        "format_version": FORMAT,
        "command": shlex.join(["tcga-cuts", *sys.argv[1:]]),
        "input_checksums": dict(cohort.origin.checksums),
        "settings": {name: getattr(settings, name) for name in ("protocol", "top", "screen_on")},
        "samples": len(cohort.samples),
        "excluded_samples": [left_out._asdict() for left_out in cohort.excluded],
        "excluded_genes": [left_out._asdict() for left_out in cohort.expression.excluded_genes],
    } | {name: None if math.isnan(value) else value for name, value in found._asdict().items()}
    write_table(genes, out / "screen_check.csv")
    write_text(out / "screen_check.json", json.dumps(record, indent=1) + "\n")

    rows = f"{len(cohort.samples):,} samples ({len(cohort.excluded):,} left out)"
    _show(f"{cohort.name}: {rows}, {found.genes_compared:,} of {len(genes):,} genes compared", genes, found)
    click.echo(f"Results: {out}")


def _show(title: str, genes: "pd.DataFrame", found: "Agreement") -> None:
    from tcga_cuts.cli.summary import _figure, _show, _table
    from tcga_cuts.cli.terminal import printable

    table = _table("Best by log-rank", "Statistic", "Cut", "Rank by AIC", "Rank by IBS", "Kept")
    placed = genes.assign(**{score: genes[score].rank(method="min") for score in ("aic", "ibs")})
    for gene in placed.dropna(subset="log_rank").head(_ROWS_SHOWN).itertuples():
        figures = f"{gene.log_rank:.2f}", f"{gene.cut:.4g}", _figure(gene.aic, 0), _figure(gene.ibs, 0)
        table.add_row(printable(gene.symbol), *figures, "yes" if gene.kept else "no")
    notes = [
        f"Spearman correlation with the log-rank ranking: AIC {_figure(found.spearman_aic, 2)}, "
        f"IBS {_figure(found.spearman_ibs, 2)}.",
        f"The screen kept {found.leaders_kept} of the {found.leaders} best genes by log-rank; "
        f"chance would keep {found.leaders_kept_by_chance:.1f}.",
    ]
    _show(title, table, notes)
