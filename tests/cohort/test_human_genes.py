"""The ids and former symbols here are NCBI's and HGNC's."""

import logging

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.gene_identity import GeneNames
from tcga_cuts.cohort.human_genes import human_genes
from tcga_cuts.cohort.matching import GeneIndex, Match, gene_keys
from tcga_cuts.sources.genes.annotation import annotate
from tcga_cuts.sources.genes.gene_lists import find_listed
from tests.cohort.synthetic import make_cohort

CURRENT = ["TP53", "CXCL8", "SEPTIN9", "HLA-A", "PIMREG", "EMSY"]
SPELLINGS = {
    "current": CURRENT,
    "former": ["TP53", "IL8", "SEPT9", "HLA.A", "FAM64A", "C11orf30"],
    "lower case": ["tp53", "il8", "sept9", "hla-a", "fam64a", "c11orf30"],
    "entrez": ["7157", "3576", "10801", "3105", "54478", "56946"],
    "entrez from R": ["X7157", "X3576", "X10801", "X3105", "X54478", "X56946"],
    "firehose": ["TP53|7157", "IL8|3576", "SEPT9|10801", "HLA-A|3105", "FAM64A|54478", "?|56946"],
    "ensembl": [f"ENSG00000{number}.9" for number in (141510, 169429, 184640, 206503, 129195, 158636)],
}


def matched(asked, own):
    return GeneIndex(own, own).match(asked, asked)


@pytest.mark.parametrize("asked", SPELLINGS)
def test_every_spelling_finds_every_other(asked):
    for own in SPELLINGS.values():
        found = matched(SPELLINGS[asked], own[::-1])
        assert [match.columns for match in found] == [(5,), (4,), (3,), (2,), (1,), (0,)], own
    assert gene_keys(SPELLINGS[asked], SPELLINGS[asked]) == CURRENT


def test_only_matches_by_alias_are_marked():
    marks = [False, True, True, False, True, True]
    assert [match.by_alias for match in matched(CURRENT, SPELLINGS["former"])] == marks
    assert [match.by_alias for match in matched(SPELLINGS["former"], SPELLINGS["ensembl"])] == marks
    assert not any(match.by_alias for match in matched(SPELLINGS["entrez"], CURRENT))


def test_a_current_symbol_beats_an_alias():
    assert matched(["ENSG00000169429"], ["IL8", "CXCL8"]) == [Match((1,))]
    assert matched(["IL8", "CXCL8"], ["CXCL8"]) == [Match(), Match((0,))]
    assert matched(["WWTR1", "HTT", "SLC6A4"], ["HTT"]) == [Match(), Match((0,)), Match()]  # once SLC6A4's
    assert matched(["SLC6A4"], ["HTT"]) == [Match()]
    assert gene_keys(["IL8", "CXCL8", "TP53"], ["", "", ""]) == ["IL8", "CXCL8", "TP53"]


def test_an_ambiguous_alias_matches_nothing():
    assert matched(["MLL2"], ["KMT2D"]) == matched(["KMT2D"], ["MLL2"]) == [Match()]
    assert gene_keys(["MLL2", "MLL2|8085"], ["MLL2", "MLL2"]) == ["MLL2", "KMT2D"]
    with pytest.raises(InputError, match="Several genes have been called that: KMT2D, KMT2B"):
        GeneIndex(CURRENT, CURRENT).require("MLL2", "--show")


def test_probes_of_a_gene_come_together_and_a_shared_probe_last():
    index = GeneIndex(["a", "b", "c", "d"], ["TP53", "TP53 /// CA9", "IL8", "TP53"])
    found = index.match(["TP53", "CA9", "CXCL8"], ["", "", ""])
    assert found == [Match((0, 3)), Match((1,)), Match((2,), by_alias=True)]


@pytest.mark.parametrize(
    "others",
    [
        ["Trp53", "Il8", "Sept9", "Fam64a"],  # mouse
        ["IL8", *(f"YAL{number:03}C" for number in range(30))],
    ],
)
def test_other_species_have_no_aliases(others):
    assert not any(match.columns for match in (*matched(CURRENT, others), *matched(others, CURRENT)))


def test_numbers_are_entrez_ids_only_if_they_look_it():
    rng = np.random.default_rng(0)

    def taken_for_ids(numbers):
        names = [str(number) for number in numbers]
        return any(GeneNames(names, names).by_id)

    for size in (30, 300, 3000):
        assert taken_for_ids(rng.choice(human_genes().measurable, size))
        assert not taken_for_ids(range(1, size))
        assert not taken_for_ids(rng.choice(45_000, size))  # an array's feature numbers
        assert not taken_for_ids(7_892_501 + rng.choice(30_000, size))
    assert not taken_for_ids(rng.choice(5000, 500))
    rows = [str(row) for row in range(1, 8000)]
    index = GeneIndex(rows, rows)
    for asked in ("entrez", "firehose", "current"):
        assert not any(match.columns for match in index.match(SPELLINGS[asked], CURRENT))
    assert index.match(["7157", "3576"], ["", ""]) == [Match((7156,)), Match((3575,))]  # a model of rows
    assert annotate(make_cohort(genes=rows[:20]), None).expression.symbols == tuple(rows[:20])


@pytest.mark.parametrize("kind", ["entrez", "entrez from R", "ensembl"])
def test_a_cohort_of_bare_ids_gets_symbols(kind):
    cohort = annotate(make_cohort(genes=SPELLINGS[kind]), None)
    assert cohort.expression.symbols == tuple(CURRENT)
    assert cohort.expression.genes == tuple(SPELLINGS[kind])
    assert "6 of 6 bare En" in cohort.origin.notes[0]


def test_what_a_user_names_by_alias_is_listed(tmp_path, caplog):
    (tmp_path / "list.txt").write_text("IL8\nCXCL8\n7157\n")
    with caplog.at_level(logging.INFO, "tcga_cuts"):
        listed = find_listed(make_cohort(genes=CURRENT), tmp_path / "list.txt")
        assert GeneIndex(CURRENT, CURRENT).find("Sept9") == 2
    assert (listed.genes, listed.absent) == ({"TP53", "CXCL8"}, ())
    assert "list.txt: 1 gene matched by alias: IL8 as CXCL8" in caplog.text
    assert "Sept9 is matched by alias to SEPTIN9" in caplog.text


def test_the_table_agrees_with_gencode(shared_data):
    gencode = pd.read_csv(shared_data / "gdc/xena/gencode.v36.annotation.gtf.gene.probemap.gz", sep="\t")
    ours = GeneNames(list(gencode["id"]), list(gencode["id"])).by_id
    theirs = GeneNames(list(gencode["gene"]), list(gencode["gene"])).with_aliases
    agree = [own == other for own, other in zip(ours, theirs, strict=True) if own and other]
    assert len(agree) > 32_000
    assert np.mean(agree) > 0.995
