import pytest

from tcga_cuts.sources.formats.building import table_of


@pytest.mark.parametrize(
    ("others", "cell", "is_level"),
    [
        (["+"], "-", True),
        (["1+", "2+", "NA"], "-", True),
        (["positive"], "–", True),
        (["chemo", "radio"], "-", True),
        (["V600E", "V600K"], "-", True),
        (["chemo", "radio"], "None", True),
        (["chemo", "none"], "-", False),
        (["positive", "negative"], "-", False),
        (["Dead", "Alive"], "-", False),
        (["I", "IIb"], "-", False),
        (["T1", "T2"], "-", False),
        (["2020-01-31"], "-", False),
        (["+"], "NA", False),
        (["Tumor"], "NAT", True),
        (["2020-01-31"], "NaT", False),
        (["1.5", "2"], "-", False),
        (["1.5", "2"], "None", False),
    ],
)
def test_a_dash_or_none_is_a_level_where_the_others_leave_room(others, cell, is_level):
    column = table_of("table", ["a"], [[one] for one in (cell, *others)]).column(0)
    assert column.text[0] == (cell if is_level else "")
