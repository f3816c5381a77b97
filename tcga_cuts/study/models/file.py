"""models/METHOD.json: the fields of `Model`, as plain JSON under a format version."""

import json
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import get_args

from tcga_cuts.base.atomic import write_json
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.records import DamageError, from_json, require, to_json
from tcga_cuts.methods.settings import WORDS
from tcga_cuts.sources.inputs import Family
from tcga_cuts.study.evaluation.risk_groups import GROUP_NAMES
from tcga_cuts.study.models.model import QUANTILES, Baseline, Model

FORMAT = 3
_LARGEST = 256 << 20  # bytes; a model with a slope for each of 60,000 genes takes about half of this
_REMEDY = "Give a file from the models folder that `tcga-cuts fit` or `run` writes."


def save_model(model: Model, path: Path) -> None:
    write_json(path, {"format_version": _oldest_format(model), **to_json(model)})


def _oldest_format(model: Model) -> int:
    """The earliest version whose readers would apply the model correctly."""
    has_curves = any(effect.knots for effect in model.covariates)
    if has_curves or model.count_floor or model.count_log_base:
        return 3
    return 2 if model.normalisation == "cpm" or model.strata or model.competes else 1


def load_model(path: Path) -> Model:
    document = _read_json(path)
    if not isinstance(document, dict) or "format_version" not in document:
        raise InputError(f"{path} is not a tcga-cuts model. {_REMEDY}")
    version = document["format_version"]
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"{path} has format version {version}; this release reads up to {FORMAT}. Upgrade tcga-cuts."
        )
    if "method" not in document and "genes" not in document:
        raise InputError(f"{path} is not a tcga-cuts model. {_REMEDY}")
    try:
        require(type(version) is int and version >= 1, f"its format version is {version!r:.20}")
        model = from_json(Model, document, "model")
        _check(model)
    except DamageError as damage:
        raise InputError(f"{path} is damaged: {damage}. Copy it again, or fit the model again.") from None
    return model


def _read_json(path: Path) -> object:
    if path.is_dir():
        found = sorted([*path.glob("models/*.json"), *(path.glob("*.json") if path.name == "models" else ())])
        choices = f"Choose one of: {', '.join(map(str, found))}." if found else _REMEDY
        raise InputError(f"{path} is a folder, not a model. {choices}")
    try:
        with path.open("rb") as file:
            text = file.read(_LARGEST + 1)
    except OSError as error:
        raise InputError(f"The model {path} cannot be read ({error.strerror}). Check the path.") from None
    if len(text) > _LARGEST:
        raise InputError(f"{path} is over {_LARGEST >> 20} MB, so it is not a model. {_REMEDY}")
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{path} is not JSON, so it is damaged or not a model. {_REMEDY}") from None


def _check(model: Model) -> None:
    require(model.family in get_args(Family), f"there is no family '{model.family}'")
    require(len({effect.gene for effect in model.genes}) == len(model.genes), "a gene is listed twice")
    for effect in model.genes:
        require(_ascends([step.cut for step in effect.cuts]), f"the cuts of {effect.gene} do not ascend")
        shares = [0 <= step.share_below <= 1 for step in effect.cuts]
        require(all(shares), f"a share of {effect.gene} is not between 0 and 1")
        whole = len(effect.quantiles) == len(QUANTILES) and _ascends(effect.quantiles)
        require(whole, f"{effect.gene} does not have {len(QUANTILES)} ascending quantiles")
    for own in model.covariates:
        terms = len(own.covariate.term_labels)
        others = {len(own.coef_without_genes), len(own.competing_coef)}
        fitting = len(own.levels) != 1 and len(own.coef) == terms and others <= {0, terms}
        require(fitting, f"the levels and coefficients of {own.name} do not fit")
    require(len({bool(own.competing_coef) for own in model.covariates}) < 2, "a competing_coef is missing")
    require(model.normalisation in WORDS["normalise"], f"there is no normalisation '{model.normalisation}'")
    require(model.training.max_time is None or model.training.max_time > 0, "its max_time is not positive")
    thresholds = model.risk_thresholds
    require(len(thresholds) < len(GROUP_NAMES) and _ascends(thresholds), "its risk thresholds are wrong")
    require(model.training.patients > 0, "it was trained on no patients")
    require(bool(model.baselines) == (model.family == "survival"), "its baseline does not fit its family")
    stratified = bool(model.strata)
    require(
        stratified == bool(model.stratum_baselines) and not (stratified and model.baseline),
        "its baselines do not fit its strata",
    )
    for baseline in model.baselines:
        _check_baseline(baseline)


def _check_baseline(own: Baseline) -> None:
    lengths = {len(own.time), len(own.survival), len(own.log_cumulative_hazard)}
    alike = len(lengths) == 1 and len(own.competing_time) == len(own.competing_log_hazard)
    require(alike and 0 not in lengths, "its baseline's lists are empty or differ in length")
    times = ([0, *each, own.last_time] for each in (own.time, own.competing_time))
    ordered = all(map(_ascends, (*times, own.log_cumulative_hazard, own.competing_log_hazard)))
    require(ordered and own.last_time > 0, "its baseline is out of order")


def _ascends(numbers: Sequence[float]) -> bool:
    return all(low <= high for low, high in pairwise(numbers))
