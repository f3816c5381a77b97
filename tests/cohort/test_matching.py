import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.matching import GeneIndex

GENES = ["ENSG00000141510.16", "VEGFA|7422", "NM_002417.5", "AC000061.1", "VEGFB|7423"]
INDEX = GeneIndex(GENES, ["TP53", "VEGFA", "MKI67", "AC000061.1", "VEGFB"])


def test_a_gene_is_found_by_any_of_its_names():
    names = {
        "tp53": 0,
        "ensg00000141510": 0,
        "ENSG00000141510.2": 0,
        "7422": 1,
        "nm_002417": 2,
        "AC000061.2": None,
    }
    assert {name: INDEX.find(name) for name in names} == names


def test_a_slip_gets_the_nearest_names():
    with pytest.raises(InputError, match=r"--show: there is no gene 'vegaf'\. Did you mean VEGFA or VEGFB"):
        INDEX.require("vegaf", "--show")
    with pytest.raises(InputError, match="--annotation"):
        GeneIndex(["ENSMUSG00000059552"], [""]).require("TP53", "--show")
