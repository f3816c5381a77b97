"""What the words after a command stand for: TCGA projects, pipeline files, or the user's own files."""

from collections import Counter
from pathlib import Path

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.sources.tcga.projects import is_tcga_project, project_names
from tcga_cuts.study.jobs import Job, Options, make_job
from tcga_cuts.study.pipeline_files import read_pipeline, shipped_pipelines


def jobs_for(targets: tuple[str, ...], options: Options, defaults: Options) -> list[Job]:
    if not targets:
        return [make_job({**defaults, **options})]
    if "expression" in options:
        raise InputError(f"Give either '{targets[0]}' or --expression, not both.")
    jobs = [job for target in dict.fromkeys(targets) for job in _jobs_of(target, options, defaults)]
    folder, count = Counter(job.folder_name for job in jobs).most_common(1)[0]
    if count > 1:
        raise InputError(
            f"{count} cohorts would write to the folder '{folder}'. Give each a name of its own."
        )
    return jobs


def _jobs_of(target: str, options: Options, defaults: Options) -> list[Job]:
    pipelines = shipped_pipelines()
    if target in pipelines or target.lower().endswith(".toml"):
        return read_pipeline(pipelines.get(target, Path(target)), options, defaults)
    if is_tcga_project(target):
        return [make_job({**defaults, **options, "project": target})]
    if Path(target).exists():
        raise InputError(f"To analyse your own file, write: --expression {target}")
    known = [*(name.lower() for name in project_names()), *pipelines]
    raise InputError(f"'{target}' is neither a TCGA project nor a pipeline. {suggest(target, known)}")
