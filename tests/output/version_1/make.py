"""Write the results folder beside this file, from a synthetic cohort. Run it with release aa01d82."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

OPTIONS = "--methods minilasso,binilasso,maxstat,ridge --covariates age --folds 3 --bootstrap 20 --bins 10"

if __name__ == "__main__":
    rng, patients = np.random.default_rng(0), 90
    genes = pd.DataFrame(rng.lognormal(2, 1, (patients, 4)).round(2), columns=["UP", "DOWN", "A", "B"])
    death = rng.exponential(900 * np.exp(1.8 * (genes["DOWN"] >= 7) - 2.0 * (genes["UP"] >= 7)))
    censoring = rng.uniform(300, 4000, patients)
    cohort = genes.assign(
        sample=[f"S{number:02}" for number in range(patients)],
        days=np.ceil(np.minimum(death, censoring)),
        event=(death < censoring).astype(int),
        age=rng.integers(35, 85, patients),
    )
    with tempfile.TemporaryDirectory() as scratch:
        cohort.to_csv(Path(scratch, "synthetic.csv"), index=False)
        command = (
            f"run --expression synthetic.csv --time days --time-unit days {OPTIONS} --jobs 1 --out results"
        )
        subprocess.run([sys.executable, "-m", "tcga_cuts", *command.split()], cwd=scratch, check=True)
        redrawn = shutil.ignore_patterns("figures", "report.html", ".tasks")
        shutil.copytree(Path(scratch, "results"), Path(__file__).with_name("results"), ignore=redrawn)
