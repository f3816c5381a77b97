"""The terminal's view of validation.json or forest.json."""

from typing import Any

from tcga_cuts.output.report import phrases
from tcga_cuts.output.report.table import Row
from tcga_cuts.output.report.validation import findings
from tcga_cuts.output.report.validation.facts import validation_facts
from tcga_cuts.output.report.validation.tables import main_tables
from tcga_cuts.study.intervals import Interval


def title(document: dict[str, Any]) -> str:
    return validation_facts(document).title


def finding(document: dict[str, Any]) -> findings.Finding:
    return findings.finding(validation_facts(document))


def tables(document: dict[str, Any]) -> list[list[Row]]:
    return [[table.header, *table.full_rows] for table in main_tables(validation_facts(document))]


def ratio(log: dict[str, float] | None) -> str:
    return phrases.ratio(Interval(log["value"], log["low"], log["high"]).exp() if log else None)
