"""A benchmark has a full form, which measures, and a quick one, which shows in seconds that it still runs.

With `--quick` it takes the same steps on small inputs, skips the peers that CI lacks (R, adelie), and does
not fail for a missed target, since figures of that size mean nothing.
"""

import sys
from typing import NoReturn, TypeVar

T = TypeVar("T")

QUICK = "--quick" in sys.argv[1:]
ARGUMENTS = [word for word in sys.argv[1:] if word != "--quick"]


def sized(full: T, quick: T) -> T:
    """The value for the form that was asked for."""
    return quick if QUICK else full


def finish(missed: object) -> NoReturn:
    """End a benchmark. The full form fails if `missed` is true, and shows it if it is text."""
    if QUICK or not missed:
        sys.exit(0)
    sys.exit(missed if isinstance(missed, str) else 1)
