"""A pandas data frame in the place of a file."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Frame:
    """Answers what readers ask of a path. The data frame is never changed."""

    data: "pd.DataFrame" = field(repr=False)
    name: str  # for messages and run.json

    def __str__(self) -> str:
        return self.name

    def is_dir(self) -> bool:
        return False

    def is_file(self) -> bool:
        return False


Source = Path | Frame
