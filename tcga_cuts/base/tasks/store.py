"""Finished results on disk, one JSON file each."""

import hashlib
import json
import logging
import re
import time
from contextlib import suppress
from pathlib import Path

from tcga_cuts.base.atomic import write_text

log = logging.getLogger(__name__)

FORMAT = 1

_CODE_DIGITS = 12
_ENTRY = re.compile(r"([0-9a-f]+-)?[0-9a-f]{64}\.json")
_KEPT_SECONDS = 30 * 24 * 3600


def task_name(code: str, task: str) -> str:
    """From the fingerprints of the package's code and of the task."""
    return f"{code[:_CODE_DIGITS]}-{task}"


class Store:
    """Holds each result as JSON text, under its task's fingerprint. Without a folder it holds nothing."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._warned = False

    def remove_stale(self, code: str) -> None:
        """Remove what other code wrote, which this code cannot use, and what has lain a month unused."""
        for file in self._folder.glob("*.json") if self._folder else ():
            with suppress(OSError):
                ours = file.name.startswith(task_name(code, ""))
                fresh = ours and time.time() - file.stat().st_mtime < _KEPT_SECONDS
                if _ENTRY.fullmatch(file.name) and not fresh:
                    file.unlink()

    def load(self, task: str) -> str | None:
        """None unless the entry is whole, of this format, and this very task's."""
        if self._folder is None:
            return None
        try:
            file = self._folder / f"{task}.json"
            entry = json.loads(file.read_bytes())
            with suppress(OSError):
                file.touch()
            result = json.dumps(entry["result"])
            return result if entry["format"] == FORMAT and entry["sha256"] == _seal(task, result) else None
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            return None

    def save(self, task: str, result: str) -> None:
        """Keep a task's result, which is JSON. If that fails, warn once and carry on."""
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
