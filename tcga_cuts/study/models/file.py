"""models/METHOD.json: the fields of `Model`, as plain JSON under a format version."""

import json
import math
from collections.abc import Sequence
from dataclasses import MISSING, fields, replace
from pathlib import Path
from typing import get_args

from tcga_cuts.base.atomic import write_text
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.records import DamageError, from_json, require, to_json
from tcga_cuts.methods.settings import NORMALISATIONS
from tcga_cuts.numerics.outcomes import ResponseFamily
from tcga_cuts.study.evaluation.risk_groups import GROUP_NAMES
from tcga_cuts.study.models.baselines import Baseline
from tcga_cuts.study.models.effects import QUANTILES, GeneEffect
from tcga_cuts.study.models.model import Model

FORMAT = 3
_OPTIONAL_OF_GENE = {field.name for field in fields(GeneEffect) if field.default is not MISSING}
_LARGEST = 256 << 20  # bytes; a model with a slope for each of 60,000 genes takes about half of this
_REMEDY = "Give a file from the models folder that `tcga-cuts fit` or `run` writes."


def save_model(model: Model, path: Path) -> None:
    write_text(path, model_text(model))


def model_text(model: Model) -> str:
    """The file's content, with a line for each field and for each gene."""
    document = {"format_version": _oldest_format(model), **to_json(replace(model, genes=(), landmarks=()))}
    lines = {key: _compact(value) for key, value in document.items()}
    for key in ("genes", "landmarks"):
        genes = ",".join(f"\n  {_compact(_gene_fields(effect))}" for effect in getattr(model, key))
        lines[key] = f"[{genes}]"
    return "{\n" + ",\n".join(f' "{key}": {text}' for key, text in lines.items()) + "\n}\n"


def _oldest_format(model: Model) -> int:
    """The earliest version whose readers would apply the model correctly, and tell its user all they must."""
    has_curves = any(effect.knots for effect in model.covariates)
    floor = model.count_floor or -math.inf
    feels_floor = any(own.slope or any(step.cut <= floor for step in own.cuts) for own in model.genes)
    if (
        has_curves
        or (model.count_floor and feels_floor)
        or model.on_ranks
        or model.adaptations
        or model.derived
    ):
        return 3
    return 2 if model.normalisation == "cpm" or model.strata or model.competes else 1


def _gene_fields(effect: GeneEffect) -> dict[str, object]:
    """Without those at their defaults, which would double the size of a model of all genes."""
    own = {name: value for name, value in vars(effect).items() if value or name not in _OPTIONAL_OF_GENE}
    return own | {"cuts": to_json(effect.cuts)}


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def load_model(path: Path) -> Model:
    """The model in a file of any format so far, checked. Anything else is an `InputError`."""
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


def _check_genes(model: Model) -> None:
    require(len({effect.gene for effect in model.genes}) == len(model.genes), "a gene is listed twice")
    counts = {len(effect.quantiles) for effect in model.genes}
    if model.on_ranks:  # a pooled model has no quantiles at all
        require(len(counts) < 2 and counts != {1}, "its genes differ in their number of quantiles")
        require(not any(own.cuts or own.slope for own in model.genes), "a ranked gene has a cut or a slope")
        require(model.gene_spread >= 0 and bool(model.score_quantiles), "the spread of its score is missing")
    require(all(len(effect.quantiles) > 1 for effect in model.landmarks), "a landmark has no quantiles")
    if model.derived:
        require(len(model.genes) == 1 and not model.on_ranks, "it has genes beside its ratio or signature")
        model.derived.check()
    for effect in model.landmarks + model.genes + (model.derived.genes if model.derived else ()):
        require(_ascends(effect.quantiles), f"the quantiles of {effect.gene} do not ascend")
    for effect in () if model.on_ranks else model.genes:
        require(_ascends([step.cut for step in effect.cuts]), f"the cuts of {effect.gene} do not ascend")
        shares = [0 <= step.share_below <= 1 for step in effect.cuts]
        require(all(shares), f"a share of {effect.gene} is not between 0 and 1")
        whole = len(effect.quantiles) == len(QUANTILES) and len(effect.training_values) in (0, len(QUANTILES))
        require(whole, f"{effect.gene} does not have {len(QUANTILES)} quantiles")


def _check(model: Model) -> None:
    require(model.family in ("survival", *get_args(ResponseFamily)), f"there is no family '{model.family}'")
    _check_genes(model)
    whole = len(model.score_quantiles) in (0, len(QUANTILES))
    require(whole and _ascends(model.score_quantiles), "the quantiles of its score are wrong")
    require(model.calibration_slope > 0 and (model.slope_error or 0) >= 0, "its calibration is wrong")
    usable_base = model.count_log_base == 0 or model.count_log_base > 1
    require((model.count_floor or 0) >= 0 and usable_base, "its treatment of counts is wrong")
    require(all(step.samples > 0 for step in model.adaptations), "it was adapted to no samples")
    for own in model.covariates:
        terms = len(own.covariate.term_labels)
        others = {len(own.coef_without_genes), len(own.competing_coef)}
        fitting = len(own.levels) != 1 and len(own.coef) == terms and others <= {0, terms}
        require(fitting, f"the levels and coefficients of {own.name} do not fit")
        is_curve = len(set(own.knots)) == len(own.knots) >= 3 and _ascends(own.knots) and not own.levels
        require(is_curve or not own.knots, f"the knots of {own.name} are wrong")
    require(len({bool(own.competing_coef) for own in model.covariates}) < 2, "a competing_coef is missing")
    require(model.normalisation in NORMALISATIONS, f"there is no normalisation '{model.normalisation}'")
    require(model.training.max_time is None or model.training.max_time > 0, "its max_time is not positive")
    thresholds = model.risk_thresholds
    require(len(thresholds) < len(GROUP_NAMES) and _ascends(thresholds), "its risk thresholds are wrong")
    require(model.training.patients > 0, "it was trained on no patients")
    may_only_rank = model.needs_reference or bool(model.adaptations)
    fits = bool(model.baselines) == (model.family == "survival") or (may_only_rank and not model.baselines)
    require(fits, "its baseline does not fit its family")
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
    errors = {len(own.log_hazard_variance), len(own.mean_score)}
    usable = errors in ({0}, lengths) and min(own.log_hazard_variance, default=0) >= 0
    require(usable, "the errors of its baseline are wrong")
    times = ([0, *each, own.last_time] for each in (own.time, own.competing_time))
    ordered = all(map(_ascends, (*times, own.log_cumulative_hazard, own.competing_log_hazard)))
    require(ordered and own.last_time > 0, "its baseline is out of order")


def _ascends(numbers: Sequence[float]) -> bool:
    return list(numbers) == sorted(numbers)
