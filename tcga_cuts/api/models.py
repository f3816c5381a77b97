"""A saved model from Python. `tcga-cuts predict` and `validate` call these same methods."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from tcga_cuts.api.validations import Validations
from tcga_cuts.base.checksums import checksum
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, suggest
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.methods.fitting.dataset import FEWEST_EVENTS
from tcga_cuts.output import applied
from tcga_cuts.output.destination import check_destination
from tcga_cuts.study.jobs import AFTER_READING, DEMO, KEYS, SETTINGS, make_job, narrow
from tcga_cuts.study.models import file as model_files
from tcga_cuts.study.models.carrying import Carrying
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.new_patients import predict_new
from tcga_cuts.study.models.time_scale import chosen_times, with_time_unit
from tcga_cuts.study.validation.validating import Request, TooSmall, Validation, by_levels, validate

Times = str | float | Sequence[str | float] | None
Transfer = Literal["none", "quantile"]
_OF_OUTCOMES = ("time", "event", "event_value", "competing_value", "entry", "start", "endpoint", "time_unit")
_NOT_FOR_PREDICT = {*SETTINGS, *_OF_OUTCOMES, "max_time", "sample_types", "family", "outcome"} - {"normalise"}
_OF_THE_ANALYSIS = ("covariates", "strata", "normalise")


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

    @property
    def method(self) -> str:
        return self._model.method

    @property
    def genes(self) -> list[str]:
        return [effect.gene for effect in self._model.genes]

    def save(self, path: str | PathLike[str]) -> None:
        model_files.save_model(self._model, Path(path))

    def predict(
        self,
        expression: pd.DataFrame | str | PathLike[str],
        *,
        times: Times = None,
        transfer: Transfer = "none",
        fill_missing_genes: bool = False,
        model_time_unit: str | None = None,
        out: str | PathLike[str] | None = None,
        command: str = "",
        **options: Any,
    ) -> pd.DataFrame:
        """Score new patients: the table of predictions.csv. With `out`, the command's files are written too.

        The keywords are the options of `tcga-cuts predict`, with _ for -, such as `clinical` (a path or a
        data frame), `annotation` and `normalise`. `times` may be [12, 36] or "1y,3y".
        """
        if unused := sorted(_NOT_FOR_PREDICT.intersection(options)):
            raise InputError(f"{unused[0]} has no effect on a prediction. Leave it out.")
        model, at = self._in_time(model_time_unit, times)
        job, notes = make_job({"expression": expression, **options}), Notes()
        carrying = _carrying(transfer, fill_missing_genes, job.settings.normalise)
        if out is not None:
            check_destination(Path(out), applied.APPLIED_FILES, [*self._inputs, *job.input_files])
        prediction = predict_new(model, job, carrying, notes)
        table = applied.predictions_table(prediction, at)
        if out is not None:
            checksums = {path.name: checksum(path) for path in job.input_files if path.is_file()}
            record = applied.model_record(model, self._file, command)
            record |= applied.prediction_record(prediction, notes.lines, notes.warnings, checksums)
            applied.write_predictions(table, applied.applied_cuts_table(prediction), record, Path(out))
        return table

    def validate(
        self,
        cohorts: Cohort | Iterable[Cohort],
        *,
        by: str | None = None,
        times: Times = None,
        transfer: Transfer = "none",
        fill_missing_genes: bool = False,
        exclude_training: bool = False,
        model_time_unit: str | None = None,
        **options: Any,
    ) -> Validations:
        """Measure the model on what `load_cohort` returns: one cohort, several, or one `by` a column.

        The keywords are the options of `tcga-cuts validate`. `covariates`, `strata`, `normalise`, `where`,
        `max_time` and `annotation` may be given here or to `load_cohort`.
        """
        if self._model.family != "survival":
            raise InputError(
                f"`validate` is for survival models. For this {self._model.family} one, use `predict`."
            )
        if unused := sorted(options.keys() & set(KEYS) - {*_OF_THE_ANALYSIS, *AFTER_READING}):
            remedy = "Leave it out." if unused[0] in SETTINGS else "Give it to load_cohort."
            raise InputError(f"{unused[0]} is not an option of validate. {remedy}")
        model, at = self._in_time(model_time_unit, times)
        parts: list[Validation | TooSmall] = []
        for cohort in cohorts if isinstance(cohorts, Iterable) else [cohorts]:
            if not isinstance(cohort, Cohort):
                raise InputError(f"validate needs what load_cohort returns, not a {type(cohorts).__name__}.")
            if by and parts:
                raise InputError("--by divides one cohort. Give one, or leave it out.")
            carried = {key: value for key, value in cohort.options.items() if key in _OF_THE_ANALYSIS}
            job = make_job({"project": DEMO, **carried, **options})
            carrying = _carrying(transfer, fill_missing_genes, job.settings.normalise)
            request = Request(carrying, exclude_training, job.settings.covariates, job.settings.strata, by)
            parts.append(validate(model, narrow(cohort, job), request))
        first = _first_measured(parts)
        if by:
            _first_measured(parts := by_levels(first, request))
        whole = first if by or len(parts) == 1 else None
        return Validations(whole, parts if len(parts) > 1 else [], at, self._file)

    def _in_time(self, unit: str | None, times: Times) -> tuple[Model, list[float]]:
        model = with_time_unit(self._model, unit)
        listed = times if isinstance(times, Iterable) and not isinstance(times, str) else [times]
        return model, chosen_times(model, None if times is None else ",".join(map(str, listed)))


def _carrying(transfer: str, fill_missing_genes: bool, normalise: str) -> Carrying:
    if transfer not in ("none", "quantile"):
        raise InputError(f"transfer cannot be {transfer!r}. {suggest(str(transfer), ('none', 'quantile'))}")
    return Carrying(transfer, bool(fill_missing_genes), normalise)


def _first_measured(parts: Sequence[Validation | TooSmall]) -> Validation:
    for part in parts:
        if isinstance(part, Validation):
            return part
    raise InputError(
        f"{'; '.join(map(str, parts)) or 'No cohort was given'}; a validation needs at least {FEWEST_EVENTS} "
        "events. Check how the outcome is coded, or use `predict`."
    )
