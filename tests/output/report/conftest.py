import shutil

import pytest

from tcga_cuts.methods.table import CHOICES
from tests.output.report.synthetic import ODD_NAMES, reported, synthetic_cohort


@pytest.fixture(scope="session")
def planted_cohort():
    return synthetic_cohort(
        ["UP", "DOWN", "NOISE"], [1.6, -1.4, 0], lost=["lost"], time_unit="days", endpoint="OS"
    )


@pytest.fixture(scope="session")
def planted(planted_cohort, tmp_path_factory):
    methods = ("binilasso", "median", "ridge")
    return reported(
        planted_cohort, tmp_path_factory.mktemp("planted"), methods=methods, max_cuts=1, bootstrap=20
    )


@pytest.fixture(scope="session")
def no_cuts(tmp_path_factory):
    cohort = synthetic_cohort(["A", "B", "C"], [0, 0, 0], patients=120, unit="")
    return reported(cohort, tmp_path_factory.mktemp("none"), methods=("binilasso", "minilasso"), rule="1se")


@pytest.fixture(scope="session")
def odd_cohort():
    effects = [1.3] * len(ODD_NAMES)
    return synthetic_cohort(ODD_NAMES, effects, name="<u>co</u> & $h$", lost=ODD_NAMES, unit="<s>$u$</s>")


@pytest.fixture(scope="session")
def odd(odd_cohort, tmp_path_factory):
    """Awkward names, under the paper's protocol with every method, covariates and boundary terms."""
    settings = {
        "protocol": "paper",
        "methods": CHOICES,
        "covariates": ("age", "stage"),
        "boundary_terms": True,
    }
    return reported(odd_cohort, tmp_path_factory.mktemp("odd") / "out", folds=3, inner_folds=3, **settings)


@pytest.fixture
def copy(planted, tmp_path):
    return shutil.copytree(planted, tmp_path / "copy")
