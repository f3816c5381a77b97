"""`marker` on real cohorts: a proliferation signature across the breast family, and a treatment in hatzis."""

import logging

import tcga_cuts
from benchmarks.families import family
from benchmarks.forms import sized

# The last three are there so that every platform of the family measures at least half.
PROLIFERATION = ["MKI67", "AURKA", "BIRC5", "CCNB1", "TOP2A", "CDK1", "CCNE1", "CDC25A"]
SIGNATURE = {"proliferation": PROLIFERATION}


def ratio(row: object) -> str:
    return f"{row.hazard_ratio:.2f} ({row.ci_low:.2f} to {row.ci_high:.2f})"


def across_the_family(cohorts: list[object]) -> None:
    found = tcga_cuts.marker("proliferation", cohorts, signature=SIGNATURE, cut="median")
    sets = found.tables["signature"].set_index("cohort")
    print("| Cohort | Endpoint | Events | Genes | High against low | p | Random sets significant | Their p |")
    print("|---" * 8 + "|")
    for row in found.table.query("group == 'high'").itertuples():
        genes, chance = f"I² {row.i2:.0%}", " | "
        if row.cohort in sets.index:
            own = sets.loc[row.cohort]
            genes, chance = own["genes_found"], f"{own['random_significant']:.0%} | {own['random_p']:.3f}"
        cells = row.cohort, row.endpoint, row.events, genes, ratio(row), f"{row.p_value:.2g}", chance
        print("| " + " | ".join(map(str, cells)) + " |")
    for row in found.tables["skipped"].itertuples() if "skipped" in found.tables else ():
        print(f"Not examined, {row.cohort}: {row.reason}")


def with_taxane(hatzis: object) -> None:
    found = tcga_cuts.marker("proliferation,ESR1", hatzis, signature=SIGNATURE, treatment="taxane")
    print(
        "\n| Marker | Group | Events | Taxane's hazard ratio | Interaction p | Uncut |\n" + "|---" * 6 + "|"
    )
    for row in found.tables["interaction"].itertuples():
        tests = f"{row.interaction_p:.2g} | {row.uncut_interaction_p:.2g}"
        print(f"| {row.marker} | {row.group} | {row.events} | {ratio(row)} | {tests} |")


def main() -> None:
    logging.disable(logging.WARNING)
    breast = family("breast")
    cohorts = {
        name: tcga_cuts.load_cohort(**breast[name])
        for name in sized(list(breast), quick=["hatzis", "sotiriou"])
    }
    across_the_family(list(cohorts.values()))
    with_taxane(cohorts["hatzis"])


if __name__ == "__main__":
    main()
