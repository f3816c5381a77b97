import pytest

from tcga_cuts import InputError
from tcga_cuts.sources.genes.signature_files import read_signatures

GENES = ("MKI67", "AURKA", "TOP2A")


def read(tmp_path, text, name="growth.txt", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return [own[:3] for own in read_signatures(tmp_path / name)]


@pytest.mark.parametrize(
    "text",
    [
        "MKI67\nAURKA\nTOP2A\n",
        "gene\r\nMKI67\r\nAURKA\r\n\r\nTOP2A\r\nMKI67",
        "# proliferation\nMKI67, AURKA, TOP2A",
        "MKI67 AURKA\nTOP2A",
        '"","x"\n"1","MKI67"\n"2","AURKA"\n"3","TOP2A"\n',
        "symbol,entrez\nMKI67,4288\nAURKA,6790\nTOP2A,7153\n",
    ],
)
def test_a_list_is_named_after_its_file(tmp_path, text):
    assert read(tmp_path, text) == [("growth", GENES, ())]


@pytest.mark.parametrize(
    "text",
    [
        "gene,weight\nMKI67,0.5\nAURKA,-1\nTOP2A,1\nESR1,0\n",
        "MKI67\t0.5\nAURKA\t-1\nTOP2A\t1\n",
        ",gene,,weight\n1,MKI67,,0.5\n2,AURKA,,-1\n3,TOP2A,,1\n",
        '"","weight"\n"MKI67",0.5\n"AURKA",-1\n"TOP2A",1\n',
        "MKI67 0.5\nAURKA -1\nTOP2A 1\n",
        "Coefficient;Gene\n0,5;MKI67\n−1;AURKA\n1;TOP2A\n",
        "name,direction\nMKI67,0.5\nAURKA,down\nTOP2A,up\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_weights(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding=encoding) == [("growth", GENES, (0.5, -1, 1))]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("sets.gmt", "one\tfast, growing cells\tMKI67\tAURKA\tTOP2A\t\ntwo\t\tESR1\n"),
        ("sets.txt", "one\tna\tMKI67\tAURKA\tTOP2A\ntwo\thttps://example.org\tESR1\n"),
        ("sets.csv", "signature,gene\none,MKI67\none,AURKA\ntwo,ESR1\none,TOP2A\n"),
    ],
)
def test_several_sets(tmp_path, name, text):
    assert read(tmp_path, text, name) == [("one", GENES, ()), ("two", ("ESR1",), ())]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.txt", "", "empty"),
        ("a.txt", "gene\n", "has no genes"),
        ("a.csv", "gene,weight\nMKI67,1\nAURKA,\n", "weight of AURKA is not a number"),
        ("a.csv", "gene,weight\nMKI67,1\nMKI67,2\n", "two different weights"),
        ("a.csv", "gene,weight\nMKI67,0\n", "no weight but 0"),
        ("a.csv", "gene,padj\nMKI67,0.01\nAURKA,0.02\n", "no column called weight"),
        ("a.gmt", "MKI67\nAURKA\n", "a name, a description and the genes"),
        ("a.gmt", "one\tna\tMKI67\none\tna\tAURKA\n", "defines 'one' twice"),
    ],
)
def test_a_file_that_cannot_be_meant_is_refused(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, name)
