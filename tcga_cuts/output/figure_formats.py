"""The option that says in which formats figures are saved. It changes no result."""

from dataclasses import dataclass
from typing import Any

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.options.commands import DRAWING
from tcga_cuts.base.options.declaring import Group, option, settle
from tcga_cuts.base.options.kinds import Several, Word

FORMATS = ("svg", "pdf", "png", "tiff")


class _Formats(Several):
    def read(self, name: str, value: Any) -> tuple[str, ...]:
        if formats := tuple(dict.fromkeys(super().read(name, value))):
            return formats
        raise InputError(f"{name} names no format. Choose from: {', '.join(FORMATS)}.")


@dataclass(frozen=True)
class Drawing:
    figures: tuple[str, ...] = option(
        Group("Running", DRAWING),
        _Formats(Word(*FORMATS)),
        ("svg", "pdf"),
        f"Formats for the folder of figures: any of {', '.join(FORMATS)}.",
    )

    def __post_init__(self) -> None:
        settle(self)


def figure_formats(*choices: Any) -> tuple[str, ...]:
    """The formats of the first choice that is not None, in any form that users give; or the default."""
    chosen: Any = next((choice for choice in choices if choice is not None), None)
    return Drawing(chosen).figures
