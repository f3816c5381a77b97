"""Every declared option, by name and by command. A module in api/options/ is found without being listed."""

import pkgutil
from functools import cache
from importlib import import_module
from typing import Any

from tcga_cuts.api import options as subjects
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.options.declaring import Option, Values
from tcga_cuts.base.phrasing import suggest


@cache
def declarations() -> tuple[Option, ...]:
    """All of them; a borrowed one comes after the one that it was made from."""
    names = sorted(module.name for module in pkgutil.iter_modules(subjects.__path__))
    found = [own for name in names for own in import_module(f"{subjects.__name__}.{name}").OPTIONS]
    return tuple(sorted(found, key=lambda declared: declared.is_borrowed))


def options_for(command: str) -> dict[str, Option]:
    """The options that a command takes, by name."""
    return {own.name: own for own in declarations() if command in own.group.commands}


def cohort_options(command: str = "") -> dict[str, Option]:
    """The options that a pipeline file can give a cohort, by name, as `command` reads them."""
    of_cohorts = [own for own in declarations() if own.group.in_pipelines]
    general = {own.name: own for own in of_cohorts if not own.is_borrowed}
    return general | {own.name: own for own in of_cohorts if command in own.group.commands}


def read_values(given: Values, known: dict[str, Option]) -> dict[str, Any]:
    """The checked values, each in its one form, without those that only ask for the default."""
    for name in given:
        if name not in known:
            raise InputError(f"There is no option '{name}'. {suggest(name, known)}")
    return {name: known[name].read(value) for name, value in given.items() if known[name].is_given(value)}


def command_defaults(command: str) -> dict[str, Any]:
    """The defaults in which a command differs from the others, by name."""
    return {own.name: own.by_command[command] for own in declarations() if command in own.by_command}
