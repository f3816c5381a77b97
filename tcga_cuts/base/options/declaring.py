"""An option is declared once, as a field of the dataclass that hands its value to the code that uses it.

    bins: int = option(_FITTING, Whole("D"), 50, "Candidate cuts per gene.")

The flag, the key of a pipeline file, the Python keyword, run.json and docs/options.md all follow from that.
"""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from tcga_cuts.base.options.kinds import Kind, Limit, Switch

Subject = TypeVar("Subject")  # a dataclass of options
Values = Mapping[str, Any]  # by the names of options

REQUIRED: Any = MISSING  # in place of a default


class Group(NamedTuple):
    """Where --help lists an option, and which commands take it."""

    section: str
    commands: tuple[str, ...]
    in_pipelines: bool = True  # false if it is about the whole command, and not about a cohort


@dataclass(frozen=True)
class Option:
    name: str
    group: Group
    kind: Kind
    default: Any
    help: str
    paper: Any = None  # the default under the paper protocol, if that is another
    by_command: Values = field(default_factory=dict)  # the defaults of commands that have their own
    otherwise: str = ""  # what happens by default, in words, where no value can say it
    is_borrowed: bool = False

    @property
    def spelling(self) -> str:
        """The name in messages, and in the flag."""
        return self.name.replace("_", "-")

    def read(self, value: Any) -> Any:
        """The value in the type of its field, or an InputError."""
        return self.kind.read(self.spelling, value)

    def is_given(self, value: Any) -> bool:
        """None asks for the default, except of a limit, which it lifts."""
        return value is not None or isinstance(self.kind, Limit)

    def default_under(self, protocol: str) -> Any:
        """The default's value under a protocol."""
        return self.paper if protocol == "paper" and self.paper is not None else self.default

    def shown_default(self, command: str) -> str:
        """The default in words for --help, or "" if it is only that nothing is given."""
        default = self.by_command.get(command, self.default)
        if self.otherwise or isinstance(self.kind, Switch) or default in (None, (), REQUIRED):
            return self.otherwise
        if self.paper is None:
            return _as_typed(default)
        return f"{_as_typed(default)}; with --protocol paper: {_as_typed(self.paper)}"


def option(group: Group, kind: Kind, default: Any, help: str, **more: Any) -> Any:
    """A dataclass's field that declares an option. `more` are the other attributes of Option."""
    declared = Option("", group, kind, default, help, **more)
    waits_for_protocol = declared.paper is not None
    return field(default=None if waits_for_protocol else default, metadata={"option": declared})


def options_of(subject: Any) -> dict[str, Option]:
    """The options that a dataclass declares, by name, in its order."""
    declaring = (own for own in fields(subject) if "option" in own.metadata)
    return {own.name: replace(own.metadata["option"], name=own.name) for own in declaring}


def borrowed(
    subject: type, name: str, commands: tuple[str, ...], section: str = "", **changes: Any
) -> Option:
    """An option of `subject` as `commands` take it. `changes` may give it other help or another kind."""
    original = options_of(subject)[name]
    group = Group(section or original.group.section, commands, original.group.in_pipelines)
    return replace(original, group=group, is_borrowed=True, **changes)


def settle(subject: Any, protocol: str = "nested") -> None:
    """For `__post_init__`: check each option's value, bring it to its one form, and fill in the defaults."""
    for name, declared in options_of(subject).items():
        value = getattr(subject, name)
        settled = declared.read(value) if declared.is_given(value) else declared.default_under(protocol)
        object.__setattr__(subject, name, settled)


def filled(subject: type[Subject], values: Values) -> Subject:
    """The dataclass, with those of `values` that are its own."""
    names = {own.name for own in fields(subject)}  # type: ignore[arg-type]
    return subject(**{name: value for name, value in values.items() if name in names})


def recorded(value: Any) -> Any:
    """A value as run.json holds it. Of a file or a data frame there is only the name."""
    if isinstance(value, tuple):
        return [recorded(item) for item in value]
    if value is None or isinstance(value, str | int | float):
        return value
    return value.name if isinstance(value, Path) else str(value)


def _as_typed(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(str, value))
    return f"{value:g}" if isinstance(value, float) else str(value)
