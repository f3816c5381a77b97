"""A validation's figures in words and table rows, for the page and the terminal alike."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from tcga_cuts.cohort.time_units import PER_YEAR
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.phrases import UNDEFINED, counted, duration, listed

Document = Mapping[str, Any]  # validation.json or forest.json
Rows = list[tuple[str, ...]]  # the header first
_DISAGREEING = 0.1  # the usual level for Cochran's Q, which has little power


class Finding(NamedTuple):
    tone: str  # holds, mixed or negative
    sentences: list[str]


def title(document: Document) -> str:
    model = document["model"]
    label = METHODS[model["method"]].label if model["method"] in METHODS else model["method"]
    within = f" ({', '.join(document['subgroup'])})" if document["subgroup"] else ""
    return f"{label} from {model['cohort']}, validated on {document['cohort']}{within}"


def finding(document: Document) -> Finding:
    return _pooled_finding(document) if "pooled" in document else _single_finding(document)


def tables(document: Document) -> list[Rows]:
    """Those for the terminal."""
    return [forest_rows(document)] if "pooled" in document else [measure_rows(document), group_rows(document)]


def _single_finding(document: Document) -> Finding:
    """With covariates, the genes are judged by what they add to them."""
    c_index, effect, gain = document["harrell_c"], document["gene_log_hazard_ratio"], document["c_gain"]
    among = f"On {document['patients']:,} patients with {document['events']:,} events,"
    holds, ranking, doubts = bool(c_index and c_index["low"] > 0.5), _ranking(c_index), []
    sentences = [f"{among} the model {ranking}"]
    if document["adjusted_for"] and not document["model"]["genes"]:
        holds, sentences = False, ["The model has no genes, so it says nothing about expression.", *sentences]
    elif document["adjusted_for"]:
        adds = bool(effect and effect["low"] > 0)
        sentences = [f"{among} the genes {_adding(effect, document)}", f"The whole model {ranking}"]
        if gain:
            clinical = f"{document['clinical_c']['value']:.3f} for the clinical model"
            sentences.append(f"Its C is {c_index['value']:.3f}, against {clinical}.")
        if adds and gain and gain["low"] <= 0:
            doubts.append("It does not clearly rank patients better than the clinical model does.")
        if adds and not holds:
            doubts.append(sentences.pop(1))
        holds = adds
    ibs, plain = document["ibs"], document["ibs_without_model"]
    if ibs is not None and plain is not None and ibs >= plain:
        doubts.append("Its survival curves are no more accurate than one curve for everybody.")
    if seen := document["training_patients"]:
        doubts.append(f"This is not an independent test: {seen:,} of them were in the training set.")
    if document["missing_genes"]:
        doubts.append(f"The cohort lacks {len(document['missing_genes'])} of the model's genes.")
    return Finding("negative" if not holds else "mixed" if doubts else "holds", sentences + doubts)


def _pooled_finding(document: Document) -> Finding:
    pooled, rows, kind = document["pooled"], document["rows"], document["kind"]
    effect, doubts = pooled["gene_log_hazard_ratio"], []
    if not document["model"]["genes"]:
        first = "The model has no genes, so it says nothing about expression."
    elif effect is None:
        first = f"Fewer than two {kind}s give an estimate for the genes, so none is pooled."
    else:
        first = f"Pooled over {counted(effect['cohorts'], kind)}, the genes {_adding(effect, document)}"
    for name, own in (("The hazard ratio", effect), ("C", pooled["harrell_c"])):
        if own and own["heterogeneity_p"] < _DISAGREEING:
            doubts.append(f"{name} differs between {kind}s by more than chance explains ({_spread(own)}).")
    if seen := pooled["training_patients"]:
        doubts.append(f"This is not an independent test: {seen:,} patients were in the training set.")
    if repeated := document["repeated_patients"]:
        doubts.append(
            f"The pooled interval is too narrow: {repeated:,} patients are in more than one cohort."
        )
    if lacking := [row["name"] for row in rows if row["missing_genes"]]:
        doubts.append(f"Some of the model's genes are missing in {listed(lacking)}.")
    if small := [row["name"] for row in rows if row["too_small"]]:
        doubts.append(f"Too few events to estimate, and not pooled: {listed(small)}.")
    tone = "negative" if not effect or effect["low"] <= 0 else "mixed" if doubts else "holds"
    return Finding(tone, [first, *doubts])


def effect_name(document: Document) -> str:
    return f"Hazard ratio per {'point' if document['model']['has_points'] else 'SD of the gene score'}"


def measure_rows(document: Document) -> Rows:
    horizon, mean = duration(document["horizon"], document["time_unit"]), document["mean_survival"]
    adjusted = f", adjusted for {listed(names)}" if (names := document["adjusted_for"]) else ""
    rows = [("Measure", "Value (95% CI)", "Compare with")]
    rows.append(("Harrell's C", _interval(document["harrell_c"], ".3f"), "0.5 by chance"))
    if document["c_gain"]:
        rows.append(("C of the clinical model", _interval(document["clinical_c"], ".3f"), "0.5 by chance"))
        rows.append(("C gained by the genes", _interval(document["c_gain"], "+.3f"), "0 if they add nothing"))
    if document["model"]["genes"]:
        rows.append(
            (effect_name(document) + adjusted, ratio(document["gene_log_hazard_ratio"]), "1 with no effect")
        )
    if not document["delayed_entry"]:
        rows.append((f"Uno's C, up to {horizon}", _interval(document["uno_c"], ".3f"), "0.5 by chance"))
        rows += [
            (f"AUC at {counted(roc['years'], 'year')}", _interval(roc, ".3f"), "0.5 by chance")
            for roc in document["auc"]
        ]
    if document["ibs"] is not None:
        plain = f"{_number(document['ibs_without_model'])} without a model"
        rows.append((f"IBS, up to {horizon}", _number(document["ibs"]), plain))
    observed, predicted = _risks(mean, document)
    return [
        *rows,
        ("Calibration slope", _interval(document["calibration_slope"], ".2f"), "1 if effects hold"),
        (_at_landmark(document), observed, f"{predicted} predicted" * (predicted != UNDEFINED)),
        ("Log-rank p, risk groups", _number(document["log_rank_p"], ".2g"), ""),
    ]


def group_rows(document: Document) -> Rows:
    groups = zip(document["risk_groups"], document["group_survival"], strict=True)
    return _survival_rows(document, "Risk group", [{**curve, **own} for curve, own in groups], "label")


def point_rows(document: Document) -> Rows:
    return _survival_rows(document, "Points", document["by_points"], "points")


def forest_rows(document: Document) -> Rows:
    pooled = document["pooled"]
    estimates = pooled["harrell_c"], pooled["gene_log_hazard_ratio"]
    rows = [
        (
            document["kind"].title(),
            "Patients",
            "Events",
            "Harrell's C (95% CI)",
            f"{effect_name(document)} (95% CI)",
        )
    ]
    for row in (*document["rows"], {**pooled, "name": "Pooled", "too_small": False}):
        found = _interval(row["harrell_c"], ".3f"), ratio(row["gene_log_hazard_ratio"])
        shown = ("too few events",) * 2 if row["too_small"] else found
        rows.append((row["name"], f"{row['patients']:,}", f"{row['events']:,}", *shown))
    return [*rows, ("Heterogeneity", "", "", *(_spread(own) if own else UNDEFINED for own in estimates))]


def why_no_auc(document: Document) -> str:
    if document["delayed_entry"]:
        return "There is no AUC: it has no sound form under delayed entry."
    if document["time_unit"] not in PER_YEAR:
        return "There is no AUC, as the model's unit of time is not known. Pass --model-time-unit."
    return "No AUC at 1, 3 or 5 years: each needs 10 events before it, and a tenth of the patients after."


def ratio(log_estimate: Mapping[str, float] | None) -> str:
    ends = log_estimate and {end: math.exp(min(log_estimate[end], 700)) for end in ("value", "low", "high")}
    return _interval(ends, ".2f")


def cut_rows(document: Document) -> Rows:
    return [
        ("Gene", "Cut", "Cut applied", "Coefficient", "At or above in training", "At or above here"),
        *(
            (
                cut["symbol"] + " (missing)" * (not cut["found_as"]),
                _number(cut["cut"], ".5g"),
                _number(cut["applied_cut"], ".5g"),
                _number(cut["coef"]),
                _number(cut["training_above"], ".0%"),
                _number(cut["above"], ".0%"),
            )
            for cut in document["cuts"]
            if cut["cut"] is not None
        ),
    ]


def _ranking(c_index: Mapping[str, float] | None) -> str:
    if c_index is None:
        return "cannot be scored: no two patients can be compared."
    if c_index["high"] < 0.5:
        return "ranks risk worse than chance. Check how the event is coded."
    return (
        "ranks risk better than chance."
        if c_index["low"] > 0.5
        else "does not clearly rank risk better than chance."
    )


def _adding(effect: Mapping[str, float] | None, document: Document) -> str:
    claim = f"add to {listed(names)}" if (names := document["adjusted_for"]) else "predict risk"
    if effect and effect["high"] < 0:
        return "point the wrong way: a higher score goes with a lower risk."
    return f"{claim}." if effect and effect["low"] > 0 else f"do not clearly {claim}."


def _spread(pooled: Mapping[str, float]) -> str:
    return f"I² {pooled['i_squared']:.0%}, p = {pooled['heterogeneity_p']:.2g}"


def _survival_rows(document: Document, heading: str, groups: list[dict[str, Any]], key: str) -> Rows:
    return [
        (heading, "Patients", "Events", f"{_at_landmark(document)} (95% CI)", "Predicted"),
        *(
            (str(own[key]), f"{own['patients']:,}", f"{own['events']:,}", *_risks(own, document))
            for own in groups
        ),
    ]


def _at_landmark(document: Document) -> str:
    name = "Survival" if document["competing_events"] is None else "Cumulative incidence"
    return f"{name} at {duration(document['landmark_time'], document['time_unit'])}"


def _risks(survival: Mapping[str, Any], document: Document) -> tuple[str, str]:
    """Observed and predicted: as survival or, where events compete, as cumulative incidence."""
    seen, predicted = survival["observed"], survival["predicted"]
    if document["competing_events"] is not None:
        seen = seen and {"value": 1 - seen["value"], "low": 1 - seen["high"], "high": 1 - seen["low"]}
        predicted = None if predicted is None else 1 - predicted
    return _interval(seen, ".0%"), _number(predicted, ".0%")


def _number(value: float | None, style: str = ".3f") -> str:
    return UNDEFINED if value is None else format(value, style)


def _interval(estimate: Mapping[str, float] | None, style: str) -> str:
    if not estimate:
        return UNDEFINED
    return f"{estimate['value']:{style}} ({estimate['low']:{style}} to {estimate['high']:{style}})"
