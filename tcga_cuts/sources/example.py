"""The demo cohort as the files that the tutorial starts from."""

from pathlib import Path

import pandas as pd

from tcga_cuts.sources.demo import load_demo

_DISCOVERY = 130  # patients, in the table's order; about two thirds


def example_tables() -> dict[str, pd.DataFrame]:
    """By file name: the whole cohort, and the same patients divided for carrying a model.

    The second cohort and the lone patient have the logarithm undone, to stand in for another platform.
    """
    cohort = load_demo()
    symbols = pd.read_csv(Path(__file__).with_name("GSE7390_symbols.csv"), comment="#", index_col="probe")
    genes = pd.DataFrame(cohort.expression.values, columns=list(cohort.expression.symbols))
    genes = genes.rename(columns=symbols["symbol"].to_dict())
    outcomes = {"days": cohort.survival.time.astype(int), "metastasis": cohort.survival.event.astype(int)}
    patients = pd.DataFrame({"sample": cohort.samples, **outcomes}).join(
        cohort.clinical.reset_index(drop=True)
    )
    logged, unlogged = patients.join(genes.round(4)), patients.join((2**genes).round(2))
    return {
        "breast.csv": logged,
        "discovery.csv": logged[:_DISCOVERY],
        "second.csv": unlogged[_DISCOVERY:-1],
        "patient.csv": unlogged[-1:].drop(columns=list(outcomes)),
    }
