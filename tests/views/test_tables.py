import pytest

import yearclass as yc
from yearclass import views
from yearclass._core.notation import OurPaper
from yearclass.papers import Claim, claims

OURS = OurPaper("x")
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


@pytest.mark.parametrize(
    "text, latex",
    [
        ("S = (1 - n) - m*(1 - n)", r"S = 1 - n - m\,\left(1 - n\right)"),
        ("q_hat = a - (b + c1)/t_s^2", r"\hat{q} = a - \frac{b + c_{1}}{{t_{s}}^{2}}"),
        ("x = -(a + b)*log(L_inf)", r"x = -\left(a + b\right)\,\ln\left(L_{\infty}\right)"),
        ("x = (a/b)^2*2", r"x = {\left(\frac{a}{b}\right)}^{2} \times 2"),
    ],
)
def test_an_equation_is_typeset_in_the_order_printed(text, latex):
    claim = Claim(OURS, "Eq. 1", "x", text, None, "misprint", f"Should read {text}: <b> says so.")
    html = views.claim_list([claim])._repr_html_()
    assert html.count(f"{latex}\\)") == 2 and "&lt;b&gt;" in html


def test_every_equation_of_the_papers_is_typeset_and_other_text_is_not():
    equations = [claim for claim in claims() if "=" in claim.printed]
    corrected = sum(claim.note.startswith("Should read") for claim in equations)
    assert (
        views.claim_list(equations)._repr_html_().count("displaystyle")
        == len(equations) + corrected
    )
    other = Claim(OURS, "Eq. 1", "x", "x = '</td>'", None, "no data")
    assert "&lt;/td&gt;" in views.claim_list([other])._repr_html_()


def test_symbols_are_set_as_symbols_and_a_files_name_is_not():
    note = "Fitted to t_s and L_inf; see a_b.csv and <b>."
    claim = Claim(OURS, "Table 1", "sigma_q, log_F_next", "1", 1.0, "matches", note)
    html = views.claim_list([claim])._repr_html_()
    assert "σ<sub>q</sub>, log F<sub>next</sub>" in html
    assert "t<sub>s</sub> and L<sub>∞</sub>; see a_b.csv and &lt;b&gt;." in html
    assert "σ<sub>q</sub>" in views.side_by_side([claim], "Table 1")._repr_html_()


def test_a_reviewers_text_is_as_typed_even_about_one_of_our_papers():
    claim = Claim("jones", "T_1", "half_life, sigma_q", "1", 1.0, "matches", "example.org/t_s")
    listed, table = views.claim_list([claim]), views.side_by_side([claim], "T_1")
    assert all(x in listed._repr_html_() for x in (claim.source, claim.item, claim.note))
    assert all(x in table._repr_html_() for x in ("T_1", "half_life", "sigma_q"))
