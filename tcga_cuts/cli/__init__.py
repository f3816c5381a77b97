"""The `tcga-cuts` command. Commands import their libraries when they run, so that `--help` is quick."""

import atexit
import gc
import io
import sys
from functools import partial
from typing import Any

import click

from tcga_cuts.base.errors import TcgaCutsError
from tcga_cuts.base.version import VERSION
from tcga_cuts.cli import (
    adapting,
    analysing,
    applying,
    caching,
    checking_screen,
    example,
    marking,
    pooling,
    reporting,
    simulating,
)

_INTERRUPTED = 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the terminal's code page
        ctx.call_on_close(partial(gc.set_threshold, *gc.get_threshold()))
        gc.set_threshold(20_000, 100)  # importing and reading make many objects and little garbage
        atexit.register(gc.freeze)  # or Python spends a second on sorting them all out as it ends
        try:
            return super().invoke(ctx)
        except (TcgaCutsError, OSError) as error:
            if isinstance(error, BrokenPipeError):
                raise
            from tcga_cuts.cli.terminal import show_error

            show_error(error)
            ctx.exit(getattr(error, "exit_status", 1))
        except KeyboardInterrupt:
            click.echo("\nStopped. The same command carries on from the work that was finished.", err=True)
            ctx.exit(_INTERRUPTED)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(VERSION, prog_name="tcga-cuts")
def main() -> None:
    """Find prognostic cut-points in gene expression, and test if they hold.

    \b
    tcga-cuts demo                              a small real cohort, offline
    tcga-cuts marker CA9 kirc                   your gene, ratio or signature
    tcga-cuts scan kirc                         every gene's best cut
    tcga-cuts run brca gbm kirc                 TCGA, from download to report
    tcga-cuts run --expression X --clinical Y   your own cohort
    tcga-cuts pool a.csv b.csv c.csv            what holds across cohorts
    """


for _command in (
    *analysing.COMMANDS,
    example.example,
    marking.marker,
    pooling.pool,
    *reporting.COMMANDS,
    adapting.adapt,
    *applying.COMMANDS,
    checking_screen.check_screen,
    simulating.simulate,
    caching.cache_command,
):
    main.add_command(_command)
