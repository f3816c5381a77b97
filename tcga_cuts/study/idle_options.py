"""Options that cannot take effect beside the other settings. None is passed over in silence."""

import logging
from collections.abc import Iterator

from tcga_cuts.base.errors import InputError
from tcga_cuts.methods.settings import SPACINGS, Settings
from tcga_cuts.methods.table import METHODS

log = logging.getLogger(__name__)

_REFUSED = ("panel_size", "show")  # scripts may rely on the others being accepted, so those only warn


def review_options(settings: Settings, scans: bool) -> None:
    defaults = Settings(protocol=settings.protocol)
    for name, reason in dict(_idle(settings, scans)).items():
        if getattr(settings, name) != getattr(defaults, name):
            if name == "bootstrap" and not settings.bootstrap:  # none were asked for
                continue
            message = f"--{name.replace('_', '-')} has no effect: {reason}."
            if name in _REFUSED:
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
