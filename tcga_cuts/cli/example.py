"""The command that writes the tutorial's files."""

from pathlib import Path

import click

from tcga_cuts.base.errors import InputError


@click.command()
@click.argument("folder", metavar="[DIR]", default="example", type=click.Path(path_type=Path))
def example(folder: Path) -> None:
    """Write the demo cohort as tables, to try the other commands on."""
    from tcga_cuts.base.phrasing import count
    from tcga_cuts.output.csv_files import write_table
    from tcga_cuts.sources.example import example_tables

    tables = {folder / name: table for name, table in example_tables().items()}
    for path in tables:
        if path.exists():
            raise InputError(f"{path} is there already. Delete it, or name another folder.")
    for path, table in tables.items():
        write_table(table, path)
        click.echo(f"{path}: {count(len(table), 'patient')}")
    click.echo("From GEO's GSE7390 (Desmedt et al., 2007). The event is distant metastasis.")
