"""index.html, above several cohorts' reports."""

from html import escape
from pathlib import Path
from urllib.parse import quote

from tcga_cuts.atomic import write_text


def write_index(top: Path, folders: list[Path]) -> Path:
    links = [f'<li><a href="{quote(own.name)}/report.html">{escape(own.name)}</a>' for own in folders]
    write_text(top / "index.html", f'<!doctype html><meta charset="utf-8"><ul>{"".join(links)}</ul>')
    return top / "index.html"
