"""The whole of `adapt`: carrying a model without outcomes, then fitting its risks to any that are given."""

from dataclasses import replace
from typing import NamedTuple

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.cohort.cohort import Cohort, Exclusion, Expression
from tcga_cuts.study.models.adapting import Adapted, adapt
from tcga_cuts.study.models.carrying import Carrying
from tcga_cuts.study.models.description import describe_cuts
from tcga_cuts.study.models.faint_cuts import faint_cuts_warning
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.time_scale import chosen_times
from tcga_cuts.study.validation.recalibration import recalibrated


class Reference(NamedTuple):
    name: str
    expression: Expression  # the whole matrix as read
    excluded: tuple[Exclusion, ...]
    checksums: dict[str, str]
    with_outcomes: Cohort | None  # None unless the absolute risks are to be fitted to them
    must_recalibrate: bool  # or else too few events are only a warning


def adapt_to(
    model: Model,
    source: tuple[str, str],
    reference: Reference,
    carrying: Carrying,
    panel_size: int,
    notes: Notes,
) -> Adapted:
    """`source` is the name and checksum of the model's file, if it has one."""
    models, normalised, by_alias = adapt(
        model, reference.expression, reference.name, carrying, panel_size, notes
    )
    for method, own in models.items():
        step = replace(own.adaptations[-1], from_file=source[0], from_sha256=source[1])
        models[method] = replace(own, adaptations=(*own.adaptations[:-1], step))
    if cohort := reference.with_outcomes:
        try:
            models = {
                name: recalibrated(own, cohort, carrying.normalise, notes) for name, own in models.items()
            }
        except InputError as error:
            if reference.must_recalibrate:
                raise
            notes.warn(f"The absolute risks are not recalibrated. {error}")
    last = list(models.values())[-1]
    for warning in filter(None, (last.caution, faint_cuts_warning(last.genes) if last.has_points else "")):
        notes.warn(warning)
    return Adapted(
        models=models,
        described=describe_cuts(models, normalised, chosen_times(last, None)),
        by_alias=by_alias,
        excluded=reference.excluded,
        checksums=reference.checksums,
        notes=tuple(line for line in notes.lines if line not in notes.warnings),
        warnings=tuple(notes.warnings),
    )
