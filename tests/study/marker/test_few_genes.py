"""A marker in a wide matrix of synthetic counts, of which only a few genes are normalised."""

import numpy as np
import pandas as pd
import pytest

import tcga_cuts
from tcga_cuts import InputError
from tcga_cuts.api import marking
from tcga_cuts.cohort.normalisation import Division

ROWS, GENES = 80, 6000


@pytest.fixture(scope="module")
def cohort():
    """The genes that the tests name are not among the even spread that is kept anyway."""
    rng = np.random.default_rng(0)
    level = rng.uniform(3, 7, GENES) + rng.normal(0, 0.7, (ROWS, GENES)) + rng.normal(0, 0.4, (ROWS, 1))
    counts = pd.DataFrame(rng.poisson(np.exp(level))).add_prefix("GENE")
    counts = counts.rename(columns={"GENE3": "FAINT", "GENE7": "GENE5/GENE6"}).assign(FAINT=0)
    counts.loc[0, "FAINT"] = 1
    outcome = {"days": rng.exponential(1000 * np.exp(-level[:, 1] + 5)) + 1, "event": rng.random(ROWS) < 0.7}
    table = counts.assign(sample=[f"case-{row}" for row in range(ROWS)], **outcome)
    return tcga_cuts.load_cohort(expression=table)


@pytest.mark.parametrize("name", ["GENE1", "gene1 / GENE2", "GENE5/GENE6", "GENE1,GENE2"])
def test_few_genes_are_normalised_and_give_what_all_do(cohort, name, monkeypatch):
    widths, apply = [], Division.apply
    monkeypatch.setattr(
        Division, "apply", lambda self, own: widths.append(len(own.genes)) or apply(self, own)
    )
    with_few = tcga_cuts.marker(name, cohort)
    monkeypatch.setattr(marking, "with_named_genes", lambda names, whole: whole)
    with_all = tcga_cuts.marker(name, cohort)
    assert widths[0] < GENES / 3 and widths[1] == GENES
    for title, table in with_all.tables.items():
        pd.testing.assert_frame_equal(with_few.tables[title], table, check_exact=True)


@pytest.mark.parametrize(
    ("name", "message"), [("FAINT", "left out .too few reads"), ("GEEN4321", "Did you mean GENE4321")]
)
def test_a_name_that_cannot_be_used_is_explained_from_all_genes(cohort, name, message):
    with pytest.raises(InputError, match=message):
        tcga_cuts.marker(name, cohort)
