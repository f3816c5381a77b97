"""models/METHOD.json: the fields of `Model`, as plain JSON under a format version."""

import json
import math
from collections.abc import Sequence
from dataclasses import MISSING, asdict, fields, is_dataclass
from itertools import pairwise
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin

from tcga_cuts.base.atomic import write_json
from tcga_cuts.base.errors import InputError
from tcga_cuts.methods.settings import WORDS
from tcga_cuts.sources.inputs import Family
from tcga_cuts.study.evaluation.risk_groups import GROUP_NAMES
from tcga_cuts.study.models.model import QUANTILES, Baseline, Model

FORMAT = 2
_LARGEST = 256 << 20  # bytes; a model with a slope for each of 60,000 genes takes about half of this
_REMEDY = "Give a file from the models folder that `tcga-cuts fit` or `run` writes."
_KINDS = {str: "text", float: "a finite number", int: "a whole number", bool: "true or false"}


class _DamageError(Exception):
    pass


def save_model(model: Model, path: Path) -> None:
    """A model that a reader of version 1 would apply correctly is written as version 1."""
    version = FORMAT if model.normalisation == "cpm" or model.strata or model.competes else 1
    write_json(path, {"format_version": version, **asdict(model)})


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
        _require(type(version) is int and version >= 1, f"its format version is {version!r:.20}")
        model: Model = _decode(Model, document, "model")
        _check(model)
    except _DamageError as damage:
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


def _decode(kind: Any, value: Any, where: str) -> Any:
    """Build the annotated type `kind`. Keys that it does not know are passed over."""
    if isinstance(kind, UnionType):  # always `X | None`
        return None if value is None else _decode(get_args(kind)[0], value, where)
    if get_origin(kind) is tuple:
        _require(isinstance(value, list), f"{where} is not a list")
        return tuple(_decode(get_args(kind)[0], item, f"{where}[{at}]") for at, item in enumerate(value))
    if isinstance(kind, type) and is_dataclass(kind):
        _require(isinstance(value, dict), f"{where} is not an object")
        for field in fields(kind):
            _require(field.name in value or field.default is not MISSING, f"{where} has no {field.name}")
        present = [field for field in fields(kind) if field.name in value]
        return kind(**{f.name: _decode(f.type, value[f.name], f"{where}.{f.name}") for f in present})
    if kind is float and type(value) is int and abs(value) < 1e300:
        value = float(value)
    _require(type(value) is kind and _is_usable(value), f"{where} is not {_KINDS[kind]}")
    return value


def _is_usable(value: object) -> bool:
    if isinstance(value, str):  # JSON can spell half of a surrogate pair, which no file can hold
        return value.encode(errors="replace").decode() == value
    return abs(value) < 2**63 if isinstance(value, int) else isinstance(value, float) and math.isfinite(value)


def _check(model: Model) -> None:
    _require(model.family in get_args(Family), f"there is no family '{model.family}'")
    _require(len({effect.gene for effect in model.genes}) == len(model.genes), "a gene is listed twice")
    for effect in model.genes:
        _require(_ascends([step.cut for step in effect.cuts]), f"the cuts of {effect.gene} do not ascend")
        shares = [0 <= step.share_below <= 1 for step in effect.cuts]
        _require(all(shares), f"a share of {effect.gene} is not between 0 and 1")
        whole = len(effect.quantiles) == len(QUANTILES) and _ascends(effect.quantiles)
        _require(whole, f"{effect.gene} does not have {len(QUANTILES)} ascending quantiles")
    for own in model.covariates:
        terms = len(own.covariate.term_labels)
        others = {len(own.coef_without_genes), len(own.competing_coef)}
        fitting = len(own.levels) != 1 and len(own.coef) == terms and others <= {0, terms}
        _require(fitting, f"the levels and coefficients of {own.name} do not fit")
    _require(len({bool(own.competing_coef) for own in model.covariates}) < 2, "a competing_coef is missing")
    _require(model.normalisation in WORDS["normalise"], f"there is no normalisation '{model.normalisation}'")
    _require(model.training.max_time is None or model.training.max_time > 0, "its max_time is not positive")
    thresholds = model.risk_thresholds
    _require(len(thresholds) < len(GROUP_NAMES) and _ascends(thresholds), "its risk thresholds are wrong")
    _require(model.training.patients > 0, "it was trained on no patients")
    _require(bool(model.baselines) == (model.family == "survival"), "its baseline does not fit its family")
    stratified = bool(model.strata)
    _require(
        stratified == bool(model.stratum_baselines) and not (stratified and model.baseline),
        "its baselines do not fit its strata",
    )
    for baseline in model.baselines:
        _check_baseline(baseline)


def _check_baseline(own: Baseline) -> None:
    lengths = {len(own.time), len(own.survival), len(own.log_cumulative_hazard)}
    alike = len(lengths) == 1 and len(own.competing_time) == len(own.competing_log_hazard)
    _require(alike and 0 not in lengths, "its baseline's lists are empty or differ in length")
    times = ([0, *each, own.last_time] for each in (own.time, own.competing_time))
    ordered = all(map(_ascends, (*times, own.log_cumulative_hazard, own.competing_log_hazard)))
    _require(ordered and own.last_time > 0, "its baseline is out of order")


def _ascends(numbers: Sequence[float]) -> bool:
    return all(low <= high for low, high in pairwise(numbers))


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise _DamageError(otherwise)
