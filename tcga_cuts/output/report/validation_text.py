"""A validation's figures in words and table rows, for the page and the terminal alike."""

from collections.abc import Mapping
from typing import Any

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.phrases import UNDEFINED, duration

Document = Mapping[str, Any]  # validation.json
Rows = list[tuple[str, ...]]  # the header first


def title(document: Document) -> str:
    model = document["model"]
    label = METHODS[model["method"]].label if model["method"] in METHODS else model["method"]
    return f"{label} from {model['cohort']}, validated on {document['cohort']}"


def verdict(document: Document) -> list[str]:
    c_index, ibs, plain = document["harrell_c"], document["ibs"], document["ibs_without_model"]
    among = f"On {document['patients']:,} patients with {document['events']:,} events, the model"
    if c_index is None:
        sentences = [f"{among} cannot be scored: no two patients can be compared."]
    elif c_index["low"] > 0.5:
        sentences = [f"{among} ranks risk better than chance."]
    elif c_index["high"] < 0.5:
        sentences = [f"{among} ranks risk worse than chance. Check how the event is coded."]
    else:
        sentences = [f"{among} does not clearly rank risk better than chance."]
    if ibs is not None and plain is not None and ibs >= plain:
        sentences.append("Its survival curves are no more accurate than one curve for everybody.")
    if seen := document["training_patients"]:
        sentences.append(f"This is not an independent test: {seen:,} of them were in the training set.")
    if document["missing_genes"]:
        sentences.append(f"The cohort lacks {len(document['missing_genes'])} of the model's genes.")
    return sentences


def tone(document: Document) -> str:
    if not document["harrell_c"] or document["harrell_c"]["low"] <= 0.5:
        return "negative"
    return "mixed" if len(verdict(document)) > 1 else "holds"


def measure_rows(document: Document) -> Rows:
    horizon, landmark = (
        duration(document[name], document["time_unit"]) for name in ("horizon", "landmark_time")
    )
    mean, p_value = document["mean_survival"], document["log_rank_p"]
    return [
        ("Measure", "Value (95% CI)", "Compare with"),
        ("Harrell's C", _interval(document["harrell_c"], ".3f"), "0.5 by chance"),
        (f"Uno's C, up to {horizon}", _interval(document["uno_c"], ".3f"), "0.5 by chance"),
        (
            f"IBS, up to {horizon}",
            _number(document["ibs"]),
            f"{_number(document['ibs_without_model'])} without a model",
        ),
        ("Calibration slope", _interval(document["calibration_slope"], ".2f"), "1 if effects hold"),
        (f"Survival at {landmark}", _interval(mean["observed"], ".0%"), f"{mean['predicted']:.0%} predicted"),
        ("Log-rank p, risk groups", _number(p_value, ".2g"), ""),
    ]


def group_rows(document: Document) -> Rows:
    landmark = duration(document["landmark_time"], document["time_unit"])
    return [
        ("Risk group", "Patients", "Events", f"Survival at {landmark} (95% CI)", "Predicted"),
        *(
            (
                curve["label"],
                f"{curve['patients']:,}",
                f"{curve['events']:,}",
                _interval(survival["observed"], ".0%"),
                f"{survival['predicted']:.0%}",
            )
            for curve, survival in zip(document["risk_groups"], document["group_survival"], strict=True)
        ),
    ]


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


def _number(value: float | None, style: str = ".3f") -> str:
    return UNDEFINED if value is None else format(value, style)


def _interval(estimate: Mapping[str, float] | None, style: str) -> str:
    if estimate is None:
        return UNDEFINED
    return f"{estimate['value']:{style}} ({estimate['low']:{style}} to {estimate['high']:{style}})"
