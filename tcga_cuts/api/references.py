"""The reference samples of `adapt`, and their outcomes if they are to be used."""

from typing import Any, cast

from tcga_cuts.api.jobs import Job, excluded_names, job_for_cohort, load_cohort, make_job, narrow
from tcga_cuts.api.options.adapting import Adapting
from tcga_cuts.base.checksums import checksum
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.options.declaring import filled
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.cohort.cohort import Cohort, count_reasons
from tcga_cuts.sources.genes.annotation import with_symbols
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.cohorts import read_reference
from tcga_cuts.sources.layout.vocabulary import outcome_name
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.validation.adaptation import Reference

_NAMING_OUTCOMES = (
    *("time", "event", "event_value", "competing_value", "entry", "start", "endpoint"),
    *("time_unit", "max_time"),
)


def reference_from(given: Any, options: dict[str, Any], model: Model, notes: Notes) -> tuple[Reference, Job]:
    """From what `load_cohort` returns, or from a path or data frame and the options of reading it."""
    if isinstance(given, Cohort):
        job = job_for_cohort(given, options | {"protocol": "nested"}, "adapt")
        cohort = narrow(given, job).with_columns(model.columns, "a clinical column")
        outcomes = cohort if _may_recalibrate(job, model) else None
        checksums = dict(cohort.origin.checksums)
        return Reference(
            cohort.name, cohort.expression, cohort.excluded, checksums, outcomes, _insists(job)
        ), job

    job = make_job({"expression": given, **options}, "adapt")
    spec, selection = cast(FileInput, job.input), job.selection
    rules = RowRules(True, selection.sample_types, excluded_names(job), selection.where)
    wanted = {name for effect in model.measured_genes for name in (effect.gene, effect.symbol)}
    expression, clinical, excluded = read_reference(spec, rules, wanted)
    expression, clinical = expression.moving_to(clinical, model.columns, "a clinical column")
    expression = with_symbols(expression, selection.annotation, notes)
    if excluded:
        notes.say(
            f"Left out of the reference, and listed in adaptation_excluded.csv: {count_reasons(excluded)}"
        )
    seems_followed = any(outcome_name(str(title)) for title in clinical.columns)
    outcomes = _outcomes(job, seems_followed, notes) if _may_recalibrate(job, model) else None
    checksums = {path.name: checksum(path) for path in job.input_files if path.is_file()}
    return Reference(
        job.name or job.folder_name, expression, excluded, checksums, outcomes, _insists(job)
    ), job


def _insists(job: Job) -> bool:
    return filled(Adapting, job.options).recalibrate == "yes"


def _may_recalibrate(job: Job, model: Model) -> bool:
    asked = filled(Adapting, job.options).recalibrate
    if asked == "yes" and model.family != "survival":
        raise InputError(f"--recalibrate is for survival models, and this one's outcome is {model.family}.")
    return asked != "no" and model.family == "survival"


def _outcomes(job: Job, seems_followed: bool, notes: Notes) -> Cohort | None:
    """Outcomes that merely lie in the expression table are left for `validate`, unless they are asked for."""
    is_named = any(name in job.options for name in _NAMING_OUTCOMES)
    is_asked = is_named or _insists(job)
    if not is_asked and "clinical" not in job.options:
        if seems_followed:
            notes.say(
                "The table's outcomes are not used, so `validate` can test the model on these patients. "
                "--recalibrate yes fits the absolute risks to them instead."
            )
        return None
    try:
        return load_cohort(job)
    except InputError as error:
        if is_asked or seems_followed:
            raise InputError(f"{error} Or adapt without outcomes: --recalibrate no.") from None
        notes.say("The clinical table gives no outcomes, so the absolute risks stay the training cohort's.")
        return None
