"""The figures folder: each figure in each format, under a safe name, and no stale one of ours left behind."""

import hashlib
import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from markupsafe import Markup

from tcga_cuts.base.atomic import replacing
from tcga_cuts.output.figure_formats import FORMATS, figure_formats

if TYPE_CHECKING:
    from tcga_cuts.output.report.figures.chart import StyledFigure

DEFAULT_FORMATS = figure_formats()
_LONGEST_NAME = 60
_ID = re.compile(r' id="|href="#|url\(#')  # where an SVG names one of its parts


class Drawn(NamedTuple):
    svg: Markup
    files: dict[str, str]  # their names in the figures folder, by format


class Gallery:
    """Collects the figures of a command's pages, so that nothing is written until all of them are drawn."""

    def __init__(self, formats: Sequence[str] = DEFAULT_FORMATS, maker: str = "figure") -> None:
        """Commands that may share a folder each give their own `maker`, and replace only their own files."""
        self._formats, self._mark = formats, f"tcga-cuts-{maker}"
        self._stems: set[str] = set()
        self._files: dict[str, bytes] = {}

    def add(self, name: str, figure: "StyledFigure") -> Drawn:
        """Keep the figure to be saved as NAME in each format. `name` may be any text."""
        stem = self._free_stem(name)
        svg = _svg(figure, stem, self._mark)
        files = {kind: f"{stem}.{kind}" for kind in self._formats}
        for kind, file in files.items():
            self._files[file] = f"{svg}\n".encode() if kind == "svg" else _printed(figure, kind, self._mark)
        return Drawn(Markup(svg), files)

    def save(self, folder: Path) -> None:
        """An empty gallery only removes the figures that its maker left there earlier."""
        for old in (path for kind in FORMATS for path in folder.glob(f"*.{kind}")):
            if old.name not in self._files and self._is_ours(old):
                old.unlink()
        for name, content in self._files.items():
            with replacing(folder / name) as temporary:
                temporary.write_bytes(content)

    def _free_stem(self, name: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:_LONGEST_NAME]
        # Some file systems ignore letter case.
        if stem != name or stem.lower() in self._stems:
            stem += "-" + hashlib.sha256(ascii(name).encode()).hexdigest()[:8]
        self._stems.add(stem.lower())
        return stem

    def _is_ours(self, path: Path) -> bool:
        """Each format has the mark where an editor that saves the file would put its own name."""
        if not path.is_file():
            return False
        content, mark = path.read_bytes(), self._mark.encode()
        if path.suffix == ".svg":
            return content.startswith(b"<svg ") and b'class="%s"' % mark in content[:300]
        return (b"/Producer (%s)" % mark if path.suffix == ".pdf" else mark) in content


def _svg(figure: "StyledFigure", stem: str, mark: str) -> str:
    """One element, for a file or a page. Its ids start with its name, so that a page can hold many."""
    undated = dict.fromkeys(("Date", "Creator", "Format", "Type"))
    figure.savefig(written := io.StringIO(), format="svg", metadata=undated)
    attributes, _, content = written.getvalue().partition("<svg ")[2].partition(">")
    content = re.sub(r'<g id="[^"]*"', "<g", content)
    content = re.sub(r"<[^<>]*>", lambda tag: _ID.sub(rf"\g<0>{stem}-", tag[0]), content)
    title = Markup.escape(figure.description)
    return f'<svg class="{mark}" role="img" {attributes}><title>{title}</title>{content.strip()}'


def _printed(figure: "StyledFigure", kind: str, mark: str) -> bytes:
    """With no date in it, so that the same results give the same bytes."""
    options: dict[str, dict[str, Any]] = {
        "pdf": {"metadata": {"Title": figure.description, "Producer": mark, "CreationDate": None}},
        "png": {"metadata": {"Software": mark}},
        "tiff": {"pil_kwargs": {"software": mark, "compression": "tiff_lzw"}},
    }
    figure.savefig(written := io.BytesIO(), format=kind, **options[kind])
    return written.getvalue()
