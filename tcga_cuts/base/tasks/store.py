"""Finished results on disk, one JSON file each."""

import hashlib
import json
import logging
from pathlib import Path

from tcga_cuts.base.atomic import write_text

log = logging.getLogger(__name__)

FORMAT = 1


class Store:
    """Holds each result as JSON text, under its task's fingerprint. Without a folder it holds nothing."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._warned = False

    def load(self, task: str) -> str | None:
        """None unless the entry is whole, of this format, and this very task's."""
        if self._folder is None:
            return None
        try:
            entry = json.loads((self._folder / f"{task}.json").read_bytes())
            result = json.dumps(entry["result"])
            return result if entry["format"] == FORMAT and entry["sha256"] == _seal(task, result) else None
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            return None

    def save(self, task: str, result: str) -> None:
        if self._folder is None:
            return
        entry = f'{{"format": {FORMAT}, "sha256": "{_seal(task, result)}", "result": {result}}}\n'
        try:
            write_text(self._folder / f"{task}.json", entry)
        except OSError as error:
            if not self._warned:
                log.warning(
                    "Finished tasks cannot be kept in %s (%s), so an interrupted run would repeat them.",
                    self._folder,
                    error.strerror,
                )
            self._warned = True


def _seal(task: str, result: str) -> str:
    return hashlib.sha256((task + result).encode()).hexdigest()
