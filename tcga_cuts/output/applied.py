"""What `predict` and `validate` write. No name is one of a run's, so they can share its folder."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tcga_cuts.base.atomic import write_json
from tcga_cuts.base.checksums import checksum
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.version import VERSION
from tcga_cuts.output.cohort_tables import excluded_table
from tcga_cuts.output.csv_files import write_table
from tcga_cuts.study.models.prediction import Prediction
from tcga_cuts.study.validation import Validation

FORMAT = 1
PREDICTION_FILES = ("predictions.csv", "applied_cuts.csv", "predictions.json")
VALIDATION_FILES = (*PREDICTION_FILES, "validation_excluded.csv", "validation.json", "validation.html")
_EXPECTED = {"binary": "probability", "count": "expected_count", "continuous": "expected_value"}
_CUT_COLUMNS = ("gene", "symbol", "found_as", "cut", "applied_cut", "coef", "training_above", "above")


def prediction_record(
    prediction: Prediction, notes: Notes, command: str, model_file: Path, checksums: dict[str, str]
) -> dict[str, Any]:
    model = prediction.model
    return {
        "format_version": FORMAT,
        "command": command,
        "versions": {"tcga-cuts": VERSION},
        "model": {
            "file": model_file.name,
            "sha256": checksum(model_file),
            "method": model.method,
            "family": model.family,
            "genes": len(model.genes),
            "cuts": sum(not step.boundary for effect in model.genes for step in effect.cuts),
            "covariates": [effect.name for effect in model.covariates],
            "cohort": model.training.cohort,
            "patients": model.training.patients,
            "events": model.training.events,
        },
        "time_unit": model.time_unit,
        "input_checksums": checksums,
        **prediction.carrying._asdict(),
        "missing_genes": [e.gene for e in model.genes if e.gene not in prediction.genes.found(model)],
        "notes": [line for line in notes.lines if line not in notes.warnings],
        "warnings": notes.warnings,
    }


def write_predictions(
    prediction: Prediction, times: Sequence[float], record: dict[str, Any], out: Path, **columns: object
) -> None:
    """predictions.json goes first and comes last, so it never describes another run's tables."""
    tables = predictions_table(prediction, times).assign(**columns), applied_cuts_table(prediction)
    (out / "predictions.json").unlink(missing_ok=True)
    for table, name in zip(tables, PREDICTION_FILES, strict=False):
        write_table(table, out / name)
    write_json(out / "predictions.json", record)


def write_validation(
    validation: Validation, times: Sequence[float], record: dict[str, Any], out: Path
) -> dict[str, Any]:
    """Returns what validation.json holds."""
    cohort, outcome = validation.cohort, validation.outcome
    cuts = applied_cuts_table(validation.prediction).replace([np.inf, -np.inf], np.nan)
    document = record | {
        "cohort": cohort.name,
        "data_release": cohort.origin.release,
        "source": cohort.origin.source,
        "reading": list(cohort.origin.notes),
        "cuts": cuts.astype(object).where(cuts.notna(), None).to_dict("records"),
        **validation.figures,
    }
    for name in ("validation.json", "validation.html"):
        (out / name).unlink(missing_ok=True)
    followed = {"time": outcome.time, "event": outcome.event.astype(int)}
    write_predictions(
        validation.prediction, times, record, out, **followed, in_training=validation.in_training
    )
    write_table(excluded_table(cohort), out / "validation_excluded.csv")
    write_json(out / "validation.json", document)
    return document


def predictions_table(prediction: Prediction, times: Sequence[float]) -> pd.DataFrame:
    model, score = prediction.model, prediction.score
    columns: dict[str, object] = {
        "sample": prediction.samples,
        "risk_score": score,
        "risk_group": prediction.groups,
    }
    if model.baseline:
        names = [f"survival_{time:.10g}" for time in times]
        columns |= dict(zip(names, model.survival(score, np.array(times)).T, strict=True))
    else:
        columns[_EXPECTED[model.family]] = model.expected(score)
    columns["filled_values"] = np.isnan(prediction.genes.values).sum(axis=1)
    columns["note"] = [prediction.unscored.get(row, "") for row in range(len(score))]
    return pd.DataFrame(columns)


def applied_cuts_table(prediction: Prediction) -> pd.DataFrame:
    genes, rows = prediction.genes, []
    for place, (effect, applied) in enumerate(
        zip(prediction.model.genes, prediction.applied.genes, strict=True)
    ):
        names, values = (
            (effect.gene, effect.symbol, genes.columns[place]),
            applied.filled(genes.values[:, place]),
        )
        for step, moved in zip(effect.cuts, applied.cuts, strict=True):
            rows.append(
                (
                    *names,
                    step.cut,
                    moved.cut,
                    step.coef,
                    1 - step.share_below,
                    float(np.mean(values >= moved.cut)),
                )
            )
        if effect.slope:
            rows.append((*names, np.nan, np.nan, effect.slope, np.nan, np.nan))
    return pd.DataFrame(rows, columns=_CUT_COLUMNS)
