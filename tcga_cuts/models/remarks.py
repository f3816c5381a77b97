"""What the user must hear about applying a model: logged as it is found, and kept with the results."""

import logging
from dataclasses import dataclass, field

log = logging.getLogger(__name__)


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def say(self, line: str) -> None:
        log.info("%s", line)
        self.notes.append(line)

    def warn(self, line: str) -> None:
        log.warning("%s", line)
        self.warnings.append(line)
