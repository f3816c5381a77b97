"""The tables of a run that its main page, the terminal and a notebook share."""

import pandas as pd

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.answers import share_kept
from tcga_cuts.output.report.phrases import fixed, gain, interval, percent, with_sd
from tcga_cuts.output.report.stored import Stored
from tcga_cuts.output.report.table import Table


def methods_table(stored: Stored) -> Table:
    """Each method's size and held-out scores."""
    rows = []
    for method in stored.methods:
        size, scores = size_cells(method, stored.cuts), stored.scores_of(method)
        rows.append(
            (METHODS[method].label, *size, interval(stored.c_index(method), 3), fixed(scores["ibs"], 3))
        )
    scored = "the genes and the covariates together" if stored.adjusted else "the genes alone"
    note = f"Scores are of {scored}. C-index: 0.5 is chance. IBS: lower is better."
    if stored.cohort.late_entries:
        note += " The IBS and the AUC have no sound form under delayed entry, and are left out."
    caption = f"{stored.cohort.title}: held-out means over {stored.settings['folds']} folds"
    return Table(("Method", "Cuts", "Genes", "C-index (95% CI)", "IBS"), rows, caption, note)


def size_cells(method: str, cuts: pd.DataFrame) -> tuple[str, str]:
    """The method's numbers of cuts and of genes, from cuts.csv."""
    own = cuts[cuts["method"] == method]
    return (str(len(own)), str(own["gene"].nunique())) if METHODS[method].cuts else ("-", "-")


def relative_table(stored: Stored) -> Table:
    """The metrics of the paper's Table 1."""
    rows = [
        (
            METHODS[row["method"]].label,
            *(with_sd(row[name], row[f"{name}_sd"]) for name in ("rel_aic", "rel_ibs", "rel_c_index")),
            with_sd(row["n_cuts"], row["n_cuts_sd"], 1) if METHODS[row["method"]].cuts else "-",
        )
        for row in stored.summary.to_dict("records")
        if row["method"] != "cgam"
    ]
    note = (
        "Mean (SD) over the folds, of the ratio to the Cox-GAM in the same fold. Below 1 is better for "
        "the AIC, which is in-sample, and for the IBS; above 1 for the C-index."
    )
    header = "Method", "Relative AIC", "Relative IBS", "Relative C-index", "Cuts"
    return Table(header, rows, "Each method against the Cox-GAM", note)


def shares_table(stored: Stored) -> Table | None:
    """What each method keeps of all genes' lead; None unless that lead is clear."""
    all_genes = stored.claims.all_genes
    if not all_genes or not stored.claims.share_kept:
        return None
    rows = [
        (METHODS[method].label, share_kept(stored, method), gain(stored.gain(method, all_genes)))
        for method in stored.cut_methods
    ]
    floor = "the covariates" if stored.adjusted else "0.5"
    note = f"The share is of all genes’ lead over {floor}, and is as uncertain as the difference."
    header = "Method", "Share kept", "Difference in C-index (paired 95% CI)"
    return Table(header, rows, "What the cuts keep of all genes", note)


def panel_table(stored: Stored, method: str) -> Table:
    """A panel's lines, in the order in which they joined it."""
    rows = [
        (cut.label, f"≥ {cut.printed}", percent(1 - cut.quantile))
        if cut.points > 0
        else (cut.label, f"< {cut.printed}", percent(cut.quantile))
        for cut in stored.cuts_of(method).itertuples()
    ]
    unit, subject = stored.cohort.expression_unit or "input’s unit", stored.cohort.subject.capitalize()
    return Table(("Gene", f"One point if ({unit})", f"{subject}s with it"), rows)
