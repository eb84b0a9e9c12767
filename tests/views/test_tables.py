import pytest

import yearclass as yc
from yearclass import views
from yearclass.papers import Claim

CLAIMS = [
    Claim("p", "Table 1", "N, age 1", "10", 10.2, "matches"),
    Claim("p", "Table 1", "F, age 2", "0.50", 0.75, "misprint", "<script>"),
    Claim("p", "Table 1", "N, age 2", "5", 5.6, "rounding"),
    Claim("p", "Eq. 1", "x", "a = b", None, "matches"),
]


def test_side_by_side_keeps_the_papers_layout_and_marks_without_colour():
    assert repr(views.side_by_side(CLAIMS, "Table 1")).splitlines()[:3] == [
        "Table 1 | F | N",
        "age 1 |  | 10 ✓ 10.2",
        "age 2 | 0.50 ✗ 0.750 | 5 ≈ 5.6",
    ]


def test_a_list_filters_and_keeps_text_as_text():
    html = views.claim_list(CLAIMS, verdicts=["misprint"])._repr_html_()
    assert "&lt;script&gt;" in html and "<script>" not in html and "age 1" not in html


def test_counts_add_up():
    assert repr(views.verdict_counts(CLAIMS)).splitlines()[-1] == "all | 4 | 2 | 1 | 1"


def test_an_unknown_source_names_the_known_ones():
    with pytest.raises(yc.InputError, match="Choose from: Table 1, Eq. 1"):
        views.side_by_side(CLAIMS, "Table 9")
