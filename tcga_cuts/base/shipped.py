"""Where the folders of TOML files that ship with the package are."""

from pathlib import Path
from typing import Literal


def shipped_folder(name: Literal["pipelines", "data_manifests"]) -> Path:
    """Inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / name if (package / name).is_dir() else package.parent / name
