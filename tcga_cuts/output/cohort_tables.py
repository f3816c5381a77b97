"""Who and what was analysed: cohort.csv, excluded.csv, screen.csv and maxstat.csv."""

import numpy as np
import pandas as pd

from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.screening.screen import STATUS_NAMES
from tcga_cuts.output.tables import conformed
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.cut_details import best_splits
from tcga_cuts.study.preparation import Study


def cohort_table(study: Study) -> pd.DataFrame:
    """A row for each sample that was analysed: its outcome, stratum and covariates."""
    cohort = study.cohort
    table = pd.DataFrame({"sample": cohort.samples, "patient": cohort.patients})
    if isinstance(outcome := cohort.outcome, Survival):
        table = table.assign(time=outcome.time, event=outcome.event.astype(int))
        if outcome.entry is not None:
            table["entry"] = outcome.entry
        if outcome.competing is not None:
            table["competing"] = outcome.competing.astype(int)
        if outcome.stratum is not None:
            table["stratum"] = [cohort.strata[code] for code in outcome.stratum]
    else:
        table = table.assign(outcome=outcome.value)
    for covariate in study.covariates:
        title = f"covariate {covariate.name}" if covariate.name in table else covariate.name
        table[title] = cohort.clinical[covariate.name].to_numpy()
    return conformed("cohort", table)


def excluded_table(cohort: Cohort) -> pd.DataFrame:
    """A row for each sample that was left out, with the reason."""
    return conformed("excluded", cohort.excluded)


def screen_table(analysis: Analysis) -> pd.DataFrame:
    """Every gene of the input, those set aside while reading too."""
    expression, split = analysis.study.cohort.expression, analysis.split
    screen, notes = split.screen, split.uncut_genes
    columns = range(len(expression.genes))
    table = pd.DataFrame(
        {
            "gene": expression.genes,
            "coef": screen.coef,
            "se": screen.se,
            "aic": screen.aic,
            "ibs": screen.ibs,
            "kept": np.isin(columns, split.genes),
            "status": np.array(STATUS_NAMES)[screen.status],
            "symbol": expression.symbols,
            "note": [notes.get(column, "") for column in columns],
        }
    )
    set_aside = [
        {"gene": gene.name, "kept": False, "status": gene.reason, "symbol": gene.name, "note": gene.detail}
        for gene in expression.excluded_genes
    ]
    return conformed(
        "screen", pd.concat([table, pd.DataFrame(set_aside)], ignore_index=True) if set_aside else table
    )


def maxstat_table(analysis: Analysis) -> pd.DataFrame:
    """Each screened gene's best single split, whether or not the joint model uses it."""
    cohort, rows = analysis.study.cohort, []
    for column, best in best_splits(analysis).items():
        figures = (best.cut, best.last_low, best.statistic, best.p_value) if best else (np.nan,) * 4
        rows.append((cohort.expression.genes[column], cohort.expression.symbols[column], *figures))
    return conformed("maxstat", rows)
