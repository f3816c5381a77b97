"""The tables of `marker`: marker.csv, groups.csv, and those that only some questions have."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tcga_cuts.output.tables import RATIO, limits
from tcga_cuts.study.marker.examining import Examined
from tcga_cuts.study.marker.records import PER_SD_OF_LOG, Findings

Row = dict[str, Any]

POOLED = "pooled"  # in place of a cohort's name
_PLACE = ("cohort", "endpoint")
_COUNTS = ("n", "events")
_TEXT = {
    *_PLACE,
    "sample",
    "marker",
    "group",
    "given",
    "treatment",
    "treated",
    "control",
    "not_found",
    "reason",
}
COLUMNS = {
    "marker": (
        *(*_PLACE, "marker", "group", "adjusted", "cut", *_COUNTS, *RATIO, "p_value", "logrank_p", "ph_p"),
        *("q_value", "uncorrected_hazard_ratio", "i2"),
    ),
    "groups": ("cohort", "sample", "marker", "value", "group", "endpoint"),
    "interaction": (
        *("cohort", "marker", "group", *_COUNTS, *RATIO, "interaction_p"),
        *("endpoint", "interaction_q", "uncut_interaction_p", "treatment", "treated", "control"),
    ),
    "pair": (*_PLACE, "marker", "given", "group", *_COUNTS, *RATIO, "p_value"),
    "pair_groups": (*_PLACE, "group", *_COUNTS, *RATIO, "logrank_p"),
    "signature": (
        *_PLACE,
        "marker",
        "genes_found",
        "not_found",
        "random_sets",
        "random_significant",
        "random_p",
    ),
    "skipped": (*_PLACE, "marker", "reason"),
    "excluded": ("sample", "reason", *_PLACE),
}


def marker_tables(findings: Findings, examined: Sequence[Examined]) -> dict[str, pd.DataFrame]:
    """By the names of their files. One that would have no rows is absent, except that of the exclusions."""
    rows: dict[str, Iterable[Row]] = {
        "marker": _marker_rows(findings),
        "interaction": _interaction_rows(findings),
        "pair": _pair_rows(findings),
        "pair_groups": _pair_group_rows(findings),
        "signature": _signature_rows(findings),
        "skipped": map(vars, findings.skipped),
        "excluded": _excluded_rows(examined),
    }
    tables = {name: _table(name, own) for name, own in rows.items()} | {"groups": _groups_table(examined)}
    return {name: tables[name] for name in COLUMNS if len(tables[name]) or name == "excluded"}


def _table(name: str, rows: Iterable[Row]) -> pd.DataFrame:
    table = pd.DataFrame(list(rows), columns=COLUMNS[name])
    may_be_blank = [column for column in table if column not in _TEXT and table[column].dtype == object]
    return table.astype(dict.fromkeys(may_be_blank, float))


def _marker_rows(findings: Findings) -> Iterator[Row]:
    for cohort, finding in findings.each:
        named = {"cohort": cohort.cohort, "endpoint": cohort.endpoint, "marker": finding.marker}
        for own in finding.estimates:
            if own.group != PER_SD_OF_LOG:
                yield {
                    **named,
                    **{name: getattr(own, name) for name in ("group", "adjusted", "cut", "logrank_p")},
                    **{"n": finding.patients, "events": finding.events, **limits(RATIO, own.hazard_ratio)},
                    **{"p_value": own.p_value, "q_value": own.q_value, "ph_p": own.drift.p_value},
                    "uncorrected_hazard_ratio": own.plain and own.plain.value,
                }
    for joint in findings.pooled:
        if joint.group != PER_SD_OF_LOG:
            yield {
                "cohort": POOLED,
                **{
                    name: getattr(joint, name)
                    for name in ("endpoint", "marker", "group", "adjusted", "events")
                },
                **{"n": joint.patients, **limits(RATIO, joint.hazard_ratio)},
                **{"p_value": joint.p_value, "q_value": joint.q_value, "i2": joint.i_squared},
            }


def _groups_table(examined: Sequence[Examined]) -> pd.DataFrame:
    """A patient without a value of the marker has no row."""
    parts = [
        {
            "cohort": own.record.cohort,
            "sample": np.array(own.study.cohort.samples, dtype=object)[grouped.rows],
            "marker": name,
            "value": grouped.values,
            "group": np.array(grouped.labels, dtype=object)[grouped.codes],
            "endpoint": own.record.endpoint,
        }
        for own in examined
        for name, grouped in own.grouped.items()
    ]
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True)


def _interaction_rows(findings: Findings) -> Iterator[Row]:
    for cohort, finding in findings.each:
        if not (found := finding.interaction):
            continue
        for own in found.groups:
            yield {
                **{"cohort": cohort.cohort, "endpoint": cohort.endpoint, "marker": finding.marker},
                **{"group": own.group, "n": own.patients, "events": own.events},
                **limits(RATIO, own.hazard_ratio),
                **{"interaction_p": found.p_value, "interaction_q": found.q_value},
                "uncut_interaction_p": found.uncut_p,
                **{"treatment": found.column, "control": found.arms[0], "treated": found.arms[1]},
            }


def _pair_rows(findings: Findings) -> Iterator[Row]:
    for cohort in findings.cohorts:
        if pair := cohort.pair:
            shared = {
                "cohort": cohort.cohort,
                "endpoint": cohort.endpoint,
                "n": pair.patients,
                "events": pair.events,
            }
            yield from (shared | vars(own) | _ratio(own) for own in pair.additions)


def _pair_group_rows(findings: Findings) -> Iterator[Row]:
    for cohort in findings.cohorts:
        if pair := cohort.pair:
            shared = {"cohort": cohort.cohort, "endpoint": cohort.endpoint, "logrank_p": pair.logrank_p}
            yield from (shared | vars(own) | {"n": own.patients} | _ratio(own) for own in pair.groups)


def _ratio(record: Any) -> Row:
    return dict.fromkeys(RATIO) | limits(RATIO, record.hazard_ratio)


def _signature_rows(findings: Findings) -> Iterator[Row]:
    for cohort, finding in findings.each:
        definition, sets = finding.definition, finding.random_sets
        if definition.kind == "signature":
            yield {
                **{"cohort": cohort.cohort, "endpoint": cohort.endpoint, "marker": finding.marker},
                **{"genes_found": len(definition.genes), "not_found": ", ".join(definition.not_found)},
                "random_sets": sets.sets if sets else 0,
                **({"random_significant": sets.significant, "random_p": sets.p_value} if sets else {}),
            }


def _excluded_rows(examined: Sequence[Examined]) -> Iterator[Row]:
    for own in examined:
        cohort, place = own.study.cohort, {"cohort": own.record.cohort, "endpoint": own.record.endpoint}
        for left in cohort.excluded:
            reason = f"{left.reason} ({left.detail})" if left.detail else left.reason
            yield place | {"sample": left.name, "reason": reason}
        for name, grouped in own.grouped.items():
            for row in np.flatnonzero(np.isnan(grouped.marker.values)):
                yield place | {"sample": cohort.samples[row], "reason": f"no value of {name}"}
