"""Whole analyses of batches, late entry and filled values, where the plain analysis is confidently wrong."""

import numpy as np
import pandas as pd
import pytest

from tcga_cuts import analyse, load_cohort
from tcga_cuts.methods.table import CHOICES
from tcga_cuts.study.diagnostics.claims import clear_winners
from tests.cli.running import synthetic_table

QUICK = {"bootstrap": 0, "jobs": 1}


@pytest.mark.parametrize("design", [{"strata": "site"}, {"entry": "joined"}])
def test_one_stratum_or_entry_at_zero_gives_exactly_the_plain_result(design, small_forests):
    table, options = synthetic_table(rows=120), {"methods": CHOICES, "folds": 2, **QUICK}
    plain = analyse(load_cohort(expression=table), **options)
    extra = {"site": "A"} if "strata" in design else {"joined": 0}
    same = analyse(load_cohort(expression=table.assign(**extra), **design), **options)
    for name in "cuts", "metrics", "scan", "screen":
        pd.testing.assert_frame_equal(same.tables[name], plain.tables[name], check_exact=True)


def late_entrants(seed):
    """Synthetic: no gene has an effect, but patients high in LATE join late, and only if still alive."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(5, 1, (700, 4)), columns=["LATE", "G1", "G2", "G3"]).rename(
        index="P{}".format
    )
    joined, death = np.where(table["LATE"] > 5, rng.uniform(20, 60, 700), 0), rng.exponential(50, 700)
    last_seen = joined + rng.uniform(20, 200, 700)
    table = table.assign(joined=joined, time=np.minimum(death, last_seen), event=(death < last_seen) * 1)
    return table[death > joined]


def test_entry_removes_the_cut_that_late_entry_makes():
    false = {None: [], "joined": []}
    for seed in range(5):
        for entry, found in false.items():
            cohort = load_cohort(expression=late_entrants(seed), entry=entry, genes="LATE,G*")
            cuts = analyse(cohort, until="fit", methods="panel,binilasso", rule="1se").cuts
            scan = analyse(cohort, until="scan").scan.set_index("gene")
            found.append(
                [cuts.query("gene == 'LATE'")["method"].nunique() / 2, scan["q_value"]["LATE"] < 0.05]
            )
    assert np.mean(false[None], axis=0).min() >= 0.9
    assert np.mean(false["joined"], axis=0).max() <= 0.2


def two_studies(effect):
    """Synthetic: study B fares far worse, and 60 genes are higher in it. MKI67 has the given log ratio."""
    rng = np.random.default_rng(0)
    second, values = np.arange(300) % 2, rng.normal(5, 1, (300, 120))
    values[:, 1:61] += 2 * second[:, None]
    table = pd.DataFrame(values, columns=["MKI67", *map("GENE{}".format, range(119))]).rename(
        index="P{}".format
    )
    death, lost = (
        rng.exponential(np.exp(-1.5 * second - effect * (values[:, 0] > 5))),
        rng.exponential(1, 300),
    )
    return table.assign(
        study=np.array(["A", "B"])[second], time=np.minimum(death, lost), event=(death < lost) * 1
    )


@pytest.mark.parametrize("option", ["strata", "covariates"])
def test_batch_genes_neither_hide_a_true_gene_nor_earn_credit(option):
    options = {option: "study", "top": 5, "folds": 5, "methods": "ridge-all,panel,binilasso", **QUICK}
    found = analyse(load_cohort(expression=two_studies(1.0)), until="fit", **options)
    assert set(found.cuts.query("gene == 'MKI67'")["method"]) == {"panel", "binilasso"}

    nothing = analyse(load_cohort(expression=two_studies(0.0)), **options)
    c_index = nothing.summary.set_index("method")["c_index"]
    assert c_index[["ridge-all", "panel", "binilasso"]].max() < c_index.get("clinical", 0.5) + 0.04
    assert nothing.signal_p > 0.1 and nothing.scan["q_value"].min() > 0.05


def winners(results):
    folds = {
        name: own.to_numpy() for name, own in results.metrics.groupby("method")["c_index"] if name != "cgam"
    }
    return clear_winners(folds, "panel", None)


@pytest.mark.parametrize("name", ["depth_only_counts.tsv.gz", "renamed_duplicates.csv.gz"])
def test_no_method_beats_chance_on_the_cases_that_hold_only_noise(shared_data, name):
    cases = shared_data.parent / "cases"
    clinical = cases / "depth_only_clinical.csv" if "depth" in name else None
    assert not winners(analyse(load_cohort(expression=cases / name, clinical=clinical), **QUICK))


@pytest.mark.parametrize("option", ["strata", "covariates"])
def test_the_pooled_studies_case_keeps_and_cuts_its_true_gene(shared_data, option):
    cohort = load_cohort(
        expression=shared_data.parent / "cases" / "pooled_studies.csv.gz", **{option: "study"}
    )
    assert "MKI67" in set(analyse(cohort, until="fit", methods="binilasso", **QUICK).cuts["gene"])


def test_the_informative_missing_case_warns_and_gets_no_cut_from_the_filling(shared_data):
    cohort = load_cohort(expression=shared_data.parent / "cases" / "informative_missing.csv")
    assert "CA9" in " ".join(cohort.origin.warnings)
    assert "CA9" not in set(analyse(cohort, until="fit", **QUICK).cuts["gene"])
