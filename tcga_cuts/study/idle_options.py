"""Options that cannot take effect beside the other settings. None is passed over in silence."""

import logging
from collections.abc import Iterator

from tcga_cuts.base.errors import InputError
from tcga_cuts.methods.settings import SPACINGS, Settings
from tcga_cuts.methods.table import METHODS

log = logging.getLogger(__name__)

# A release accepted these where they had no effect, so scripts may rely on that. No new option belongs here.
_ONLY_WARNED_OF = frozenset(
    {"max_cuts", "limit", "top", "bins", "candidates", "weights", "boundary_terms", "min_share", "stage_one"}
    | {"methods", "screen_on", "rule", "folds", "inner_folds", "bootstrap", "seed"}
)


def review_options(settings: Settings, scans: bool) -> None:
    """Warn of, or refuse, each option that is not at its default and can change nothing."""
    defaults = Settings(protocol=settings.protocol)
    for name, reason in dict(_idle(settings, scans)).items():
        is_default = getattr(settings, name) == getattr(defaults, name)
        asks_for_nothing = name == "bootstrap" and not settings.bootstrap
        if not is_default and not asks_for_nothing:
            report_idle(name, reason)


def report_idle(name: str, reason: str, released: bool = False) -> None:
    """An option that has no effect is an InputError, or a warning where a release accepted it."""
    message = f"--{name.replace('_', '-')} has no effect: {reason}."
    if not released and name not in _ONLY_WARNED_OF:
        raise InputError(f"{message} Leave it out.")
    log.warning("%s", message)


def _idle(settings: Settings, scans: bool) -> Iterator[tuple[str, str]]:
    chosen = [METHODS[name] for name in settings.methods]
    if settings.candidates not in SPACINGS:
        yield "bins", "the candidates come from a table"
    if settings.limit == "one-step" and all("limit" in method.options for method in chosen):
        yield from ((name, "the one-step limit tunes no penalty") for name in ("rule", "inner_folds"))
    if not scans:
        yield "show", "only `scan`, and `run` under the nested protocol, draw single genes"
    for option in dict.fromkeys(option for method in METHODS.values() for option in method.options):
        if not any(option in method.options for method in chosen):
            takers = ", ".join(name for name, method in METHODS.items() if option in method.options)
            yield option, f"it is for {takers}, and the methods are {', '.join(settings.methods)}"
