"""What a model explains: a censored time, or a binary, count or continuous response."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints

ResponseFamily = Literal["binary", "count", "continuous"]


@dataclass(frozen=True)
class Survival:
    time: Floats
    event: Bools
    family: ClassVar[Literal["survival"]] = "survival"

    def __len__(self) -> int:
        return len(self.time)

    def take(self, rows: Ints | Bools) -> "Survival":
        return Survival(self.time[rows], self.event[rows])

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
        return Response(self.value[rows], self.family)

    @property
    def marked(self) -> Bools:
        return self.value > (np.median(self.value) if self.family == "continuous" else 0)


Outcome = Survival | Response
