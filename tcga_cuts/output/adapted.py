"""What `adapt` writes: the models, their cuts as a table, a record and a page."""

from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path

import pandas as pd

from tcga_cuts.base.atomic import move_all, staging, write_json
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.records import to_json
from tcga_cuts.base.version import VERSION
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.csv_files import write_table
from tcga_cuts.output.destination import check_destination
from tcga_cuts.output.report.adaptation import write_adaptation_page
from tcga_cuts.study.models.adapting import Adapted
from tcga_cuts.study.models.description import CutLine
from tcga_cuts.study.models.file import save_model

FORMAT = 1
_RECORD = "adaptation.json"
_ANY_OTHER_METHOD = "model"
_MODEL_FILES = tuple(f"models/{method}.json" for method in (*METHODS, "marker", _ANY_OTHER_METHOD))
_FILES = (*_MODEL_FILES, "adapted_cuts.csv", "adaptation_excluded.csv", "adaptation.html", _RECORD)


def check_adapted_destination(out: Path, inputs: Sequence[Path] = ()) -> None:
    """Refuse a folder in which the adapted models would replace an input, or the models of an analysis."""
    check_destination(out, _FILES, inputs)
    if not (out / _RECORD).is_file() and any((out / name).is_file() for name in _MODEL_FILES):
        raise InputError(
            f"{out} holds the models of an analysis, which these would replace. Choose another --out."
        )


def model_file_name(method: str) -> str:
    """Within the folder. A method's name comes from a file, so only known ones go into a path."""
    name = f"models/{method}.json"
    return name if name in _MODEL_FILES else f"models/{_ANY_OTHER_METHOD}.json"


def adapted_cuts_table(adapted: Adapted) -> pd.DataFrame:
    """adapted_cuts.csv: a row for each cut, in the reference's own genes and unit."""
    columns = [field.name for field in fields(CutLine)]
    return pd.DataFrame(map(asdict, adapted.described.cuts), columns=columns).drop(columns="printed")


def write_adapted(adapted: Adapted, out: Path, command: str, formats: Sequence[str]) -> Path:
    """Write the folder and return its page. No model of an earlier adaptation stays beside the new ones."""
    with staging(out) as staged:
        for method, model in adapted.models.items():
            save_model(model, staged / model_file_name(method))
        write_table(adapted_cuts_table(adapted), staged / "adapted_cuts.csv")
        excluded = pd.DataFrame(list(adapted.excluded), columns=["name", "reason", "detail"])
        write_table(excluded, staged / "adaptation_excluded.csv")
        write_json(staged / _RECORD, _record(adapted, command))
        move_all(staged, out, _FILES)
    files = {method: model_file_name(method) for method in adapted.models}
    return write_adaptation_page(adapted, files, out, command, formats)


def _record(adapted: Adapted, command: str) -> dict[str, object]:
    model = adapted.model
    return {
        "format_version": FORMAT,
        "command": command,
        "versions": {"tcga-cuts": VERSION},
        "input_checksums": adapted.checksums,
        "training_cohort": model.training.cohort,
        "verdict": to_json(model.verdict),
        **to_json(model.adaptations[-1]),
        "expression_unit": model.expression_unit,
        "calibration_slopes": {method: own.calibration_slope for method, own in adapted.models.items()},
        "matched_by_alias": adapted.by_alias,
        "notes": list(adapted.notes),
        "warnings": list(adapted.warnings),
    }
