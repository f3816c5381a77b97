"""The genes beside the clinical factors: patients.csv, cox.csv, added_value.csv and decision_curve.csv."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import pandas as pd

from tcga_cuts.output.tables import RATIO, conformed, limits
from tcga_cuts.study.clinical.records import AddedValue, ClinicalFindings, Effect, PatientTable

if TYPE_CHECKING:  # it imports every method, of which a marker needs none
    from tcga_cuts.study.clinical.of_run import ComparedPatients

Row = dict[str, Any]

CLINICAL_FILES = ("patients.csv", "cox.csv", "added_value.csv", "decision_curve.csv")


def clinical_tables(findings: ClinicalFindings) -> dict[str, pd.DataFrame]:
    """By the names of their files. There is no added value without factors, nor a curve without follow-up."""
    rows = {"patients": _patient_rows(findings.patients), "cox": _cox_rows(findings)}
    if findings.added_value:
        rows["added_value"] = _added_value_rows(findings.added_value)
    if findings.decision_curve:
        rows["decision_curve"] = _curve_rows(findings)
    return {name: conformed(name, own) for name, own in rows.items()}


def patients_table(patients: PatientTable) -> pd.DataFrame:
    """patients.csv alone."""
    return conformed("patients", _patient_rows(patients))


def compared_table(compared: "ComparedPatients", samples: Sequence[str]) -> pd.DataFrame:
    """compared.csv: each patient's values behind those tables, so that they can be checked elsewhere."""
    table = pd.DataFrame({"sample": samples, "genes": compared.score.values})
    table = conformed(
        "compared", table.assign(**{f"risk_{name}": own for name, own in compared.risks.items()})
    )
    for factor in compared.factors.each:
        table[f"factor {factor.name}" if factor.name in table else factor.name] = factor.values
    return table


def _patient_rows(table: PatientTable) -> Iterator[Row]:
    for column, group in enumerate(table.groups):
        counts = {
            "patients": group.patients,
            "events": group.events,
            "competing events": group.competing_events,
        }
        rows: list[Row] = [{"factor": name, "n": n} for name, n in counts.items() if n is not None]
        rows.append({"factor": "follow-up", "n": group.patients, "median": group.median_follow_up})
        for own in table.characteristics:
            shared, missing = {"factor": own.factor, "p_value": own.p_value}, own.missing[column]
            if own.quartiles:
                spread = asdict(quartiles) if (quartiles := own.quartiles[column]) else {}
                named = {name if name == "median" else f"{name}_quartile": at for name, at in spread.items()}
                rows.append(shared | {"n": group.patients - missing} | named)
            rows += [shared | {"level": level.label, "n": level.counts[column]} for level in own.levels]
            if any(own.missing):
                rows.append({"factor": own.factor, "level": "missing", "n": missing})
        yield from (row | {"group": group.label, "percent": 100 * row["n"] / group.patients} for row in rows)


def _cox_rows(findings: ClinicalFindings) -> Iterator[Row]:
    for row in findings.cox.rows:
        named = {
            "method": findings.method,
            "factor": row.factor,
            "term": row.term,
            "reference": row.reference,
        }
        for adjusted, effect in ((False, row.alone), (True, row.adjusted)):
            if effect and effect.status != "reference":
                yield named | {"adjusted": adjusted, "p_value": effect.p_value} | _effect_cells(effect)


def added_value_frame(added: AddedValue) -> pd.DataFrame:
    """added_value.csv."""
    return conformed("added_value", _added_value_rows(added))


def _added_value_rows(added: AddedValue) -> Iterator[Row]:
    for own in added.methods:
        c_indices = {"c_clinical": own.c_clinical, "c_genes": own.c_genes, "c_both": own.c_both}
        yield {
            "method": own.method,
            **{name: c_index.value for name, c_index in c_indices.items() if c_index},
            **limits(("gain", "gain_low", "gain_high"), own.gain),
            **_effect_cells(own.adjusted),
            "p_value": own.p_value,
            "adds": own.adds,
            "per": own.unit,
            "hazard_ratio_p": own.adjusted.p_value,
            "genes_add": added.adds,
            "genes_p_value": added.p_value,
            "factors": ", ".join(added.factors),
        }


def _effect_cells(effect: Effect) -> Row:
    return {"n": effect.patients, "events": effect.events, "status": effect.status} | limits(
        RATIO, effect.hazard_ratio
    )


def _curve_rows(findings: ClinicalFindings) -> Iterator[Row]:
    if curve := findings.decision_curve:
        for model, benefits in curve.net_benefit.items():
            named = {"method": findings.method, "model": model, "time": curve.time}
            for threshold, benefit in zip(curve.thresholds, benefits, strict=True):
                yield named | {"risk_threshold": threshold, "net_benefit": benefit}
