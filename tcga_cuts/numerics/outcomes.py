"""What a model explains: a censored time, or a binary, count or continuous response."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints

ResponseFamily = Literal["binary", "count", "continuous"]


@dataclass(frozen=True)
class Survival:
    """A patient is at risk on (entry, time], among the patients of the same stratum."""

    time: Floats
    event: Bools
    entry: Floats | None = None  # None when everyone is followed from the start
    stratum: Ints | None = None  # codes from 0; None for one stratum
    competing: Bools | None = None  # rows that another kind of event ended; their `event` is False
    family: ClassVar[Literal["survival"]] = "survival"

    def __len__(self) -> int:
        return len(self.time)

    def take(self, rows: Ints | Bools) -> "Survival":
        """The outcome of some rows, which may repeat."""
        entry, stratum, competing = self.entry, self.stratum, self.competing
        return Survival(
            self.time[rows],
            self.event[rows],
            None if entry is None else entry[rows],
            None if stratum is None else stratum[rows],
            None if competing is None else competing[rows],
        )

    @property
    def marked(self) -> Bools:
        """What folds are balanced on."""
        return self.event


@dataclass(frozen=True)
class Response:
    value: Floats
    family: ResponseFamily

    def __len__(self) -> int:
        return len(self.value)

    def take(self, rows: Ints | Bools) -> "Response":
        """The response of some rows, which may repeat."""
        return Response(self.value[rows], self.family)

    @property
    def marked(self) -> Bools:
        """What folds are balanced on: the cases, the counts above 0, or the upper half."""
        return self.value > (np.median(self.value) if self.family == "continuous" else 0)


Outcome = Survival | Response
