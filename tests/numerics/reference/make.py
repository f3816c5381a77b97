"""Rewrite r_values/: `python -m tests.numerics.reference.make`.

Needs R with survival, pec, glmnet, mgcv and maxstat.
"""

import subprocess
import tempfile
from pathlib import Path

import pandas as pd

from tests.numerics.reference.values import FOLDER, demo_cohort


def main():
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as inputs:
        for variant in ("plain", "tied"):
            cohort = demo_cohort(variant)
            table = cohort.clinical.assign(time=cohort.outcome.time, event=cohort.outcome.event.astype(int))
            table = table.join(pd.DataFrame(cohort.values, columns=cohort.genes))
            # Hexadecimal, because R's decimal parser can miss the last bit.
            table.astype(float).map(float.hex).to_csv(Path(inputs) / f"{variant}.csv", index=False)
        script = Path(__file__).with_name("make_reference.R")
        subprocess.run(["Rscript", str(script), inputs, str(FOLDER)], check=True)


if __name__ == "__main__":
    main()
