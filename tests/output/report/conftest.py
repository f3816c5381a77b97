import shutil
from dataclasses import replace

import numpy as np
import pytest

from tcga_cuts.methods.table import CHOICES
from tcga_cuts.numerics.outcomes import Survival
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
def spread_cohort():
    """Twelve correlated genes share the signal, and the first is missing in forty patients."""
    cohort = synthetic_cohort(
        [f"G{number}" for number in range(12)], [0.35] * 12, shared=0.8, time_unit="days"
    )
    cohort.expression.values[:40, 0] = np.nan
    return cohort


@pytest.fixture(scope="session")
def with_panel(spread_cohort, tmp_path_factory):
    methods = ("binilasso", "panel", "ridge-all")
    return reported(spread_cohort, tmp_path_factory.mktemp("panel"), methods=methods, panel_size=6)


@pytest.fixture(scope="session")
def designed_cohort():
    """A subgroup with strata, late entry and competing events."""
    cohort = synthetic_cohort(["UP", "DOWN", "NOISE"], [1.6, -1.4, 0], time_unit="days")
    origin = replace(cohort.origin, subgroup=("age>=35",), warnings=("Two <centres> differ.",))
    time, event, (late, other) = (
        cohort.survival.time,
        cohort.survival.event,
        np.random.default_rng(1).random((2, 240)),
    )
    entry, competing = np.where(late < 0.4, np.floor(time * late), 0), event & (other < 0.3)
    return replace(
        cohort, origin=origin, outcome=Survival(time, event & ~competing, entry, competing=competing)
    )


@pytest.fixture(scope="session")
def designed(designed_cohort, tmp_path_factory):
    settings = {"methods": ("panel", "median"), "strata": ("stage",), "covariates": ("age",)}
    return reported(designed_cohort, tmp_path_factory.mktemp("designed"), **settings)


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
