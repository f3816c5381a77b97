"""The manual's page of options, from their declarations. Remake it with `make docs`."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import click

from tcga_cuts.base.atomic import write_text
from tcga_cuts.cli import main
from tcga_cuts.cli.declared import SECTIONS, DeclaredCommand

_INTRODUCTION = """\
# Options

<!-- Made by `make docs` from the options' declarations. Change those, and not this page. -->

An option has the same name everywhere: `--max-cuts 1` on the command line is `max_cuts = 1` in a pipeline
file and `max_cuts=1` in Python. The command line wins over a pipeline file. `tcga-cuts COMMAND --help` lists
one command's options.

- A flag with no value is `true` in a pipeline file and `True` in Python.
- In both, a value with commas may be a list, and so may a file of names (`exclude`, `gene_list`).
- In Python, `expression` and `clinical` may be data frames.
- An option marked * is about the whole command, so it is no key of a pipeline file.
"""


class _Row(NamedTuple):
    flag: str
    meaning: str
    default: str


def reference_page() -> str:
    """The text of docs/options.md."""
    lines = [_INTRODUCTION, "## Commands\n", "| Command | What it does |", "|---|---|"]
    takers: dict[str, dict[_Row, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name, command in main.commands.items():
        arguments = [own.metavar or "" for own in command.params if isinstance(own, click.Argument)]
        lines.append(_line(f"`{' '.join([name, *arguments])}`", command.get_short_help_str(limit=200)))
        sections = command.sections() if isinstance(command, DeclaredCommand) else {}
        for title, options in sections.items():
            for own in options:
                usage = f"--{own.spelling} {own.kind.placeholder}".strip()
                flag = f"`{usage}`" if own.group.in_pipelines else f"`{usage}` *"
                takers[title][_Row(flag, own.help, own.shown_default(name))].append(name)
    for title in sorted(takers, key=_place):
        lines += [f"\n## {title}\n", "| Option | Meaning | Default | Commands |", "|---|---|---|---|"]
        lines += [_line(*row, ", ".join(commands)) for row, commands in takers[title].items()]
    return "\n".join(lines) + "\n"


def _place(title: str) -> int:
    """The sections that many commands share come first."""
    return SECTIONS.index(title) if title in SECTIONS else len(SECTIONS)


def _line(*cells: str) -> str:
    escaped = (cell.replace("|", r"\|").replace("<", "&lt;") for cell in cells)
    return f"| {' | '.join(escaped)} |"


if __name__ == "__main__":
    write_text(Path("docs/options.md"), reference_page())
