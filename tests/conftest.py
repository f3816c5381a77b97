import os
from pathlib import Path

import pytest

DATA_VARIABLE = "TCGA_CUTS_TEST_DATA"


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real cohorts and R reference values, which is not part of the repository."""
    folder = os.environ.get(DATA_VARIABLE)
    if not folder:
        pytest.skip(f"needs real cohorts: set {DATA_VARIABLE} to their folder")
    if not (Path(folder) / "reference").is_dir():
        pytest.fail(f"{DATA_VARIABLE} is {folder}, but the data is not there")
    return Path(folder).resolve()


@pytest.fixture(autouse=True, scope="session")
def session_cache(tmp_path_factory):
    """Fixtures that outlive a test must not write to the user's own cache either."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TCGA_CUTS_CACHE", str(tmp_path_factory.mktemp("session-cache")))
        yield


@pytest.fixture(autouse=True)
def private_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("TCGA_CUTS_CACHE", str(tmp_path_factory.mktemp("cache")))


@pytest.fixture
def small_forests(monkeypatch):
    """For a test that goes through every method, and does not need the precision of a whole forest."""
    monkeypatch.setattr("tcga_cuts.methods.forest.TREES", 25)
    monkeypatch.setattr("tcga_cuts.methods.forest.TREES_TO_TUNE", 25)
    monkeypatch.setattr("tcga_cuts.methods.forest.LEAF_SIZES", (10,))
