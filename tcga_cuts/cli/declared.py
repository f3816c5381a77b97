"""A command whose flags are made from the declared options, and listed by section in --help."""

import shlex
import sys
from collections.abc import Callable
from typing import Any

import click

from tcga_cuts.api.catalogue import options_for, read_values
from tcga_cuts.base.options.commands import WITH_TABLES
from tcga_cuts.base.options.declaring import Option
from tcga_cuts.base.options.kinds import File, Repeated, Switch

# A section that is not named here is a command's own, and comes first.
SECTIONS = (
    "Your own cohort",
    "Outcome (recognised when unambiguous)",
    "Outcomes other than survival",
    "Patients",
    "Genes",
    "Analysis",
    "TCGA downloads",
    "File layout (only when a message asks)",
    "Running",
)


class DeclaredCommand(click.Command):
    """Its function gets its arguments and, checked and typed, only the options that were given."""

    def __init__(self, name: str, params: list[click.Parameter], **more: Any) -> None:
        self.options = options_for(name)
        flags = [_flag(declared, name) for declared in self.options.values()]
        super().__init__(name, params=[*params, *flags], **more)

    def invoke(self, ctx: click.Context) -> Any:
        flags = {name: ctx.params.pop(name) for name in self.options}
        given = {name: value for name, value in flags.items() if value not in (None, ())}
        ctx.params |= read_values(given, self.options)
        return super().invoke(ctx)

    def sections(self) -> dict[str, list[Option]]:
        """The command's options under each title, in the order of --help."""
        titles = dict.fromkeys(declared.group.section for declared in self.options.values())
        ordered = sorted(titles, key=lambda title: SECTIONS.index(title) if title in SECTIONS else -1)
        return {
            title: [own for own in self.options.values() if own.group.section == title] for title in ordered
        }

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        flags = {own.name: own for own in self.params}
        listed = {title: [flags[own.name] for own in options] for title, options in self.sections().items()}
        listed.setdefault("Running", []).extend(filter(None, [self.get_help_option(ctx)]))
        for title, own in listed.items():
            with formatter.section(title):
                formatter.write_dl([record for flag in own if (record := flag.get_help_record(ctx))])


def command(name: str, *arguments: click.Argument) -> Callable[[Callable[..., None]], DeclaredCommand]:
    """A decorator that makes a command with these arguments and every option that is declared for `name`."""
    return click.command(name, cls=DeclaredCommand, params=list(arguments))


def targets_of(name: str) -> click.Argument:
    """The argument `targets`, for `jobs_for`."""
    kinds = "PROJECT|PIPELINE|TABLE" if name in WITH_TABLES else "PROJECT|PIPELINE"
    return click.Argument(["targets"], nargs=-1, metavar=f"[{kinds}]...")


def command_line() -> str:
    """What was typed, for the record of a result."""
    return shlex.join(["tcga-cuts", *sys.argv[1:]])


def _flag(declared: Option, command: str) -> click.Option:
    """No flag has a default of its own, so that one that is not given leaves a pipeline file's value."""
    kind, default = declared.kind, declared.shown_default(command)
    names = [f"--{declared.spelling}"]
    help = f"{declared.help}  [default: {default}]" if default else declared.help
    if isinstance(kind, Switch):
        return click.Option(names, is_flag=True, default=None, help=help)
    repeats = isinstance(kind, Repeated)
    is_path = isinstance(kind.item if isinstance(kind, Repeated) else kind, File)
    completed_as = click.Path() if is_path else click.STRING
    return click.Option(names, type=completed_as, metavar=kind.placeholder, multiple=repeats, help=help)
