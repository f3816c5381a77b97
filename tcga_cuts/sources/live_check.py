"""Check the GDC client against the live service: `python -m tcga_cuts.sources.live_check`.

It lists TCGA-CHOL, the smallest project, and downloads two of its files (about 8 MB) to a temporary folder.
"""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click
import pandas as pd

from tcga_cuts.base.errors import DownloadError, TcgaCutsError
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.cohort.cohort import Origin
from tcga_cuts.sources.tcga.clinical_rules import COVARIATES, overall_survival
from tcga_cuts.sources.tcga.gdc.download import download_missing
from tcga_cuts.sources.tcga.gdc.search import ask_for_listing
from tcga_cuts.sources.tcga.gdc.store import StarStore
from tcga_cuts.sources.tcga.projects import load_manifest
from tcga_cuts.sources.tcga.selection import Outcomes, select_samples
from tcga_cuts.sources.tcga.transfer import Server

_FILES = 2


def live_check(project: str, gdc_url: str | None) -> Iterator[str]:
    """Yield a line for each step that works, and raise at the first that does not."""
    manifest = load_manifest(project)
    with (
        Server(gdc_url or manifest.gdc["url"], "--gdc-url") as server,
        tempfile.TemporaryDirectory() as folder,
    ):
        listing = ask_for_listing(server, manifest)
        yield f"{listing.release}: {len(listing.files):,} files of {listing.project}"
        outcomes = Outcomes(overall_survival(pd.DataFrame(listing.clinical)), "the GDC's cases")
        cohort = select_samples(manifest.name, listing.samples(), outcomes, RowRules(), Origin())
        known = ", ".join(f"{column} for {cohort.clinical[column].count():,}" for column in COVARIATES)
        yield f"{len(cohort.samples):,} patients, {cohort.survival.event.sum():,} deaths; {known}"
        few = replace(listing, files=listing.files[:_FILES])
        download_missing(server, few, Path(folder))
        gathered = StarStore(Path(folder)).gather(few.files, manifest.unit)
        if gathered is None:
            raise DownloadError(f"What is written to {folder} does not read back.")
        yield f"{len(few.files)} files match their md5 and have {len(gathered[0]):,} genes"
        if listing.notes:
            raise DownloadError("; ".join(listing.notes))


@click.command(help=__doc__)
@click.argument("project", default="chol")
@click.option("--gdc-url", help="Another address for the GDC's API.")
def main(project: str, gdc_url: str | None) -> None:
    try:
        for line in live_check(project, gdc_url):
            click.echo(f"ok  {line}")
    except TcgaCutsError as error:
        raise click.ClickException(str(error)) from error


if __name__ == "__main__":
    main()
