"""Synthetic cohorts on disk, and the command run on them in this process."""

import numpy as np
import pandas as pd
from click.testing import CliRunner

from tcga_cuts.cli import main
from tests.methods.synthetic import stepped

QUICK = ("--jobs", 1, "--folds", 3, "--bootstrap", 0, "--figures", "svg")


def synthetic_table(seed=0, rows=200, genes=5):
    """UP steps up at 5.3, and A1BG-AS1 steps down at 4.5."""
    dataset = stepped(seed, rows, genes)
    names = ["UP", "A1BG-AS1", *(f"NOISE{number}" for number in range(genes - 2))]
    table = pd.DataFrame(dataset.values + 5, columns=names)
    table.insert(0, "sample", [f"S{number:03}" for number in range(rows)])
    rng = np.random.default_rng(seed + 1)
    return table.assign(
        time=100 * dataset.outcome.time,
        event=dataset.outcome.event.astype(int),
        age=rng.integers(30, 90, rows),
        stage=rng.choice(["I", "II", "III"], rows),
    )


def saved(table, folder, name="cohort-in.csv"):
    table.to_csv(folder / name, index=False)
    return folder / name


def command(*words, status=0):
    result = CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def refusal(*words):
    """The message of a command that must end as a user's mistake."""
    return command(*words, status=2).stderr
