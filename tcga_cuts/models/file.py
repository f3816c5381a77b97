"""models/METHOD.json."""

import json
from dataclasses import asdict
from pathlib import Path

from tcga_cuts.atomic import write_text
from tcga_cuts.models.model import Model

FORMAT = 1


def save_model(model: Model, path: Path) -> None:
    document = {"format_version": FORMAT, **asdict(model)}
    write_text(path, json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n")
