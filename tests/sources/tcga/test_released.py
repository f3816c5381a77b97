"""A cache, a lock file and a pipeline file of release aa01d82 are used as they are."""

import json
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.api.jobs import load_cohort
from tcga_cuts.api.pipeline_files import read_pipeline
from tests.sources.tcga.expected import assert_whole, reasons
from tests.sources.tcga.released.make import HERE, synthetic_project


@pytest.fixture
def project(tmp_path):
    return synthetic_project(tmp_path / "served")


@pytest.fixture(autouse=True)
def unpacked(tmp_path):
    with zipfile.ZipFile(HERE / "released.zip") as archive:
        archive.extractall(tmp_path)


def test_the_pipeline_file_gives_its_cohorts_from_the_cache(tmp_path, server, project):
    addresses = {"gdc_url": server.url, "mirror_url": server.mirror_url}
    for job, unit in zip(read_pipeline(tmp_path / "study.toml", addresses), ("tpm", "fpkm"), strict=True):
        cohort, results = load_cohort(job), tmp_path / "results" / job.folder_name
        assert (job.settings.max_cuts, job.settings.top, job.settings.seed) == (1, 3, 4)
        then = pd.read_csv(results / "cohort.csv")
        assert list(cohort.samples) == list(then["sample"])
        np.testing.assert_array_equal(cohort.survival.time, then["time"])
        np.testing.assert_array_equal(cohort.survival.event, then["event"])
        np.testing.assert_allclose(cohort.expression.values, project.values(project.primaries, unit), 1e-6)
        left_out = pd.read_csv(results / "excluded.csv")
        assert reasons(cohort) == dict(zip(left_out["sample"], left_out["reason"], strict=True))
    assert server.requests == []


def test_the_cache_serves_another_unit(load, server, project):
    assert_whole(load(unit="fpkm-uq"), project, "fpkm-uq")
    assert server.requests == []


def test_the_lock_fetches_its_files_and_is_written_again_unchanged(tmp_path, cache, load, server, project):
    shutil.rmtree(cache)
    lock = tmp_path / "results" / "gdc" / "gdc.lock.json"
    cohort = load(lock=lock)
    assert_whole(cohort, project, "tpm")
    assert len(server.requests) == len(server.downloads()) == len(project.files)
    assert cohort.origin.lock == json.loads(lock.read_text())
