import contextlib
import gzip
import random

import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort import gene_choices
from tcga_cuts.sources.genes.annotation import annotate
from tcga_cuts.sources.genes.gene_lists import find_listed
from tests.cohort.synthetic import make_cohort

IDS, SYMBOLS = [f"ENSG0000000000{n}" for n in range(1, 5)], ["TP53", "HLA-A", "MKI67", "CA9"]
COHORT = make_cohort(genes=[f"{gene}.7" for gene in (*IDS, "ENSG00000000009")])
PLACE = "chr1\tsource\t{kind}\t1\t9\t.\t+\t.\t"


def lines(head, row):
    return head + "".join(
        row.format(id=i, symbol=s, n=n) for n, (i, s) in enumerate(zip(IDS, SYMBOLS, strict=True))
    )


ANNOTATIONS = {
    "gtf": lines(
        "##format: gtf\n",
        PLACE.format(kind="exon")
        + 'gene_id "{id}.2"; transcript_name "T{n}"; gene_name "{symbol}"; level 2;\n',
    ),
    "gencode gff": lines("", PLACE.format(kind="gene") + "ID={id}.2;gene_id={id}.2;gene_name={symbol}\n"),
    "ensembl gff": lines(
        "##gff-version 3\n",
        PLACE.format(kind="gene")
        + "ID=gene:{id};Name={symbol};gene_id={id}\n"
        + PLACE.format(kind="mRNA")
        + "ID=transcript:T{n};Parent=gene:{id};Name={symbol}-201\n",
    ),
    "probe map": lines("#id\tgene\tchrom\tchromStart\n", "{id}.3\t{symbol}\tchr{n}\t5\n"),
    "biomart": lines("Gene description,Gene name,Gene stable ID\n", '"about {n}, at length",{symbol},{id}\n'),
    "no header": lines("", "{id}\t{symbol}\tGene Expression\n"),
    "symbol first": lines("", "{symbol};{id}\n"),
    "written by R": lines('"gene" "hgnc_symbol"\n', '"{n}" "{id}" "{symbol}"\n'),
    "titled": lines("Our genes\n\nEnsembl,HGNC\n", "{id},{symbol}\n"),
}
LISTS = {
    "lines": "tp53\nMKI67\nHLA.A\nNOSUCH\n",
    "headed": "# from the assay\nsymbol\nTP53\nMKI67\nHLA-A\nNOSUCH\n",
    "one line": "TP53, MKI67, HLA-A, NOSUCH",
    "wrapped": "TP53 MKI67 NOSUCH\nHLA-A\n",
    "ids": f"{IDS[0]}.1\n{IDS[1]}\n{IDS[2]}\nNOSUCH\n",
    "genes in rows": "gene\tS1\tS2\nTP53|7157\t1\t2\nMKI67|4288\t1\t2\nHLA-A|3105\t3\t4\nNOSUCH|1\t0\t0\n",
    "genes in columns": "id,age,tp53,mki67,hla-a,nosuch,ca9_mut\nA,50,1,2,3,4,0\nB,60,1,2,3,4,0\n",
    "titled": "Our cohort,,,,\nid,TP53,MKI67,HLA-A,NOSUCH\nA,1,2,3,4\nB,1,2,3,4\n",
}
SAVED = [
    str.encode,
    lambda text: gzip.compress(text.encode()),
    lambda t: t.replace("\n", "\r\n").encode("utf-16"),
]


def limit_to_listed(cohort, *files):
    return gene_choices.limit_to_listed(cohort, find_listed(cohort, *files))


@pytest.fixture
def file(tmp_path):
    def write(data, name="genes.txt"):
        (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return tmp_path / name

    return write


@pytest.fixture
def named(file):
    return annotate(COHORT, file(ANNOTATIONS["gtf"], "genes.gtf"))


@pytest.mark.parametrize("kind", ANNOTATIONS)
def test_every_annotation_gives_the_symbols(file, kind):
    for save in SAVED:
        cohort = annotate(COHORT, file(save(ANNOTATIONS[kind])))
        assert cohort.expression.symbols == (*SYMBOLS, "ENSG00000000009.7")
        assert cohort.expression.genes == COHORT.expression.genes
        assert cohort.origin.notes == ("genes.txt: symbols for 4 of 5 genes",)


def test_entrez_ids_are_named_from_ncbis_gff(file):
    gff = lines("", PLACE.format(kind="gene") + "ID=gene-{symbol};Dbxref=GeneID:1{n},HGNC:7;Name={symbol}\n")
    assert annotate(make_cohort(genes=["X12", "10"]), file(gff)).expression.symbols == ("MKI67", "TP53")


def test_an_annotation_that_names_nothing_is_refused(file):
    with pytest.raises(InputError, match="names none of the 5 genes"):
        annotate(COHORT, file(ANNOTATIONS["gtf"].replace("ENSG", "ENSMUSG")))
    with pytest.raises(InputError, match="gives no gene a symbol"):
        annotate(COHORT, file("\n".join(IDS)))


def test_bare_ids_get_advice(named):
    assert "--annotation" in annotate(COHORT, None).origin.notes[0]
    assert annotate(named, None).origin.notes == named.origin.notes


@pytest.mark.parametrize("kind", LISTS)
def test_every_list_keeps_its_genes_and_reports_the_rest(file, named, kind):
    for save in SAVED:
        cohort = limit_to_listed(named, file(save(LISTS[kind])))
        assert cohort.expression.symbols == tuple(SYMBOLS[:3])
        assert [gene.reason for gene in cohort.expression.excluded_genes] == ["not in the gene list"] * 2
        assert "lacks 1 gene of genes.txt: nosuch" in cohort.origin.notes[-1].lower()


@pytest.mark.parametrize("writer", ["to_excel", "to_parquet"])
def test_a_table_in_another_format(tmp_path, named, writer):
    path = tmp_path / f"other.{'xlsx' if writer == 'to_excel' else 'parquet'}"
    getattr(pd.DataFrame({"gene": ["CA9", "TP53"], "S1": [1.5, 2.5]}), writer)(path)
    assert limit_to_listed(named, path).expression.symbols == ("TP53", "CA9")


def test_counts_are_not_taken_for_entrez_ids(file):
    table = file("gene,S1,S2\n10,11,12\n99,12,13\n98,13,11\n")
    assert limit_to_listed(make_cohort(genes=["10", "11", "12", "13"]), table).expression.genes == ("10",)


def test_ids_and_symbols_meet_through_the_annotation(file):
    with pytest.raises(InputError, match="--annotation"):
        limit_to_listed(COHORT, file(LISTS["lines"]))
    gtf = file(ANNOTATIONS["gtf"], "genes.gtf")
    cohort = annotate(make_cohort(genes=["ca9", "tp53"]), gtf, with_list=True)
    assert limit_to_listed(cohort, file(LISTS["ids"]), gtf).expression.genes == ("tp53",)


def fuzz(path, named, seed, rounds):
    rng, read = random.Random(seed), 0
    pieces = [
        b"",
        b"\0",
        b"\xff",
        b'"',
        b"\t",
        b",",
        b";",
        b"\n",
        b"#",
        b" ",
        b"\x1f",
        b"|",
        b"=",
        b"PK\x03\x04",
    ]
    for _ in range(rounds):
        data = bytearray(rng.choice(SAVED)(rng.choice([*ANNOTATIONS.values(), *LISTS.values()])))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 5, 999])] = rng.choice(pieces)
        path.write_bytes(data)
        for step in (annotate, limit_to_listed):
            with contextlib.suppress(InputError):
                assert set(step(named, path).expression.genes) <= set(named.expression.genes)
                read += 1
    return read


def test_a_damaged_file_gives_a_result_or_an_input_error(tmp_path, named):
    assert fuzz(tmp_path / "damaged", named, seed=0, rounds=200) > 0
