from dataclasses import replace

import numpy as np

from tests.cohort.synthetic import make_cohort


def test_a_cohort_shows_itself_briefly_and_its_names_stay_text():
    cohort = make_cohort({"<i>age": np.arange(10.0)}, genes=["<script>", "B"]).without({9: "a <b>reason"})
    cohort = replace(cohort, name="A&<u>")
    assert repr(cohort) == "<Cohort A&<u>: 9 patients, 5 events, 2 genes>"
    html = cohort._repr_html_()
    assert "9 patients, 5 events, 2 genes" in html and "&lt;script&gt;, B" in html
    assert not any(tag in html for tag in ("<script", "<i>", "<b>", "<u>"))
