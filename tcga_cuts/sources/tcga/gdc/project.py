"""A project from the GDC, or from the cache when it is all there."""

import hashlib
import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tcga_cuts.base.atomic import write_json
from tcga_cuts.base.errors import DownloadError, InputError
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.cohort.cohort import Cohort, Expression, Origin
from tcga_cuts.sources.inputs import TcgaInput
from tcga_cuts.sources.tcga.clinical_rules import overall_survival
from tcga_cuts.sources.tcga.gdc.download import download_missing
from tcga_cuts.sources.tcga.gdc.listing import Listing, read_lock
from tcga_cuts.sources.tcga.gdc.search import ask_for_listing
from tcga_cuts.sources.tcga.gdc.store import StarStore
from tcga_cuts.sources.tcga.matrix import read_matrix, write_matrix
from tcga_cuts.sources.tcga.projects import Manifest
from tcga_cuts.sources.tcga.selection import Outcomes, joint_checksum, select_samples
from tcga_cuts.sources.tcga.star import unit_key
from tcga_cuts.sources.tcga.transfer import Server

log = logging.getLogger(__name__)

_REPAIRS = 3


class GdcProject:
    def __init__(self, spec: TcgaInput, manifest: Manifest, folder: Path) -> None:
        self._spec, self._manifest, self._folder = spec, manifest, folder
        self._index = folder / "listing.json"
        self._is_new = False
        self._listing, locked_unit = (
            read_lock(spec.lock, manifest.project) if spec.lock else (self._list(), None)
        )
        self._unit = unit_key(spec.unit or locked_unit or manifest.unit)
        self._samples = self._listing.samples()
        contents = [
            (sample.name, file.md5) for sample, file in zip(self._samples, self._listing.files, strict=True)
        ]
        self._matrix = (
            folder / f"{self._unit}.{hashlib.sha256(repr(contents).encode()).hexdigest()[:16]}.parquet"
        )

    def fetch(self) -> Path:
        self._expression([])
        return self._matrix

    def load(self, rules: RowRules, outcomes: Outcomes | None) -> Cohort:
        listing = self._listing
        found = f"{listing.project}: {len(listing.files):,} {listing.workflow} files, {self._unit.upper()}"
        origin = Origin(
            source="gdc",
            checksums=joint_checksum(file.md5 for file in listing.files),
            release=listing.release,
            notes=(f"{found}, from {listing.server} ({listing.release})", *listing.notes),
            lock=listing.as_lock() | {"unit": self._unit},
        )
        outcomes = outcomes or Outcomes(overall_survival(pd.DataFrame(listing.clinical)), "the GDC's cases")
        # Unusable outcomes stop the run here, before gigabytes are downloaded.
        cohort = select_samples(self._manifest.name, self._samples, outcomes, rules, origin)
        return replace(cohort, expression=self._expression(cohort.samples))

    def _server(self) -> Server:
        return Server(self._spec.gdc_url or self._manifest.gdc["url"], "--gdc-url")

    def _list(self) -> Listing:
        with self._server() as server:
            if self._index.exists() and not self._spec.refresh:
                try:
                    listing, _ = read_lock(self._index, self._manifest.project)
                except InputError:
                    log.warning("The cache's list of files is damaged; asking the GDC again.")
                else:
                    level = logging.INFO if listing.server == server.address else logging.WARNING
                    message = "%s: using the cached copy from %s. For the present release, pass --refresh."
                    log.log(level, message, listing.project, listing.server)
                    return listing
            self._is_new = True
            return ask_for_listing(server, self._manifest)

    def _expression(self, samples: Sequence[str]) -> Expression:
        for _ in range(_REPAIRS + 1):
            if expression := read_matrix(self._matrix, self._unit, samples):
                if self._is_new:  # only now, so that a failed --refresh leaves the old copy usable
                    write_json(self._index, self._listing.as_lock())
                return expression
            self._build_matrix()
        raise DownloadError(f"What is written to {self._folder} does not read back. Choose another --cache.")

    def _build_matrix(self) -> None:
        with self._server() as server:
            download_missing(server, self._listing, self._folder)
        gathered = StarStore(self._folder).gather(self._listing.files, self._unit)
        if gathered is None:
            log.warning("Part of the cache was damaged, and is fetched again.")
            return
        genes, values = gathered
        if len(genes["gene_id"].unique()) < len(genes):
            raise DownloadError(
                "The GDC's files repeat a gene id, so they make no matrix. Try --source xena."
            )
        for earlier in self._folder.glob(f"{self._unit}.*.parquet"):  # any can be built again from the store
            earlier.unlink()
        write_matrix(self._matrix, genes, [sample.name for sample in self._samples], values)
