"""The tables that the biniLasso paper analysed, from its authors' repository at a fixed commit."""

import hashlib
import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from tcga_cuts.base.atomic import replacing
from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.assembly import RowRules, assemble_cohort
from tcga_cuts.cohort.cohort import Cohort, Expression, Origin
from tcga_cuts.sources.formats.rds import read_rds_table
from tcga_cuts.sources.inputs import TcgaInput
from tcga_cuts.sources.tcga.projects import Manifest
from tcga_cuts.sources.tcga.selection import (
    ListedSample,
    Outcomes,
    file_checksums,
    select_samples,
    spelled_out,
)
from tcga_cuts.sources.tcga.transfer import BadReply, Body, Server, server_message

log = logging.getLogger(__name__)

_LARGEST_TABLE = 20_000_000
_OUTCOME_COLUMNS = {"tte": "time", "vital_status": "event"}


class PaperProject:
    def __init__(self, spec: TcgaInput, manifest: Manifest, folder: Path) -> None:
        if "file" not in manifest.paper:
            raise InputError(
                f"The paper has tables for brca, gbm and kirc only. For {manifest.name}, use --source gdc or "
                "xena."
            )
        if spec.unit:
            raise InputError(
                "The paper's tables hold z-scores of FPKM. Leave out --unit, or use --source gdc."
            )
        self._spec, self._name, self._entry = spec, manifest.name, manifest.paper
        self._path = folder / self._entry["file"]

    def fetch(self) -> Path:
        if self._path.is_file() and file_checksums([self._path])[self._path.name] == self._entry["sha256"]:
            return self._path
        with Server(
            self._spec.mirror_url or self._entry["url"].format(**self._entry), "--mirror-url"
        ) as server:
            log.info("Downloading %s (under 1 MB) from %s", self._path.name, server.address)
            data = server.request(self._path.name, self._checked)
        with replacing(self._path) as temporary:
            temporary.write_bytes(data)
        return self._path

    def load(self, rules: RowRules, outcomes: Outcomes | None) -> Cohort:
        table = read_rds_table(self.fetch())
        samples = tuple(map(str, table["barcode"]))
        genes = table.drop(columns=["barcode", *_OUTCOME_COLUMNS])
        symbols, _, ids = zip(*(column.rpartition("_") for column in genes), strict=True)
        expression = Expression(samples, ids, genes.to_numpy(np.float64), symbols, "z-score")
        note = f"The paper's table: {len(ids)} genes as z-scores of FPKM, already screened on all rows"
        origin = Origin(
            source="paper",
            checksums={self._path.name: self._entry["sha256"]},
            release=f"biniLasso-paper at {self._entry['commit'][:7]}",
            endpoint="OS",
            time_unit="months",
            already_screened=True,
            notes=(note,),
        )
        if outcomes:
            cohort = select_samples(
                self._name, [ListedSample(name, name) for name in samples], outcomes, rules, origin
            )
            rows = np.array([samples.index(name) for name in cohort.samples])
            return replace(cohort, expression=expression.take(rows))
        log.info("%s", note)
        records = table[list(_OUTCOME_COLUMNS)].rename(columns=_OUTCOME_COLUMNS)
        return assemble_cohort(
            self._name, expression, records, rules=spelled_out(rules, samples), origin=origin
        )

    def _checked(self, body: Body) -> bytes:
        data = body.read(_LARGEST_TABLE)
        if hashlib.sha256(data).hexdigest() != self._entry["sha256"]:
            raise BadReply(f"its sha256 checksum is not that of the paper's table{server_message(data)}")
        return data
