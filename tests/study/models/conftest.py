import pandas as pd
import pytest
from click.testing import CliRunner

from tcga_cuts.cli import main
from tests.api.estimators.synthetic import synthetic_cohort, synthetic_outcome


def cohort_table(seed, prefix, rows=240):
    """A synthetic cohort as a user's file would hold it."""
    genes, clinical, eta = synthetic_cohort(rows, seed)
    y = synthetic_outcome(eta, seed=seed)
    names = [f"{prefix}{row:03}" for row in range(rows)]
    return pd.DataFrame({"sample": names, "time": y["time"], "event": y["event"] * 1}).join([clinical, genes])


def command(*words, status=0):
    """Returns everything that was printed, on one line."""
    result = CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return " ".join(result.output.split())


@pytest.fixture(scope="session")
def training():
    return cohort_table(0, "LEEDS-")


@pytest.fixture
def new():
    return cohort_table(1, "OSLO-")


@pytest.fixture(scope="session")
def fitted(tmp_path_factory, training):
    """A folder that `tcga-cuts fit` wrote. The time is in months."""
    folder = tmp_path_factory.mktemp("fitted")
    training.to_csv(folder / "training.csv", index=False)
    options = ["--time-unit", "months", "--unit", "log2", "--top", "3", "--jobs", "1", "--no-resume"]
    command("fit", "--expression", folder / "training.csv", *options, "--out", folder)
    return folder


@pytest.fixture
def apply(request, tmp_path):
    """Run a command on a table. Returns what it printed and, if it succeeded, predictions.csv."""

    def run(name, table, *options, model=None, status=0):
        model = model or request.getfixturevalue("fitted") / "models" / "binilasso.json"
        table.to_csv(tmp_path / "new.csv", index=False)
        files = "--expression", tmp_path / "new.csv", "--out", tmp_path / "out"
        said = command(name, model, *files, *options, status=status)
        return said, None if status else pd.read_csv(tmp_path / "out" / "predictions.csv")

    return run
