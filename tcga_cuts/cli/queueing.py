"""From a command's words to the jobs of its cohorts."""

from typing import Any

from tcga_cuts.api.catalogue import cohort_options
from tcga_cuts.api.jobs import Job
from tcga_cuts.base.options.declaring import Values


def for_cohorts(options: Values) -> dict[str, Any]:
    """The options without those about the whole command, such as --out."""
    known = cohort_options()
    return {name: value for name, value in options.items() if name in known}


def queue_of(command: str, targets: tuple[str, ...], options: Values) -> list[Job]:
    """A job for each cohort that the command was given. Any warning about them is shown."""
    from tcga_cuts.api.targets import jobs_for
    from tcga_cuts.cli.terminal import talking

    with talking():
        return jobs_for(command, targets, for_cohorts(options))
