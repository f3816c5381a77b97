import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.layout.cohorts import read_unlabelled
from tests.sources.synthetic import (
    AGE,
    EVENT,
    GENES,
    SAMPLES,
    TIME,
    N,
    assert_is_the_cohort,
    clinical,
    describe,
    noise,
    notes,
    tall,
    wide,
)

NOT_GENES = {
    "timerecurrence": noise(),
    "PFI.time": noise(),
    "t.dmfs": noise(),
    "DFS_MONTHS": noise(),
    "ttp": noise(),
    "age": noise(),
    "AgeAtDiagnosis": noise(),
    "tumorsize": noise(),
    "PSA": noise(),
    "riskScore": noise(),
    "TP53_cnv": noise(),
    "MRN": np.arange(N) * 977 + 10**6,
    "Alter": AGE,
    "angioinv": AGE % 3,
    "T": AGE % 4,
    "K": np.arange(N) + 1,
}
LIKE_CLINICAL = "AGER SET REST CAT MAX NODAL TIMELESS OS9 OSM EFS T AR MOS STAT1 TTR ID1 PID1 MET Y_RNA 7SK"


@pytest.mark.parametrize("name", NOT_GENES)
@pytest.mark.parametrize("place", ["before", "after"])
def test_clinical_columns_do_not_slip_in(read, name, place):
    table = pd.concat([GENES, clinical()], axis=1) if place == "after" else wide()
    table.insert(len(GENES.columns) if place == "after" else 3, name, NOT_GENES[name])
    cohort = read(table)
    assert_is_the_cohort(cohort)
    assert list(cohort.clinical[name].astype(float)) == list(NOT_GENES[name])
    assert name in next(line for line in cohort.origin.notes if line.startswith("Not genes"))


def test_genes_named_like_clinical_columns_stay(read):
    genes = pd.DataFrame({name: noise(seed) for seed, name in enumerate(LIKE_CLINICAL.split())})
    assert read(wide(genes)).expression.genes == tuple(genes)
    assert read(tall(genes=genes), clinical()).expression.genes == tuple(genes)


def test_mouse_symbols_stay(read):
    genes = GENES.set_axis(["Aaas", "Actb", "Trp53", "Egfr", "Mki67", "Gapdh"], axis=1)
    assert read(wide(genes)).expression.genes == tuple(genes)


@pytest.mark.parametrize(
    "copy", [(TIME / 30.44).round(3), np.where(np.arange(N) % 3, TIME / noise(), TIME), 1 - EVENT]
)
def test_the_outcome_under_a_genes_name_is_noticed(read, copy):
    table = wide(GENES.assign(XQ7=copy)[["TP53", "EGFR", "XQ7", *GENES.columns[2:]]])
    for pattern in (None, "*"):
        cohort = read(table, genes=pattern)
        assert_is_the_cohort(cohort)
        assert "repeat the outcome: XQ7" in notes(cohort)
    assert read(table, genes="XQ7").expression.genes == ("XQ7",)


def test_a_gene_at_its_floor_does_not_repeat_a_shared_censoring_time(read):
    genes = GENES.assign(EGFR=np.where(np.arange(N) < 25, 2.5, noise()))
    assert "EGFR" in read(wide(genes, time=np.where(np.arange(N) < 25, 1826, TIME))).expression.genes


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("*", [*GENES, "AFP"]),
        ("tp*, HLA-*", ["TP53", "HLA-DRB1"]),
        ("age,EGFR", ["age", "EGFR"]),
        ("!AFP", list(GENES)),
        ("A*,!AFP", ["A1BG-AS1"]),
    ],
)
def test_a_pattern_chooses_the_genes(read, pattern, expected):
    cohort = read(wide(GENES.assign(AFP=noise()), age=AGE), genes=pattern)
    assert list(cohort.expression.genes) == expected
    assert set(cohort.clinical) == {*GENES, "AFP", "age"} - set(expected)


def test_a_pattern_that_matches_nothing_is_a_mistake(read):
    with pytest.raises(InputError, match=r"no gene matches --genes ENSG\*"):
        read(wide(), genes="ENSG*")


def test_names_are_kept_as_typed(read):
    names = ["A1BG-AS1", "<b>x1</b>", "a$b$c1", "../X", "=SUM(A1)", "007"]
    genes = GENES.set_axis(names, axis=1)
    assert read(wide(genes), genes="*").expression.genes == tuple(names)
    assert read(tall(genes=genes), clinical()).expression.genes == tuple(names)


def test_repeated_symbols_are_keyed_on_stable_ids(read):
    ids = [f"ENSG{number:011d}.4" for number in range(6)]
    table = tall().assign(gene=["PINX1", "PINX1", *GENES.columns[2:]])
    expression = read(table.assign(gene_id=ids), clinical()).expression
    assert (expression.genes, expression.symbols) == (tuple(ids), tuple(table["gene"]))
    expression = read(table.assign(Entrez_Gene_Id=range(70, 76)), clinical()).expression
    assert expression.genes[:3] == ("PINX1|70", "PINX1|71", "MKI67")
    np.testing.assert_array_equal(expression.values, GENES)


def test_repeated_symbols_without_ids_are_kept_apart_whatever_the_order(read):
    table = tall().assign(gene=["PINX1", "PINX1", *GENES.columns[2:]])
    forward, backward = (read(rows, clinical()).expression for rows in (table, table.iloc[::-1]))
    assert forward.genes == backward.genes[::-1]
    assert "PINX1" not in forward.genes  # so no model can match one of them by chance
    assert forward.symbols[:2] == ("PINX1", "PINX1")


def test_genes_that_are_left_out_are_listed(read):
    extra = tall().iloc[:3].assign(gene=["TP53", "__no_feature", ""])
    cohort = read(pd.concat([tall(), extra, pd.DataFrame({"gene": ["MYC"]})]), clinical())
    assert_is_the_cohort(cohort)
    assert {gene[:2] for gene in cohort.expression.excluded_genes} == {
        ("TP53", "an exact copy of another row or column"),
        ("__no_feature", "a read counter, not a gene"),
        ("gene 9", "no name"),
        ("MYC", "no values"),
    }


def test_dates_are_restored_only_where_the_symbol_is_certain(read):
    cohort = read(tall().assign(gene=["2-Sep", "Dec-01", "2021-03-07", "1-Mar", "44621", "TP53"]), clinical())
    assert cohort.expression.genes == ("SEPT2", "DEC1", "MARCH7", "1-Mar", "44621", "TP53")
    assert "not certain: 1-Mar" in notes(cohort)


@pytest.mark.parametrize(
    "name", ["TP53_ENSG00000141510.18", "ENSG00000141510|TP53", "TP53|7157", "TP53 (7157)"]
)
def test_compound_names_give_a_symbol(read, name):
    expression = read(wide(GENES.rename(columns={"TP53": name}))).expression
    assert (expression.genes[0], expression.symbols[0]) == (name, "TP53")


@pytest.mark.parametrize("table", [tall().drop(columns="gene"), tall().assign(gene="")])
def test_a_matrix_without_gene_names_is_refused(read, table):
    with pytest.raises(InputError, match="no column names the genes"):
        read(table, clinical())


def test_an_unclear_orientation_asks_and_a_models_genes_settle_it(tmp_path):
    names = [f"Q{letter}" for letter in "ABCDEF"]
    table = GENES.set_axis(names, axis=1).set_axis(SAMPLES)
    for saved, where in ((table.to_csv(), "columns"), (table.T.to_csv(), "rows")):
        with pytest.raises(InputError, match="--genes-in columns or --genes-in rows"):
            read_unlabelled(describe(tmp_path, saved))
        for flags, wanted in (({"genes_in": where}, ()), ({}, ["QB"])):
            expression, _ = read_unlabelled(describe(tmp_path, saved, **flags), wanted)
            assert (expression.samples, expression.genes) == (tuple(SAMPLES), tuple(names))
            np.testing.assert_array_equal(expression.values, GENES)


@pytest.mark.parametrize("table", [wide(time=None, event=None).iloc[:1], tall()[["gene", "P000"]]])
def test_one_new_patient_can_be_read(tmp_path, table):
    expression, _ = read_unlabelled(describe(tmp_path, table), ["TP53"])
    assert expression.samples == ("P000",)
    np.testing.assert_array_equal(expression.values, GENES.iloc[:1])


def test_a_models_term_is_a_gene_whatever_its_name(tmp_path):
    expression, others = read_unlabelled(describe(tmp_path, wide(age=AGE, PSA=noise())), ["PSA", "TP53"])
    assert expression.genes == ("PSA", *GENES)
    assert list(others) == ["time", "event", "age"]
