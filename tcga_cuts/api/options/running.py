"""The options that say where and how a command works. None changes a result."""

from dataclasses import dataclass
from pathlib import Path

from tcga_cuts.base.options.commands import ANALYSING, WITH_TASKS
from tcga_cuts.base.options.declaring import Group, option, options_of
from tcga_cuts.base.options.kinds import File, Switch, Text, Whole
from tcga_cuts.output.figure_formats import Drawing

_ANY = Group("Running", (*ANALYSING, "simulate"), in_pipelines=False)
_TASKS = Group("Running", WITH_TASKS, in_pipelines=False)


@dataclass(frozen=True)
class Running:
    out: Path | None = option(
        _ANY, File("DIR", is_read=False), None, "Where results go.", otherwise="a folder in results/"
    )
    jobs: int | None = option(_ANY, Whole(), None, "Processes or threads to use.", otherwise="all cores")
    scheduler: str | None = option(_TASKS, Text("ADDRESS"), None, "Run the tasks on this Dask scheduler.")
    no_resume: bool = option(_TASKS, Switch(), False, "Neither reuse nor keep finished tasks.")

    def task_store(self, out: Path) -> Path | None:
        """Where finished tasks are kept when the results go to `out`; None if they are not kept."""
        return None if self.no_resume else out / ".tasks"


OPTIONS = (*options_of(Running).values(), *options_of(Drawing).values())
