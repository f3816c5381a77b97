"""A saved model from Python. `tcga-cuts predict` and `validate` call these same methods."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from tcga_cuts.api.adaptations import AdaptedModels
from tcga_cuts.api.jobs import Job, job_for_cohort, make_job, narrow, require_taken
from tcga_cuts.api.new_patients import predict_new
from tcga_cuts.api.options.applying import Applying
from tcga_cuts.api.references import reference_from
from tcga_cuts.api.validations import Validations
from tcga_cuts.base.checksums import checksum
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes, each_line_once
from tcga_cuts.base.options.declaring import filled
from tcga_cuts.base.phrasing import count
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.methods.fitting.dataset import FEWEST_EVENTS
from tcga_cuts.output import applied
from tcga_cuts.output.destination import check_destination
from tcga_cuts.output.report.notebook import notebook_html
from tcga_cuts.study.models import file as model_files
from tcga_cuts.study.models.carrying import Carrying
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.time_scale import chosen_times, with_time_unit
from tcga_cuts.study.validation.adaptation import adapt_to
from tcga_cuts.study.validation.scoring import Request, TooSmall
from tcga_cuts.study.validation.validating import Validation, by_levels, validate

# A release let `predict` take these in Python, though the command has no such flags.
_ALSO_FOR_PREDICT = ("name", "patient", "project", "sample_sheet")


def load_model(path: str | PathLike[str]) -> "SavedModel":
    """Read a file from the models folder of `tcga-cuts run` or `fit`. It is JSON, so no code is run."""
    file = Path(path)
    return SavedModel(model_files.load_model(file), file)


class SavedModel:
    """A model that stands alone. `load_model` and `Results.models` give them."""

    def __init__(self, model: Model, file: Path | None = None) -> None:
        self._model, self._inputs = model, [file] if file else []
        self._file = applied.ModelFile(file.name, checksum(file)) if file else applied.ModelFile()

    def __repr__(self) -> str:
        return (
            f"<SavedModel {self.method} from {self._model.training.cohort}: {count(len(self.genes), 'gene')}>"
        )

    def _repr_html_(self) -> str:
        model = self._model
        title = f"{self.method} from {model.training.cohort}: {count(len(self.genes), 'gene')}"
        cuts = [(own.symbol, step.cut, step.coef) for own in model.genes for step in own.cuts]
        tables = [pd.DataFrame(cuts, columns=["gene", "cut", "coef"])] if cuts else []
        return notebook_html(title, [*model.history, *filter(None, [model.caution])], tables)

    @property
    def method(self) -> str:
        return self._model.method

    @property
    def genes(self) -> list[str]:
        return [effect.gene for effect in self._model.measured_genes]

    def save(self, path: str | PathLike[str]) -> None:
        model_files.save_model(self._model, Path(path))

    def predict(
        self,
        expression: pd.DataFrame | str | PathLike[str],
        *,
        out: str | PathLike[str] | None = None,
        command: str = "",
        **options: Any,
    ) -> pd.DataFrame:
        """Score new patients: the table of predictions.csv. With `out`, the command's files are written too.

        The keywords are the options of `tcga-cuts predict`, with _ for -, such as `clinical` (a path or a
        data frame), `annotation` and `normalise`. `times` may be [12, 36] or "1y,3y".
        """
        require_taken(options.keys() - _ALSO_FOR_PREDICT, "predict")
        job, notes = make_job({"expression": expression, **options}, "predict"), Notes()
        model, at = self._in_time(job)
        if out is not None:
            check_destination(Path(out), applied.APPLIED_FILES, [*self._inputs, *job.input_files])
        prediction = predict_new(model, job, _carrying(job), notes)
        table = applied.predictions_table(prediction, at)
        if out is not None:
            checksums = {path.name: checksum(path) for path in job.input_files if path.is_file()}
            record = applied.model_record(model, self._file, command)
            record |= applied.prediction_record(prediction, notes.lines, notes.warnings, checksums)
            applied.write_predictions(table, applied.applied_cuts_table(prediction), record, Path(out))
        return table

    def validate(self, cohorts: Cohort | Iterable[Cohort], **options: Any) -> Validations:
        """Measure the model on what `load_cohort` returns: one cohort, several, or one `by` a column.

        The keywords are the options of `tcga-cuts validate`. They win over those given to `load_cohort`,
        which alone takes those of reading.
        """
        if self._model.family != "survival":
            raise InputError(
                f"`validate` is for survival models. For this {self._model.family} one, use `predict`."
            )
        require_taken(options.keys(), "validate")
        parts: list[Validation | TooSmall] = []
        for cohort in cohorts if isinstance(cohorts, Iterable) else [cohorts]:
            if not isinstance(cohort, Cohort):
                raise InputError(f"validate needs what load_cohort returns, not a {type(cohorts).__name__}.")
            # A cohort that was loaded under the paper's protocol is still normalised as the model needs.
            job = job_for_cohort(cohort, {**options, "protocol": "nested"}, "validate")
            asked, settings = filled(Applying, job.options), job.settings
            if asked.by and parts:
                raise InputError("--by divides one cohort. Give one, or leave it out.")
            if not parts:
                model, at = self._in_time(job)
            request = Request(
                _carrying(job),
                asked.exclude_training,
                settings.covariates,
                settings.strata,
                asked.by,
                settings.compare,
            )
            parts.append(validate(model, narrow(cohort, job), request))
        first = _first_measured(parts)
        if asked.by:
            _first_measured(parts := by_levels(first, request))
        whole = first if asked.by or len(parts) == 1 else None
        return Validations(whole, parts if len(parts) > 1 else [], at, self._file)

    def adapt(
        self, reference: Cohort | pd.DataFrame | str | PathLike[str], **options: Any
    ) -> AdaptedModels["SavedModel"]:
        """Models for the platform of 20 or more reference samples: a path, a data frame or a loaded cohort.

        The keywords are the options of `tcga-cuts adapt`. A loaded cohort has outcomes, so the absolute
        risks are fitted to them unless `recalibrate="no"`. No outcome changes a score or a cut.
        """
        require_taken(options.keys(), "adapt")
        notes = Notes()
        with each_line_once():
            samples, job = reference_from(reference, options, self._model, notes)
        if "panel_size" in options and not self._model.on_ranks:
            raise InputError(
                "--panel-size has no effect: only models/ridge-all.json is cut again. Leave it out."
            )
        model = with_time_unit(self._model, filled(Applying, job.options).model_time_unit)
        adapted = adapt_to(model, self._file, samples, _carrying(job), job.settings.panel_size, notes)
        models = {method: SavedModel(own) for method, own in adapted.models.items()}
        return AdaptedModels(adapted, models, [*self._inputs, *job.input_files], job.options.get("figures"))

    def _in_time(self, job: Job) -> tuple[Model, list[float]]:
        asked = filled(Applying, job.options)
        model = with_time_unit(self._model, asked.model_time_unit)
        return model, chosen_times(model, asked.times)


def _carrying(job: Job) -> Carrying:
    asked = filled(Applying, job.options)
    return Carrying(asked.transfer, asked.fill_missing_genes, job.settings.normalise, asked.trust_scale)


def _first_measured(parts: Sequence[Validation | TooSmall]) -> Validation:
    for part in parts:
        if isinstance(part, Validation):
            return part
    raise InputError(
        f"{'; '.join(map(str, parts)) or 'No cohort was given'}; a validation needs at least {FEWEST_EVENTS} "
        "events. Check how the outcome is coded, or use `predict`."
    )
