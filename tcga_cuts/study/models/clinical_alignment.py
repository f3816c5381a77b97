"""Finding a model's covariates and strata among a new cohort's columns."""

import re

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.design import stratum_labels
from tcga_cuts.cohort.spellings import spelling_key
from tcga_cuts.study.models.model import Model


def align_covariates(model: Model, clinical: pd.DataFrame, where: str) -> tuple[pd.DataFrame, dict[int, str]]:
    """The model's covariates as it spells them, and why each row that lacks one cannot be scored."""
    columns = {effect.name: _column(effect.name, clinical) for effect in model.covariates}
    if absent := [name for name, column in columns.items() if column is None]:
        raise InputError(
            f"The model adjusts for {', '.join(absent)}, which {where} does not have. Give a table with "
            "such a column as --clinical, or fit a model without --covariates."
        )
    aligned = pd.DataFrame(index=pd.RangeIndex(len(clinical)))
    reasons: dict[int, str] = {}
    for effect, column in zip(model.covariates, columns.values(), strict=True):
        assert column is not None
        aligned[effect.name] = effect.covariate.recoded(column).to_numpy()
        expected = f"one of {', '.join(effect.levels)}" if effect.levels else "a number"
        for row in np.flatnonzero(aligned[effect.name].isna()).tolist():
            cell = column.iloc[row]
            odd = f"covariate {effect.name} is '{str(cell).removesuffix('.0')}', not {expected}"
            reasons.setdefault(row, f"missing covariate {effect.name}" if pd.isna(cell) else odd)
    if len(reasons) == len(aligned):
        causes = "; ".join(list(dict.fromkeys(reasons.values()))[:3])
        raise InputError(f"No sample of {where} can be scored: {causes}. Code it as the training cohort did.")
    return aligned, reasons


def model_strata(model: Model, clinical: pd.DataFrame) -> list[str] | None:
    """Each row's stratum by the model's columns, empty where a value is missing. None if a column is."""
    columns = {name: _column(name, clinical) for name in model.strata}
    if not columns or any(column is None for column in columns.values()):
        return None
    return stratum_labels(pd.DataFrame(columns), model.strata)


def align_strata(model: Model, clinical: pd.DataFrame, where: str, notes: Notes) -> Ints:
    """Each row's place among the model's baselines, or -1 if it has none."""
    if not model.strata:
        only_ranks = model.family == "survival" and not model.baselines
        return np.full(len(clinical), -1 if only_ranks else 0)
    ranked = "ranked, but get no absolute risk"
    if (labels := model_strata(model, clinical)) is None:
        notes.warn(
            f"The model has a baseline for each {' and '.join(model.strata)}, which {where} does not give. "
            f"Its patients are {ranked}."
        )
        return np.full(len(clinical), -1)
    known = [baseline.stratum for baseline in model.baselines]
    codes = {spell(label): code for spell in (_stratum_key, str) for code, label in enumerate(known)}
    found = np.array([codes.get(label, codes.get(_stratum_key(label), -1)) for label in labels])
    if unseen := [labels[row] or "not given" for row in np.flatnonzero(found < 0)]:
        notes.warn(
            f"Patients in a stratum that training never saw are {ranked}: {count(len(unseen), 'sample')} "
            f"({some(sorted(set(unseen)))}). The model knows {some(known, 8)}."
        )
    return found


def _column(name: str, clinical: pd.DataFrame) -> pd.Series | None:
    alike = (title for spell in (str, str.casefold) for title in clinical if spell(str(title)) == spell(name))
    return next((clinical[title] for title in alike), None)


def _stratum_key(label: str) -> tuple[str, ...]:
    return tuple(map(spelling_key, re.split("[=,]", label)))
