"""A validation may share a run's folder, so its figures have names and marks of their own."""

from contextlib import suppress
from pathlib import Path

from tcga_cuts.output.report.figures.gallery import Gallery

OF_ONE, OF_SEVERAL = "validation", "pooled"


def remove_validation_figures(out: Path) -> None:
    """Remove those of an earlier `validate`, and the figures folder if that empties it."""
    for maker in OF_ONE, OF_SEVERAL:
        Gallery(maker=maker).save(out / "figures")
    with suppress(OSError):  # it is absent, or holds other figures
        (out / "figures").rmdir()
