"""Counts in every form, what only looks like counts, and the caution about depth. All data are synthetic."""

import numpy as np
import pytest
from lifelines.utils import concordance_index

from tcga_cuts import InputError, analyse, load_cohort
from tcga_cuts.base.notes import Notes
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.cohort.depth import warn_of_depth
from tcga_cuts.cohort.normalisation import FEW_READS, normalise
from tcga_cuts.numerics.outcomes import Survival
from tests.cohort.synthetic_confounding import FORMS, depth_only

RNG = np.random.default_rng(0)
TABLE = depth_only(0)
COUNTS = TABLE.iloc[:, 3:].to_numpy()
OUTCOME = Survival(TABLE["days"].to_numpy(), TABLE["event"].to_numpy() == 1)
LEVEL = np.log(COUNTS.sum(axis=1, keepdims=True) / COUNTS.sum(axis=1).mean())
ARRAY = RNG.normal(8, 1.5, 600) + RNG.normal(0, 0.5, COUNTS.shape)
PER_KILOBASE = COUNTS / RNG.lognormal(1, 0.7, 600)


def matrix(values, unit=""):
    samples, genes = (
        tuple(f"{letter}{at}" for at in range(size)) for letter, size in zip("SG", values.shape, strict=True)
    )
    return Expression(samples, genes, values, unit=unit)


def cautions(values, *covariates):
    notes = Notes()
    warn_of_depth(matrix(values), OUTCOME, notes, *covariates)
    return notes.warnings


@pytest.mark.parametrize("reads", [200, 2])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_counts_per_million_of_the_whole_counts(form, reads):
    counts = depth_only(1, reads=reads, patients=80).iloc[:, 3:].to_numpy()
    found = normalise(matrix(FORMS[form](counts, np.random.default_rng(0))), "auto", Notes())
    columns = [int(gene[1:]) for gene in found.genes]
    expected = np.maximum(counts / counts.sum(axis=1, keepdims=True) * 1e6, found.count_floor)[:, columns]
    assert found.normalisation == "cpm"
    assert np.median(np.abs(found.values / expected - 1)) < (0.1 if "never" in form else 0.02)


@pytest.mark.parametrize(
    ("values", "unit"),
    [
        ((PER_KILOBASE / COUNTS.sum(axis=1, keepdims=True) * 1e6).round(2), ""),
        (np.log2(PER_KILOBASE / PER_KILOBASE.sum(axis=1, keepdims=True) * 1e6 + 1), ""),
        ((COUNTS / np.quantile(COUNTS, 0.75, axis=1, keepdims=True) * 1000).round(4), ""),
        (np.log2((2**ARRAY).round()), ""),
        (ARRAY + LEVEL, ""),
        ((ARRAY + LEVEL).round(1), ""),
        ((ARRAY + LEVEL).round(), ""),
        (np.exp(ARRAY - 7 + LEVEL).round(1), ""),
        (np.exp(ARRAY - 6 + (LEVEL > 0) * RNG.uniform(0, 2, 600)), ""),
        (COUNTS * RNG.uniform(0.9, 1.1, COUNTS.shape), "FPKM-UQ"),
        (RNG.poisson(2 * np.exp(LEVEL / 4), COUNTS.shape).clip(max=2).astype(float), ""),
    ],
    ids=[
        "fpkm",
        "log tpm",
        "rsem",
        "whole array",
        "array",
        "1 decimal",
        "0 decimals",
        "level",
        "batch",
        "unit",
        "calls",
    ],
)
def test_other_measures_stay_as_given(values, unit):
    given, notes = matrix(values, unit), Notes()
    assert normalise(given, "auto", notes) is given
    assert notes.lines == []


def test_genes_with_few_reads_are_listed_but_one_that_is_on_in_a_few_patients_stays():
    counts = COUNTS.copy()
    counts[:, 1] = RNG.poisson(np.exp(LEVEL[:, 0]))
    counts[30:, 2] = 0
    found = normalise(matrix(counts), "auto", Notes())
    assert ("G1", FEW_READS, "") in found.excluded_genes
    assert "G2" in found.genes
    assert len(found.genes) + len(found.excluded_genes) == 600
    plain = normalise(matrix(counts), "cpm", Notes())
    np.testing.assert_allclose(plain.values, counts / counts.sum(axis=1, keepdims=True) * 1e6, rtol=1e-6)


@pytest.mark.parametrize(("between_patients", "reads"), [(0, 10), (0.55, 4), (1, 2)])
def test_the_floor_is_where_counting_is_as_noisy_as_patients_differ(between_patients, reads):
    rng = np.random.default_rng(0)
    counts = rng.poisson(COUNTS.mean(axis=0) * np.exp(LEVEL + rng.normal(0, between_patients, COUNTS.shape)))
    floor = normalise(matrix(counts.astype(float)), "auto", Notes()).count_floor
    assert floor * np.quantile(counts.sum(axis=1), 0.1) / 1e6 == pytest.approx(reads, rel=0.05)


def test_counts_that_are_all_too_few_are_refused():
    with pytest.raises(InputError, match=r"No gene has 10 reads.*--normalise cpm"):
        normalise(matrix(RNG.poisson(1.5 * np.exp(LEVEL), COUNTS.shape).astype(float)), "auto", Notes())


def test_a_few_columns_of_logged_counts_get_a_warning():
    notes = Notes()
    normalise(matrix(np.log2(COUNTS[:, :40] + 1)), "auto", notes)
    assert "look like log2(count + 1), but 40 genes are too few" in notes.warnings[0]


@pytest.mark.parametrize(("form", "reads"), [("expected", 200), ("log2", 200), ("whole", 2)])
def test_the_scan_finds_the_true_gene_and_not_depth(form, reads):
    cohort = load_cohort(expression=depth_only(2, form, reads, effect=1.8))
    raw, scan = (analyse(cohort, until="scan", jobs=1, normalise=mode).scan for mode in ("none", "auto"))
    assert (raw["q_value"] < 0.05).sum() > 100
    assert scan.loc[scan["q_value"] < 0.01, "gene"].tolist() == ["G0"]


def test_the_caution_gives_the_c_index_of_depth_alone():
    c_index = concordance_index(OUTCOME.time, LEVEL[:, 0], OUTCOME.event)
    (caution,) = cautions(COUNTS)
    assert f"sequencing depth (lower is worse; alone it gives a C-index of {c_index:.2f})" in caution


def test_the_caution_holds_for_any_measure_unless_a_covariate_accounts_for_it():
    for genes in (600, 40):
        assert "overall level of expression (lower is worse" in cautions((ARRAY + LEVEL)[:, :genes])[0]
    dropping_out = np.where(RNG.random(ARRAY.shape) < 0.1 - 0.03 * LEVEL, 0, ARRAY)
    assert "number of detected genes (lower is worse" in cautions(dropping_out)[0]
    assert cautions(ARRAY + LEVEL, LEVEL) == cautions(ARRAY) == cautions(RNG.permutation(COUNTS)) == []
