"""What `predict` writes. No name here or of `validate` is one of a run's, so they can share its folder."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.base.atomic import write_json
from tcga_cuts.base.records import to_json
from tcga_cuts.base.version import VERSION
from tcga_cuts.cohort.units import runs_backwards
from tcga_cuts.output.csv_files import write_table
from tcga_cuts.output.report.validation.figure_files import remove_validation_figures
from tcga_cuts.output.validation_tables import remove_clinical_files
from tcga_cuts.study.models.gene_review import weight_share
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.prediction import Prediction

FORMAT = 1
LEVELS = "levels"  # holds a folder for each level of --by
_MARKS = ("predictions.json", "forest.json")  # a folder that has one was written by us
APPLIED_FILES = (
    *("validation.html", "validation.json", "validation_excluded.csv", "forest.html", "forest.csv"),
    *("predictions.csv", "applied_cuts.csv", *_MARKS),
)
_EXPECTED = {"binary": "probability", "count": "expected_count", "continuous": "expected_value"}
_CUT_COLUMNS = ("gene", "symbol", "found_as", "cut", "applied_cut", "coef", "training_above", "above")


class ModelFile(NamedTuple):
    """Both are empty for a model that was never saved."""

    file: str = ""
    sha256: str = ""


def model_record(model: Model, file: ModelFile, command: str) -> dict[str, Any]:
    return {
        "format_version": FORMAT,
        "command": command,
        "versions": {"tcga-cuts": VERSION},
        "model": {
            **file._asdict(),
            "method": model.method,
            "family": model.family,
            "genes": len(model.measured_genes),
            "cuts": sum(not step.boundary for effect in model.genes for step in effect.cuts),
            "has_points": model.has_points,
            "covariates": [effect.name for effect in model.covariates],
            "strata": list(model.strata),
            "cohort": model.training.cohort,
            "subgroup": list(model.training.subgroup),
            "patients": model.training.patients,
            "events": model.training.events,
            "all_genes": model.on_ranks,
            "verdict": to_json(model.verdict),
            "adaptations": to_json(model.adaptations),
            "history": model.history,
        },
        "time_unit": model.time_unit,
    }


def prediction_record(
    prediction: Prediction, notes: Sequence[str], warnings: Sequence[str], checksums: Mapping[str, str]
) -> dict[str, Any]:
    model = prediction.model
    return {
        "input_checksums": dict(checksums),
        **prediction.carrying._asdict(),
        "missing_genes": [
            e.gene
            for e, name in zip(model.measured_genes, prediction.genes.measured.columns, strict=True)
            if not name
        ],
        "weight_found": float(weight_share(model, prediction.genes.is_found))
        if model.on_ranks and model.genes
        else None,
        "matched_by_alias": prediction.genes.by_alias,
        "notes": [line for line in notes if line not in warnings],
        "warnings": list(warnings),
    }


def write_predictions(
    predictions: pd.DataFrame, cuts: pd.DataFrame, record: dict[str, Any], out: Path
) -> None:
    """predictions.json comes last, so it never describes another run's tables."""
    clear_earlier(out)
    write_table(predictions, out / "predictions.csv")
    write_table(cuts, out / "applied_cuts.csv")
    write_json(out / "predictions.json", record)


def clear_earlier(out: Path) -> None:
    """Remove what an earlier `predict` or `validate` wrote there, and nothing else."""
    for folder in (*(out.glob(f"{LEVELS}/*/") if (out / "forest.json").is_file() else ()), out):
        if any((folder / name).is_file() for name in _MARKS):
            remove_clinical_files(folder)
            for name in APPLIED_FILES:
                (folder / name).unlink(missing_ok=True)
            remove_validation_figures(folder)
            if folder != out:
                with suppress(OSError):  # it holds other files
                    folder.rmdir()
                    folder.parent.rmdir()


def predictions_table(prediction: Prediction, times: Sequence[float]) -> pd.DataFrame:
    """predictions.csv: a row for each sample, blank but for its `note` if it could not be scored."""
    model, score = prediction.model, prediction.score
    columns: dict[str, object] = {
        "sample": prediction.samples,
        "risk_score": score,
        "risk_group": prediction.groups,
    }
    if model.has_points:
        columns["points"] = pd.array(prediction.from_genes, dtype="Int64" if prediction.unscored else int)
    if model.derived:
        columns["marker_value"] = prediction.genes.values[:, 0]
    columns["percentile"] = prediction.percentile
    if model.family == "survival":
        for time in times:
            columns |= _risk_columns(model, time, *prediction.survival_with_interval(time))
    else:
        columns[_EXPECTED[model.family]] = model.expected(score)
    columns["filled_values"] = columns["genes_missing"] = np.isnan(prediction.genes.measured.values).sum(
        axis=1
    )
    columns["note"] = _sample_notes(prediction, prediction.known_until < max(times, default=0))
    return pd.DataFrame(columns)


def _sample_notes(prediction: Prediction, lacks_a_risk: Bools) -> list[str]:
    """What is to be said of each sample, and of the model: a row may travel without the rest."""
    model = prediction.model
    of_model = ["the model did not beat chance in its training cohort"] if model.caution else []
    if model.adaptations and model.baselines and not model.adaptations[-1].risks_checked:
        of_model.append("absolute risks are not checked on this platform")

    def of_sample(row: int) -> list[str]:
        if row in prediction.unscored:
            return [prediction.unscored[row]]
        if model.family == "survival" and not model.baselines:
            return ["no absolute risk: the model was not adapted with outcomes"]
        if prediction.stratum[row] < 0:
            return ["no absolute risk: not in a stratum of the training cohort"]
        return ["its stratum was not followed that long in training"] if lacks_a_risk[row] else []

    return ["; ".join(of_sample(row) + of_model) for row in range(len(prediction.samples))]


def _risk_columns(
    model: Model, time: float, survival: Floats, low: Floats, high: Floats
) -> dict[str, Floats]:
    if model.competes:
        name, ends = f"cumulative_incidence_{time:.10g}", (1 - survival, 1 - high, 1 - low)
    else:
        name, ends = f"survival_{time:.10g}", (survival, low, high)
    return dict(zip((name, f"{name}_low", f"{name}_high"), ends, strict=True))


def applied_cuts_table(prediction: Prediction) -> pd.DataFrame:
    """applied_cuts.csv: a row for each cut or slope. A share `above` is of expression, even for Ct values."""
    model, genes, rows = prediction.model, prediction.genes, []
    mirrored = runs_backwards(model.expression_unit) != runs_backwards(prediction.applied.expression_unit)
    for effect, applied, name, values in zip(
        model.genes, prediction.applied.genes, genes.columns, genes.values.T, strict=True
    ):
        names = effect.gene, effect.symbol, name
        for step, moved in zip(effect.cuts, applied.cuts[::-1] if mirrored else applied.cuts, strict=True):
            above = float(np.mean((applied.filled(values) >= moved.cut) != mirrored))
            rows.append((*names, step.cut, moved.cut, step.coef, 1 - step.share_below, above))
        if effect.slope:
            rows.append((*names, np.nan, np.nan, effect.slope, np.nan, np.nan))
    table = pd.DataFrame(rows, columns=_CUT_COLUMNS)
    points = [step.points for effect in model.genes for step in effect.cuts]
    return table.assign(points=points) if model.has_points and len(points) == len(table) else table
