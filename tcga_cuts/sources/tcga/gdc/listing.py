"""What the GDC held for a project on one day. It is both the cache's index and the lock file."""

import json
import math
import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats.decoding import open_text
from tcga_cuts.sources.tcga.clinical_rules import NUMBER_FIELDS, TEXT_FIELDS
from tcga_cuts.sources.tcga.selection import ListedSample, distinct_names

_FORMAT = "tcga-cuts GDC lock"
_VERSION = 1
_LARGEST_FILE = 200_000_000  # a STAR file has about 4 MB, and is checked in memory
# The id goes into an address and the md5 into a path, so neither may hold a dot or a slash.
_PATTERNS = {
    "id": r"[\w-]{1,64}",
    "md5": r"[0-9a-f]{32}",
    "sample": r"[ -~]{1,99}",
    "patient": r"[ -~]{1,99}",
}


@dataclass(frozen=True)
class RemoteFile:
    id: str
    name: str  # for people only: never part of a path
    md5: str
    size: int
    sample: str
    patient: str
    ffpe: bool

    def __post_init__(self) -> None:
        for field, pattern in _PATTERNS.items():
            value = getattr(self, field)
            if not isinstance(value, str) or not re.fullmatch(pattern, value, re.ASCII):
                raise ValueError(f"a file's {field} is {value!r:.80}")
        if not isinstance(self.size, int) or not 0 < self.size <= _LARGEST_FILE:
            raise ValueError(f"a file's size is {self.size!r:.80}")


@dataclass(frozen=True)
class Listing:
    project: str
    server: str
    release: str
    workflow: str
    files: tuple[RemoteFile, ...]
    clinical: list[dict[str, Any]]  # for `overall_survival`; kept, as the GDC serves no earlier release
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.files or len({file.id for file in self.files}) < len(self.files):
            raise ValueError("there is no file, or one is listed twice")
        for record in self.clinical:
            for field, value in {"patient": None, **record}.items():
                is_number = isinstance(value, int | float) and math.isfinite(value)
                if not (
                    is_number if field in NUMBER_FIELDS else field in TEXT_FIELDS and isinstance(value, str)
                ):
                    raise ValueError(f"{field} of {record.get('patient')} is {value!r:.80}")

    def samples(self) -> list[ListedSample]:
        names = distinct_names([file.sample for file in self.files], [file.id for file in self.files])
        return [
            ListedSample(name, file.patient, file.ffpe) for name, file in zip(names, self.files, strict=True)
        ]

    def as_lock(self) -> dict[str, Any]:
        fields = asdict(self)
        lists = {"files": list(fields["files"]), "notes": list(self.notes)}
        return {"format": _FORMAT, "version": _VERSION, **fields, **lists}


def read_lock(path: Path, project: str) -> tuple[Listing, str | None]:
    """The listing, and the unit of the run that wrote it."""
    remedy = "Give --lock the gdc.lock.json of an earlier run, unchanged."
    with open_text(path) as stream:
        text = stream.read()
    try:
        lock = json.loads(text)
        if not isinstance(lock, dict) or lock.get("format") != _FORMAT:
            raise ValueError("it is another kind of JSON")
        if lock["version"] != _VERSION:
            raise ValueError(f"its version is {lock['version']}, and this tcga-cuts reads {_VERSION}")
        listing = Listing(
            **{field: str(lock[field]) for field in ("project", "server", "release", "workflow")},
            files=tuple(RemoteFile(**file) for file in lock["files"]),
            clinical=list(lock["clinical"]),
            notes=tuple(map(str, lock["notes"])),
        )
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        reason = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path} is not a usable lock file: {reason}. {remedy}") from error
    if listing.project != project:
        raise InputError(
            f"{path} locks {listing.project}, not {project}. Run each project with its own --lock."
        )
    return listing, str(lock["unit"]) if lock.get("unit") else None
