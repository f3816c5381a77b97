"""What GBM's two sequencing centres do to a cut, from the patients that both sequenced.

`python -m benchmarks.centres`
"""

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control, wilcoxon

from benchmarks.real_cohorts import data_folder
from tcga_cuts.cohort.barcodes import parse_barcode

CENTRES = ("01", "41")
QUANTILES = np.linspace(0.1, 0.9, 9)


def discordance(first, second, own_cuts):
    """By gene, the share of pairs on opposite sides of a cut, and the gap between the shares above it."""
    pooled = np.vstack([first, second])
    above = [
        values[None] > np.quantile(values if own_cuts else pooled, QUANTILES, axis=0)[:, None]
        for values in (first, second)
    ]
    gaps = np.abs(above[0].mean(axis=1) - above[1].mean(axis=1))
    return (above[0] != above[1]).mean(axis=(0, 1)), gaps.mean(axis=0)


def main() -> None:
    table = pd.read_csv(data_folder() / "paper" / "gbm.csv").sort_values("barcode")
    barcodes = pd.DataFrame([vars(parse_barcode(name)) for name in table["barcode"]], index=table.index)
    table = table.drop(columns=["barcode", "tte"]).join(barcodes[["patient", "centre"]])
    primary = table[barcodes["sample_type"].eq("01")].groupby(["centre", "patient"]).last()
    print("| Primary tumours | Patients | Deaths |\n|---|---|---|")
    for name, rows in {"Either centre": primary, **{f"Centre {c}": primary.loc[c] for c in CENTRES}}.items():
        deaths = rows.groupby("patient")["vital_status"].first()
        print(f"| {name} | {len(deaths)} | {deaths.sum():.0f} |")

    genes = primary.drop(columns="vital_status")
    first, second = (rows.to_numpy() for rows in genes.loc["01"].align(genes.loc["41"], join="inner"))
    differing = (false_discovery_control(wilcoxon(first, second).pvalue) < 0.05).sum()
    print(f"\n{len(first)} patients have both. {differing} of {first.shape[1]} genes differ at FDR 5%.\n")
    print(
        "| Cuts at the deciles of | Pairs split, mean | Worst gene | Gap in share above, mean | Worst gene |"
    )
    print("|---|---|---|---|---|")
    for name, own_cuts in (("both centres pooled", False), ("each centre", True)):
        split, gap = discordance(first, second, own_cuts)
        print(f"| {name} | {split.mean():.1%} | {split.max():.1%} | {gap.mean():.1%} | {gap.max():.1%} |")


if __name__ == "__main__":
    main()
