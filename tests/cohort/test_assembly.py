import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.assembly import CENTRE, RowRules
from tcga_cuts.cohort.barcodes import Barcode, parse_barcode
from tcga_cuts.cohort.design import keep_where
from tests.cohort.synthetic import make_cohort, reasons

ALIQUOTS = [
    "TCGA-ZZ-0001-01A-01R-Z999-01",
    "TCGA-ZZ-0001-01B-01R-A000-41",
    "TCGA-ZZ-0002-01A-01R-A000-41",
    "TCGA-ZZ-0003-01A-01R-A000-41",
    "TCGA-ZZ-0004-01A-01R-1849-01",
]


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("tcga.06.0125.01a.01r.a96r.41", ("TCGA-06-0125", "01", "A", "R", "41")),
        ("TCGA-A3-3365-01Z-00-DX1.svs", ("TCGA-A3-3365", "01", "Z", "", "")),
        ("TCGA-06-0125-01A-01R-A96R-41#1f", ("TCGA-06-0125", "01", "A", "R", "41")),
        ("TARGET-20-PADYIR-09A-03R", ("TARGET-20-PADYIR", "09", "A", "R", "")),
        ("TARGET.10.PAKSWW.04A.1.01R", ("TARGET-10-PAKSWW", "04", "A", "R", "")),
        ("TARGET-40-0A4HLD", ("TARGET-40-0A4HLD", "", "", "", "")),
    ],
)
def test_barcodes(name, parts):
    assert parse_barcode(name) == Barcode(*parts)


def test_a_patient_with_two_centres_keeps_the_one_that_sequenced_most():
    for samples in (ALIQUOTS, ALIQUOTS[::-1]):
        cohort = make_cohort(samples=samples)
        assert list(reasons(cohort)) == ALIQUOTS[:1]
        assert list(cohort.clinical[CENTRE]) == [name[-2:] for name in cohort.samples]


@pytest.mark.parametrize(("centre", "rows"), [("01", [0, 4]), ("1", [0, 4]), ("main", [1, 2, 3])])
def test_one_centre_keeps_every_patient_that_it_sequenced(centre, rows):
    where = (f"{CENTRE}={centre}",)
    cohort = keep_where(make_cohort(samples=ALIQUOTS, rules=RowRules(where=where)), where)
    assert list(cohort.samples) == [ALIQUOTS[row] for row in rows]


def test_the_main_centre_of_short_barcodes_is_everyone_with_a_warning():
    where = (f"{CENTRE}=main",)
    cohort = keep_where(
        make_cohort(samples=[a[:16] for a in ALIQUOTS[1:]], rules=RowRules(where=where)), where
    )
    assert (cohort.excluded, len(cohort.origin.warnings)) == ((), 1)


def test_a_cohort_of_metastases_names_the_option():
    samples = [f"TCGA-ZZ-000{n}-{code}A" for n, code in enumerate(["01", "06", "01", "06", "06", "11"])]
    assert "--sample-types 01,06" in make_cohort(samples=samples).origin.warnings[0]
    assert make_cohort(samples=samples, rules=RowRules(sample_types=("01", "06"))).origin.warnings == ()
    with pytest.raises(InputError, match="--sample-types 06"):
        make_cohort(samples=samples[3:])


def test_sample_types_on_plain_names_warn():
    cohort = make_cohort(samples=["a", "b"], rules=RowRules(sample_types=("06",)))
    assert "--sample-types has no effect" in cohort.origin.warnings[0]


def test_entry_at_zero_is_the_plain_design():
    assert make_cohort(entry=[0, 0, 5], problem=["", "", "lost"]).survival.entry is None
    assert make_cohort(entry=[0, 0, 5]).survival.entry.tolist() == [0, 0, 5]
