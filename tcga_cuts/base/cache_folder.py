"""Where downloads and parsed copies are kept."""

import os
from pathlib import Path

from platformdirs import user_cache_path

CACHE_VARIABLE = "TCGA_CUTS_CACHE"
DOWNLOADS = "v1"  # the folder for their layout; a changed format gets a new one


def cache_root(chosen: Path | None) -> Path:
    """The folder that --cache or the environment names, or else the user's own cache folder."""
    return Path(chosen or os.environ.get(CACHE_VARIABLE) or user_cache_path("tcga-cuts")).expanduser()


def size_text(size: float) -> str:
    """A number of bytes in kB, MB or GB."""
    scale, unit = (1e9, "GB") if size >= 1e9 else (1e6, "MB") if size >= 1e6 else (1e3, "kB")
    return f"{size / scale:.1f} {unit}"
