"""The numbers of each downloaded STAR file, kept under its md5: a sixth of its text, in all three units."""

import zipfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.atomic import replacing
from tcga_cuts.base.errors import DownloadError
from tcga_cuts.sources.tcga.gdc.listing import RemoteFile
from tcga_cuts.sources.tcga.star import StarFile

_DAMAGE = (
    OSError,
    EOFError,
    KeyError,
    ValueError,
    NotImplementedError,
    zipfile.BadZipFile,
    pa.ArrowException,
)


class StarStore:
    def __init__(self, folder: Path) -> None:
        self._folder = folder / "files"

    def lacks(self, files: Sequence[RemoteFile]) -> list[RemoteFile]:
        return [file for file in files if not self._path(file).is_file()]

    def add(self, file: RemoteFile, star: StarFile) -> None:
        digest = star.gene_digest()
        if not self._genes_path(digest).is_file():
            with replacing(self._genes_path(digest)) as temporary:
                pq.write_table(star.genes, temporary, write_page_checksum=True)
        with replacing(self._path(file)) as temporary, temporary.open("wb") as stream:
            np.savez(stream, genes=np.frombuffer(bytes.fromhex(digest), np.uint8), **star.values)  # type: ignore[arg-type]

    def gather(self, files: Sequence[RemoteFile], unit: str) -> tuple[pa.Table, list[Floats]] | None:
        """The genes and each file's values; or None, having removed whatever was damaged."""
        values, digests = [], []
        for file in files:
            try:
                with self._path(file).open("rb") as stream, np.load(stream, allow_pickle=False) as stored:
                    digests.append(stored["genes"].tobytes().hex())
                    values.append(stored[unit])
            except _DAMAGE:
                self._path(file).unlink(missing_ok=True)
        if len(values) < len(files):
            return None
        usual = Counter(digests).most_common(1)[0][0]
        if odd := [file.id for file, digest in zip(files, digests, strict=True) if digest != usual]:
            raise DownloadError(
                f"{len(odd):,} of {len(files):,} files, such as {odd[0]}, list other genes than the rest, so "
                "they make no matrix. The GDC may be changing its gene model: try later, or --source xena."
            )
        try:
            return pq.read_table(self._genes_path(usual), page_checksum_verification=True), values
        except _DAMAGE:
            self._genes_path(usual).unlink(missing_ok=True)
            self._path(files[0]).unlink()  # fetching any one file again restores the genes
            return None

    def _path(self, file: RemoteFile) -> Path:
        return self._folder / f"{file.md5}.npz"

    def _genes_path(self, digest: str) -> Path:
        return self._folder / f"genes-{digest}.parquet"
