"""The command that redraws reports."""

from pathlib import Path

import click

from tcga_cuts.base.errors import InputError


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
def report(folder: Path) -> None:
    """Redraw the report from the results stored in DIR.

    For a folder of cohorts, it redraws every cohort's page and the index.
    """
    from tcga_cuts.cli.terminal import show_error
    from tcga_cuts.output.report.index import write_index

    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the --out folder of `tcga-cuts run`.")
    cohorts = sorted(record.parent for record in folder.glob("[!.]*/run.json"))
    if (folder / "run.json").exists() or not cohorts:
        _redraw(folder)
        return
    drawn = []
    for cohort in cohorts:
        try:
            _redraw(cohort)
            drawn.append(cohort)
        except InputError as error:
            show_error(error)
    if runs := [cohort for cohort in drawn if not _is_scan(cohort)]:
        click.echo(f"Index: {write_index(folder, runs)}")
    if failed := [cohort.name for cohort in cohorts if cohort not in drawn]:
        raise InputError(f"No report for {', '.join(failed)}; the causes are above.")


COMMANDS = (report,)


def _is_scan(folder: Path) -> bool:
    return (folder / "scan.json").is_file() and not (folder / "screen.csv").is_file()


def _redraw(folder: Path) -> None:
    from jinja2 import UndefinedError

    from tcga_cuts.output.report.page import write_report
    from tcga_cuts.output.report.scan_page import write_scan_report
    from tcga_cuts.output.report.stored import damaged

    try:
        click.echo(f"Report: {(write_scan_report if _is_scan(folder) else write_report)(folder)}")
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError, UndefinedError) as error:
        # Reading checks the tables. A value changed deep in a JSON file shows only once it is drawn.
        raise damaged(
            folder, error, "holds a run.json, diagnostics.json, scan.json or model that was changed"
        ) from error
