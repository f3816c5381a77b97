import pytest

from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.sources.inputs import TcgaInput
from tcga_cuts.sources.tcga import transfer
from tcga_cuts.sources.tcga.loading import load_tcga
from tests.sources.tcga.loopback import Loopback
from tests.sources.tcga.synthetic import SyntheticProject


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def patience(monkeypatch):
    """Retry without pausing. Call it to change a limit."""

    def change(**limits):
        monkeypatch.setattr(transfer, "PATIENCE", transfer.Patience(attempts=3, first_pause=0.001, **limits))

    change()
    return change


@pytest.fixture
def project(tmp_path):
    return SyntheticProject(tmp_path / "downloads")


@pytest.fixture
def server(project):
    with Loopback(project) as running:
        yield running


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "cache"


@pytest.fixture
def spec(server, cache, patience):
    """Make a TcgaInput whose every address is the loopback server's."""

    def make(project="brca", **options):
        return TcgaInput(
            project, **{"cache": cache, "gdc_url": server.url, "mirror_url": server.mirror_url} | options
        )

    return make


@pytest.fixture
def load(spec):
    return lambda project="brca", rules=None, **options: load_tcga(
        spec(project, **options), rules or RowRules()
    )
