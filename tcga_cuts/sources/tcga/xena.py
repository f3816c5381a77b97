"""A project from UCSC Xena's GDC hub: the same STAR values as one smaller download, of an older release."""

import datetime
import json
import logging
import shutil
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from tcga_cuts.base import progress
from tcga_cuts.base.atomic import replacing, write_json
from tcga_cuts.base.cache_folder import size_text
from tcga_cuts.base.errors import DownloadError, InputError
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.cohort.cohort import Cohort, Expression, Origin
from tcga_cuts.sources.inputs import TcgaInput
from tcga_cuts.sources.tcga import xena_tables
from tcga_cuts.sources.tcga.cache import require_space
from tcga_cuts.sources.tcga.clinical_rules import COVARIATES
from tcga_cuts.sources.tcga.matrix import read_matrix, write_matrix
from tcga_cuts.sources.tcga.projects import Manifest
from tcga_cuts.sources.tcga.selection import ListedSample, Outcomes, file_checksums, select_samples
from tcga_cuts.sources.tcga.star import GENE_COLUMNS, unit_key
from tcga_cuts.sources.tcga.transfer import BadReply, Body, Failed, Server, server_message

log = logging.getLogger(__name__)

Result = TypeVar("Result")

_ABSENT = (403, 404)  # the hub's bucket answers 403 for a name that it does not have
_LARGEST_DOWNLOAD = 5_000_000_000
_MATRIX = "expression.parquet"


@dataclass(frozen=True)
class _Copy:
    expression: Expression
    outcomes: pd.DataFrame
    ffpe: set[str]
    release: str
    checksums: Mapping[str, str]


class XenaProject:
    """Each download has a folder of its own, and `UNIT.json` names the one that is whole."""

    def __init__(self, spec: TcgaInput, manifest: Manifest, folder: Path) -> None:
        self._spec, self._manifest = spec, manifest
        self._unit = unit_key(spec.unit or manifest.unit)
        self._folder, self._index = folder, folder / f"{self._unit}.json"

    def fetch(self) -> Path:
        self._copy()
        return self._current() / _MATRIX

    def load(self, rules: RowRules, outcomes: Outcomes | None) -> Cohort:
        copy = self._copy()
        names = copy.expression.samples
        notes = [
            f"{self._manifest.project}: {len(names):,} samples from Xena, {self._unit.upper()} with its "
            "log2(x+1) undone; Xena averages the files of one sample"
        ]
        if note := self._manifest.xena.get("note"):
            log.warning("%s", note)
            notes.append(note)
        origin = Origin("xena", copy.checksums, copy.release, notes=tuple(notes))
        empty = [np.isnan(row).all() for row in copy.expression.values]
        samples = [
            ListedSample(name, name, name in copy.ffpe, "no expression values" if is_empty else "")
            for name, is_empty in zip(names, empty, strict=True)
        ]
        outcomes = outcomes or Outcomes(copy.outcomes, "Xena's survival table")
        cohort = select_samples(self._manifest.name, samples, outcomes, rules, origin)
        return replace(cohort, expression=copy.expression.take(pd.Index(names).get_indexer(cohort.samples)))

    def _copy(self) -> _Copy:
        if not self._spec.refresh and (copy := self._cached()):
            return copy
        folder = self._folder / f"{self._unit}.{uuid.uuid4().hex}"
        try:
            with Server(self._spec.mirror_url or self._manifest.xena["url"], "--mirror-url") as server:
                self._download_all(server, folder)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        for earlier in self._folder.glob(f"{self._unit}.*/"):
            if earlier != folder:
                shutil.rmtree(earlier, ignore_errors=True)
        if copy := self._cached():
            return copy
        raise DownloadError(f"What is written to {folder} does not read back. Choose another --cache.")

    def _current(self) -> Path:
        return self._folder / Path(json.loads(self._index.read_bytes())["folder"]).name

    def _cached(self) -> _Copy | None:
        try:
            index, folder = json.loads(self._index.read_bytes()), self._current()
            if file_checksums(folder / name for name in index["tables"]) != index["tables"]:
                return None
            covariates, ffpe = pd.DataFrame(columns=COVARIATES).astype({"age": float}), set[str]()
            if "clinical" in index["tables"]:
                covariates, ffpe = xena_tables.read_phenotypes(folder / "clinical")
            outcomes = xena_tables.read_survival(folder / "survival").join(covariates)
            expression = read_matrix(folder / _MATRIX, self._unit)
            return (
                _Copy(expression, outcomes, ffpe, index["release"], index["checksums"])
                if expression
                else None
            )
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def _download_all(self, server: Server, folder: Path) -> None:
        checksums: dict[str, str] = {}

        def download(kind: str, read: Callable[[Path], Result]) -> Result:
            name = self._manifest.xena[kind].format(project=self._manifest.project, unit=self._unit)
            result = _download(server, name, folder / kind, read)
            checksums[name] = file_checksums([folder / kind])[kind]
            return result

        def optional(kind: str, read: Callable[[Path], Result], loss: str) -> Result | None:
            try:
                return download(kind, read)
            except Failed as error:
                if error.status not in _ABSENT:
                    raise
                log.warning("Xena has no %s table for %s, so %s.", kind, self._manifest.project, loss)
                return None

        download("survival", xena_tables.read_survival)
        optional("clinical", xena_tables.read_phenotypes, "age, sex and stage are missing")
        symbols = optional("symbols", xena_tables.read_symbols, "genes have only their Ensembl ids") or {}
        genes, samples, values = download("expression", lambda path: xena_tables.read_expression(path, "it"))
        if absent := symbols.keys() - set(genes):
            log.warning("Xena's matrix lacks %d of the %d genes in its gene map.", len(absent), len(symbols))
        for kind in ("expression", "symbols"):
            (folder / kind).unlink(missing_ok=True)
        labels = pa.table([genes, [symbols.get(gene, gene) for gene in genes]], names=GENE_COLUMNS)
        tables = file_checksums([folder])
        write_matrix(folder / _MATRIX, labels, samples, values)
        release = f"Xena GDC hub ({server.address}), fetched {datetime.date.today()}"
        index = {"folder": folder.name, "release": release, "checksums": checksums, "tables": tables}
        write_json(self._index, index)


def _download(server: Server, name: str, path: Path, read: Callable[[Path], Result]) -> Result:
    """Xena publishes no checksums, so a file counts as whole once it has unpacked and parsed to its end."""

    def accept(body: Body) -> Result:
        with replacing(path) as temporary:
            if body.size:
                require_space(path.parent, 2.5 * body.size)  # the matrix is about as large again
                log.info("Downloading %s (%s)", name, size_text(body.size))
            with temporary.open("wb") as file, progress.task(name, body.size or 0, in_bytes=True) as advance:
                for block in body.blocks:
                    advance(file.write(block))
                    if file.tell() > _LARGEST_DOWNLOAD:
                        raise BadReply(f"the reply is larger than {size_text(_LARGEST_DOWNLOAD)}")
            try:
                return read(temporary)
            except InputError as error:
                with temporary.open("rb") as file:
                    said = server_message(file.read(10_000))
                reason = str(error).replace(str(temporary), name).replace(temporary.name, name)
                raise BadReply(reason.rstrip(".") + said) from error

    try:
        return server.request(f"{name}.gz", accept)
    except Failed as error:
        if error.status not in _ABSENT:
            raise
    return server.request(name, accept)
