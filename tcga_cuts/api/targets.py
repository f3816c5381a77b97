"""What the words after a command stand for: TCGA projects, pipeline files, or the user's own tables."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from tcga_cuts.api.jobs import FILES_ONLY, PROJECTS_ONLY, Job, make_job
from tcga_cuts.api.pipeline_files import read_pipeline, shipped_pipelines
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.options.commands import WITH_TABLES
from tcga_cuts.base.options.declaring import Values
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.sources.tcga.projects import is_tcga_project, project_names

Target = Literal["pipeline", "project", "table"]


def jobs_for(command: str, targets: Sequence[str], options: Values) -> list[Job]:
    """A job for each cohort that `targets` name, in their order; with none, the one that `options` give."""
    if not targets:
        return [make_job(options, command)]
    if "expression" in options:
        raise InputError(f"Give either '{targets[0]}' or --expression, not both.")
    kinds = {target: _kind_of(target, command) for target in targets}
    _require_distinct_tables([target for target in targets if kinds[target] == "table"])
    # With both on one command line, each gets the options that are for it.
    mixed = {"project", "table"} <= set(kinds.values())
    jobs = []
    for target, kind in kinds.items():
        if kind == "pipeline":
            jobs += read_pipeline(shipped_pipelines().get(target, Path(target)), options, command)
            continue
        key, for_others = ("project", FILES_ONLY) if kind == "project" else ("expression", PROJECTS_ONLY)
        own = {name: value for name, value in options.items() if not (mixed and name in for_others)}
        jobs.append(make_job({**own, key: target}, command))
    _require_distinct_folders(jobs)
    return jobs


def _kind_of(target: str, command: str) -> Target:
    pipelines, takes_tables = shipped_pipelines(), command in WITH_TABLES
    if target in pipelines or target.lower().endswith(".toml"):
        return "pipeline"
    if is_tcga_project(target):
        return "project"
    path = Path(target)
    looks_like_file = bool(path.suffix) or len(path.parts) > 1
    if takes_tables and (path.exists() or looks_like_file):
        return "table"
    if path.exists():
        raise InputError(f"To analyse your own file, write: --expression {target}")
    known = [*(name.lower() for name in project_names()), *pipelines]
    nor_file = ", nor a file" if takes_tables else ""
    raise InputError(
        f"'{target}' is neither a TCGA project nor a pipeline{nor_file}. {suggest(target, known)}"
    )


def _require_distinct_tables(tables: list[str]) -> None:
    for path, times in Counter(Path(table).resolve() for table in tables).items():
        if times > 1:
            raise InputError(f"{path.name} is given twice, but it is one cohort. Give each file once.")


def _require_distinct_folders(jobs: list[Job]) -> None:
    folder, count = Counter(job.folder_name for job in jobs).most_common(1)[0]
    if count > 1:
        raise InputError(
            f"{count} cohorts would write to the folder '{folder}'. Give each a name of its own, "
            "in a pipeline file or by renaming its table."
        )
