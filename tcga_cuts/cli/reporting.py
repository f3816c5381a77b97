"""The command that redraws reports."""

from pathlib import Path

import click

from tcga_cuts.base.errors import InputError
from tcga_cuts.cli.declared import command


@command("report", click.Argument(["folder"], metavar="DIR", type=click.Path(path_type=Path)))
def report(folder: Path, figures: tuple[str, ...] | None = None) -> None:
    """Redraw the report from the results stored in DIR.

    For a folder of cohorts, it redraws every cohort's page and the index.
    """
    from tcga_cuts.cli.terminal import show_error
    from tcga_cuts.output.marker_folder import holds_markers
    from tcga_cuts.output.report.index import write_index

    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the --out folder of `tcga-cuts run`.")
    if (folder / "pool.json").is_file():
        from tcga_cuts.output.figure_formats import figure_formats
        from tcga_cuts.output.pooled import redraw_pool

        click.echo(f"Report: {redraw_pool(folder, figure_formats(figures))}")
        return
    cohorts = sorted(record.parent for record in folder.glob("[!.]*/run.json"))
    if (folder / "run.json").exists() or not cohorts:
        _redraw(folder, figures)
        return
    drawn = []
    for cohort in cohorts:
        try:
            _redraw(cohort, figures)
            drawn.append(cohort)
        except InputError as error:
            show_error(error)
    if indexed := [cohort for cohort in drawn if not holds_markers(cohort)]:
        click.echo(f"Index: {write_index(folder, indexed)}")
    if failed := [cohort.name for cohort in cohorts if cohort not in drawn]:
        raise InputError(f"No report for {', '.join(failed)}; the causes are above.")


COMMANDS = (report,)


def _redraw(folder: Path, figures: tuple[str, ...] | None) -> None:
    """The figures keep the formats that the run asked for, unless others are given."""
    from jinja2 import UndefinedError

    from tcga_cuts.output.figure_formats import figure_formats
    from tcga_cuts.output.marker_folder import holds_markers
    from tcga_cuts.output.report.index import holds_scan_alone
    from tcga_cuts.output.report.marker.pages import write_marker_pages
    from tcga_cuts.output.report.page import write_report
    from tcga_cuts.output.report.reading import damaged
    from tcga_cuts.output.report.scan_page import write_scan_report
    from tcga_cuts.output.run_record import read_run_record

    write = write_scan_report if holds_scan_alone(folder) else write_report
    write = write_marker_pages if holds_markers(folder) else write
    try:
        formats = figure_formats(figures, read_run_record(folder)["options"].get("figures"))
        click.echo(f"Report: {write(folder, formats)}")
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError, UndefinedError) as error:
        # Reading checks the tables. A value changed deep in a JSON file shows only once it is drawn.
        raise damaged(
            folder, error, "holds a run.json, diagnostics.json, scan.json or model that was changed"
        ) from error
