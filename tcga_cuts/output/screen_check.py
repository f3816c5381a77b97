"""screen_check.csv and screen_check.json: the screen's ranking beside a cut-point log-rank ranking."""

import math
from pathlib import Path

import pandas as pd

from tcga_cuts.base.atomic import write_json
from tcga_cuts.numerics.screening.screen import STATUS_NAMES
from tcga_cuts.output.csv_files import write_table
from tcga_cuts.study.preparation import Study
from tcga_cuts.study.screen_check import Agreement, check_screen

FORMAT = 1
CHECK_FILES = ("screen_check.csv", "screen_check.json")


def write_screen_check(study: Study, out: Path, command: str, threads: int) -> tuple[pd.DataFrame, Agreement]:
    """Write both files, and return the table of genes and the rankings' agreement."""
    cohort, settings = study.cohort, study.settings
    screen, ranks, leaders, found = check_screen(study, threads)
    genes = pd.DataFrame(
        {
            "gene": cohort.expression.genes,
            "symbol": cohort.expression.symbols,
            "status": [STATUS_NAMES[status] for status in screen.status],
            "aic": screen.aic,
            "ibs": screen.ibs,
            "kept": screen.kept,
            "log_rank": ranks.statistic,
            "p_corrected": ranks.p_value,
            "cut": ranks.cut,
            "leader": leaders,
        }
    ).sort_values("log_rank", ascending=False, kind="stable")
    record = {
        "format_version": FORMAT,
        "command": command,
        "input_checksums": dict(cohort.origin.checksums),
        "settings": {name: getattr(settings, name) for name in ("protocol", "top", "screen_on")},
        "samples": len(cohort.samples),
        "excluded_samples": [left_out._asdict() for left_out in cohort.excluded],
        "excluded_genes": [left_out._asdict() for left_out in cohort.expression.excluded_genes],
    } | {name: None if math.isnan(value) else value for name, value in found._asdict().items()}
    write_table(genes, out / "screen_check.csv")
    write_json(out / "screen_check.json", record)
    return genes, found
