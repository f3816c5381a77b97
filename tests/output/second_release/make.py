"""Write results.zip beside this file: a run and a scan of a synthetic cohort. Run it with release a77aaf1."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

INPUT = "--expression synthetic.csv --time days --time-unit days --jobs 1"
COMMANDS = {
    "run": "--methods ridge-all,panel,median --folds 3 --bootstrap 0 --panel-size 3 --no-resume",
    "scan": "--show A",
}

if __name__ == "__main__":
    rng, patients = np.random.default_rng(0), 120
    genes = pd.DataFrame(rng.lognormal(2, 1, (patients, 4)).round(2), columns=["UP", "DOWN", "A", "B"])
    death = rng.exponential(900 * np.exp(1.8 * (genes["DOWN"] >= 7) - 2.0 * (genes["UP"] >= 7)))
    censoring = rng.uniform(300, 4000, patients)
    cohort = genes.assign(
        sample=[f"S{number:03}" for number in range(patients)],
        days=np.ceil(np.minimum(death, censoring)),
        event=(death < censoring).astype(int),
        age=rng.integers(35, 85, patients),
        stage=rng.choice(["I", "II"], patients),
    )
    with tempfile.TemporaryDirectory() as scratch:
        cohort.to_csv(Path(scratch, "synthetic.csv"), index=False)
        for command, options in COMMANDS.items():
            words = f"{command} {INPUT} {options} --out results/{command}".split()
            subprocess.run([sys.executable, "-m", "tcga_cuts", *words], cwd=scratch, check=True)
            Path(scratch, "results", command, "report.html").unlink()
            for figure in sorted(Path(scratch, "results", command, "figures").iterdir())[:-1]:
                figure.unlink()  # one stays, to show that the redrawing knows it
        shutil.make_archive(str(Path(__file__).with_name("results")), "zip", Path(scratch, "results"))
