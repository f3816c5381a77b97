"""The verdict on added value: how often it is wrong on synthetic cohorts, and whether it hangs on the seed.

Name parts to run only those: kirc, or a row of the table such as plain.
"""

import logging
import sys
from collections import Counter
from dataclasses import replace

from threadpoolctl import threadpool_limits

from benchmarks.forms import ARGUMENTS, QUICK, sized
from benchmarks.real_cohorts import data_folder
from tcga_cuts import load_cohort
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.methods.settings import Settings
from tcga_cuts.study.clinical.records import AddedValue
from tests.study.clinical.synthetic import findings, staged_cohort

METHODS = ("ridge-all", "panel")
DESIGNS = ("plain", "curved", "strata", "entry", "competing")
COHORTS = sized(100, quick=1)


def added_value(cohort: Cohort, **settings: object) -> AddedValue:
    return findings(cohort, replace(Settings(methods=METHODS, bootstrap=0), **settings))[0].added_value


def verdicts(added: AddedValue) -> list[bool]:
    """On the genes, then on each method's score."""
    return [added.adds, *(own.adds for own in added.methods)]


def synthetic(design: str) -> bool:
    strata, counts = ("site",) if design == "strata" else (), {}
    for hazard_ratio in (1.0, 1.5):
        said: Counter[int] = Counter()
        for seed in range(COHORTS):
            cohort = staged_cohort(seed, hazard_ratio, design=design)
            added = added_value(cohort, strata=strata, folds=sized(5, quick=2))
            said.update(place for place, adds in enumerate(verdicts(added)) if adds)
        counts[hazard_ratio] = [said[place] for place in range(1 + len(METHODS))]
        print(f"| {design} | {hazard_ratio} | {' | '.join(map(str, counts[hazard_ratio]))} |", flush=True)
    return max(counts[1.0]) <= 0.08 * COHORTS and min(counts[1.5]) >= 0.8 * COHORTS


def kirc() -> bool:
    cohort = load_cohort(
        expression=data_folder() / "cohorts" / "kirc_tpm500.txt",
        clinical=data_folder() / "gdc" / "cdr" / "TCGA-CDR-SupplementalTableS1.xlsx",
    )
    print("\n| KIRC, age and stage | Seed | Genes add | p | Panel adds | HR per point | Gain in C |")
    print("|---|---|---|---|---|---|---|")
    said = set()
    for option in ("compare", "covariates"):
        for seed in range(sized(10, quick=1)):
            added = added_value(cohort, seed=seed, folds=sized(10, quick=2), **{option: ("age", "stage")})
            panel = added.methods[-1]
            ratio, gain = panel.adjusted.hazard_ratio, panel.gain
            print(
                f"| --{option} | {seed} | {added.adds} | {added.p_value} | {panel.adds} "
                f"| {ratio.value:.2f} ({ratio.low:.2f} to {ratio.high:.2f}) "
                f"| {gain.value:.3f} ({gain.low:.3f} to {gain.high:.3f}) |",
                flush=True,
            )
            said.add(tuple(verdicts(added)))
    return len(said) == 1


@threadpool_limits.wrap(limits=1)
def main() -> None:
    logging.disable(logging.WARNING)
    parts = ARGUMENTS or [*sized(DESIGNS, quick=DESIGNS[:1]), "kirc"]
    print(f"Of {COHORTS} synthetic cohorts (400 patients, 150 events, 200 genes), those said to add:\n")
    print(f"| Design | HR per SD | The genes | {' | '.join(METHODS)} |\n|---|---|---|---|---|")
    held = [kirc() if part == "kirc" else synthetic(part) for part in parts]
    sys.exit(not (QUICK or all(held)))


if __name__ == "__main__":
    main()
