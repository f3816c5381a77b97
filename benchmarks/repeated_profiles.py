"""Finding one patient under two names: false alarms in real cohorts, copies found, and time.

`python -m benchmarks.repeated_profiles`
"""

import time

import numpy as np

from benchmarks.forms import finish, sized
from benchmarks.real_cohorts import LARGER_COHORTS, larger_cohort
from tcga_cuts.cohort.repeated_profiles import repeated_profiles

COPIES = 20
SHAPES = sized([(1_100, 60_000), (11_000, 20_000)], quick=[(100, 1_000)])
COHORTS = sized(list(LARGER_COHORTS), quick=["NKI"])


def disguises(values, rng):
    """Each way in which the first samples are copied."""
    own = values[:COPIES]
    spread = np.nanstd(values, axis=0)
    step = 10 ** np.floor(np.log10(np.median(spread) / 2))
    reference = np.nanmean(np.sort(values, axis=1), axis=0)
    return {
        "Rounded": np.round(own / step) * step,
        "Rescaled": own * rng.uniform(0.5, 2, (COPIES, 1)),
        "Logged": np.log2(own - min(0, np.nanmin(own)) + 1),
        "Quantile-normalised": reference[own.argsort(axis=1).argsort(axis=1)],
        "Noise of 0.1 SD": own + 0.1 * spread * rng.normal(size=own.shape),
    }


def main() -> None:
    rng, alarms = np.random.default_rng(0), 0
    print(f"Copies found of {COPIES}, with the same outcome / with another.\n")
    for name in COHORTS:
        cohort = larger_cohort(name)
        values, rows = cohort.expression.values, len(cohort.samples)
        outcomes = np.unique(cohort.survival.time, return_inverse=True)[1]
        copies = disguises(values, rng)
        if name == COHORTS[0]:
            print(f"| Cohort | False alarms | {' | '.join(copies)} |\n{'|---' * (len(copies) + 2)}|")
        cells = [str(false := len(repeated_profiles(values, outcomes)))]
        for copied in copies.values():
            found = []
            for theirs in (outcomes[:COPIES], rows + np.arange(COPIES)):
                groups = repeated_profiles(np.vstack([values, copied]), np.concatenate([outcomes, theirs]))
                found.append(sum(len(group) == 2 and group[1] - group[0] == rows for group in groups))
                alarms += len(groups) - found[-1]
            cells.append("{} / {}".format(*found))
        alarms += false
        print(f"| {name} | {' | '.join(cells)} |")
    print()
    for shape in SHAPES:
        values = rng.standard_exponential(shape, dtype=np.float32)
        start = time.process_time()
        repeated_profiles(values, np.arange(len(values)))
        print(f"- {shape[0]:,} × {shape[1]:,}, synthetic: {time.process_time() - start:.1f} s of CPU")
    finish(alarms and f"{alarms} false alarms")


if __name__ == "__main__":
    main()
