"""What `validate` writes: a folder for each cohort or level, and for several, a forest plot."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from tcga_cuts.base.atomic import write_json
from tcga_cuts.base.records import to_json
from tcga_cuts.output.applied import (
    applied_cuts_table,
    clear_earlier,
    prediction_record,
    predictions_table,
    write_predictions,
)
from tcga_cuts.output.clinical_tables import clinical_tables
from tcga_cuts.output.cohort_tables import excluded_table
from tcga_cuts.output.csv_files import write_table
from tcga_cuts.output.report.validation.facts import OneCohort, validation_facts
from tcga_cuts.output.report.validation.pages import write_validation_page
from tcga_cuts.output.validation_tables import clinical_file
from tcga_cuts.study.validation.forest import forest
from tcga_cuts.study.validation.scoring import TooSmall
from tcga_cuts.study.validation.validating import Validation

Record = dict[str, Any]
_ENDS = ("value", "low", "high")


def validation_document(validation: Validation, record: Record) -> Record:
    """What validation.json holds. `record` is the model's."""
    cohort, origin = validation.cohort, validation.cohort.origin
    cuts = applied_cuts_table(validation.prediction).replace([np.inf, -np.inf], np.nan)
    described = {
        "cohort": cohort.name,
        "subgroup": [*origin.subgroup, *{validation.name} - {cohort.name}],
        "strata": list(cohort.strata),
        "max_time": origin.max_time,
        "data_release": origin.release,
        "source": origin.source,
        "reading": [line for line in validation.reading if line not in origin.warnings],
        "cuts": cuts.astype(object).where(cuts.notna(), None).to_dict("records"),
    }
    return to_json(_with_notes(validation, record) | described) | to_json(validation.figures)


def forest_document(
    parts: Sequence[Validation | TooSmall], whole: Validation | None, record: Record
) -> Record:
    """What forest.json holds. `whole` is the cohort that the parts are levels of, if they are."""
    first = whole or next(part for part in parts if isinstance(part, Validation))
    figures, origin = to_json(forest(parts)), first.cohort.origin
    named = [f"{row['name']}: {line}" for row in figures["rows"] for line in row["warnings"]]
    return {
        **to_json(record),
        **first.prediction.carrying._asdict(),
        "kind": "level" if whole else "cohort",
        "cohort": whole.name if whole else f"{len(parts)} cohorts",
        "subgroup": list(origin.subgroup) if whole else [],
        "warnings": list(origin.warnings) if whole else named,
        **figures,
    }


def followed_table(validation: Validation, times: Sequence[float]) -> pd.DataFrame:
    """The predictions, with what happened."""
    outcome = validation.cohort.survival
    followed: dict[str, Any] = {"time": outcome.time, "event": outcome.event.astype(int)}
    if outcome.competing is not None:
        followed["competing_event"] = outcome.competing.astype(int)
    if outcome.entry is not None:
        followed["entry"] = outcome.entry
    return predictions_table(validation.prediction, times).assign(
        **followed, in_training=validation.in_training
    )


def forest_table(rows: Sequence[Record], pooled: Record | None) -> pd.DataFrame:
    """The rows of forest.csv, from those of forest.json."""

    def line(row: Record) -> Record:
        c_index, effect = row["harrell_c"] or {}, row["gene_log_hazard_ratio"] or {}
        ratios = np.exp([effect.get(end, np.nan) for end in _ENDS])
        return {
            "cohort": row["name"],
            **{name: row[name] for name in ("patients", "events", "training_patients")},
            **dict(
                zip(
                    ("c_index", "c_index_low", "c_index_high"),
                    (c_index.get(end, np.nan) for end in _ENDS),
                    strict=True,
                )
            ),
            **dict(zip(("hazard_ratio", "ci_low", "ci_high"), ratios, strict=True)),
            **{name: effect.get(name, np.nan) for name in ("tau_squared", "i_squared", "heterogeneity_p")},
            "note": "too few events" if row.get("too_small") else "",
        }

    return pd.DataFrame([line(row) for row in (*rows, *([{"name": "pooled", **pooled}] if pooled else ()))])


@threadpool_limits.wrap(limits=1)  # its products are small, so more threads would only spin
def write_validation(
    validation: Validation, times: Sequence[float], record: Record, out: Path, formats: Sequence[str]
) -> None:
    """One cohort's files, with figures in those `formats`."""
    document = validation_document(validation, record)
    cuts = applied_cuts_table(validation.prediction)
    write_predictions(followed_table(validation, times), cuts, _with_notes(validation, record), out)
    write_table(excluded_table(validation.cohort), out / "validation_excluded.csv")
    write_json(out / "validation.json", document)
    facts = validation_facts(document)
    if isinstance(facts, OneCohort) and facts.clinical:
        for name, table in clinical_tables(facts.clinical).items():
            write_table(table, clinical_file(out, f"{name}.csv"))
    write_validation_page(facts, out, formats)


def write_forest(
    document: Record,
    parts: Sequence[Validation | TooSmall],
    times: Sequence[float],
    record: Record,
    folders: Sequence[Path],
    out: Path,
    formats: Sequence[str],
) -> None:
    """Each part's files in its folder, and in `out` the table, record and page of them all."""
    rows = []
    for row, part, folder in zip(document["rows"], parts, folders, strict=True):
        page = ""
        if isinstance(part, Validation):
            write_validation(part, times, record, folder, formats)
            page = Path(os.path.relpath(folder, out), "validation.html").as_posix()
        else:
            clear_earlier(folder)
        rows.append(row | {"page": page})
    document = document | {"rows": rows}
    write_json(out / "forest.json", document)
    write_table(forest_table(rows, document["pooled"]), out / "forest.csv")
    write_validation_page(validation_facts(document), out, formats, [row["page"] for row in rows])


def folder_names(names: Sequence[str]) -> list[str]:
    """A folder's name for each: safe on any file system, and distinct."""
    found: list[str] = []
    for name in names:
        found.append(re.sub(r"[^\w-]+", "-", name).strip("-").lower()[:60] or "cohort")
        while found[-1] in found[:-1]:
            found[-1] += f"-{len(found)}"
    return found


def _with_notes(validation: Validation, record: Record) -> Record:
    origin = validation.cohort.origin
    notes = origin.notes[len(validation.reading) :]
    return record | prediction_record(validation.prediction, notes, origin.warnings, origin.checksums)
