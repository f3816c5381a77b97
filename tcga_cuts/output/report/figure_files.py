"""The figures folder: a safe name for each figure, and no stale figure of ours left behind."""

import hashlib
import re
from pathlib import Path

from markupsafe import Markup

from tcga_cuts.base.atomic import write_text
from tcga_cuts.output.report.svg import MARK

_LONGEST_NAME = 60


class Gallery:
    """Collects the figures of a page, so that nothing is written until all of them are drawn."""

    def __init__(self) -> None:
        self._figures: dict[str, str] = {}

    def add(self, name: str, svg: str) -> Markup:
        """Keep `svg` to be saved as NAME.svg, and return it for a template. `name` may be any text."""
        self._figures[self._file_name(name)] = svg
        return Markup(svg)

    def save(self, folder: Path) -> None:
        for old in folder.glob("*.svg"):
            if old.name not in self._figures and _is_ours(old):
                old.unlink()
        for name, svg in self._figures.items():
            write_text(folder / name, svg + "\n")

    def _file_name(self, name: str) -> str:
        plain = re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:_LONGEST_NAME]
        # Some file systems ignore letter case.
        if plain != name or f"{plain}.svg".lower() in map(str.lower, self._figures):
            plain += "-" + hashlib.sha256(ascii(name).encode()).hexdigest()[:8]
        return f"{plain}.svg"


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(300)
    return start.startswith(b"<svg ") and f'class="{MARK}"'.encode() in start
