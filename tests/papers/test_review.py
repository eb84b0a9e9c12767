from decimal import ROUND_HALF_DOWN, ROUND_HALF_UP, Decimal
from operator import mul, truediv

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import yearclass as yc
from yearclass import papers
from yearclass.papers import Claim, Review
from yearclass.papers._algebra import Model

TEN_TIMES = {"step": (mul, "2.5", 10)}  # 25, and anything from 24.5 to 25.5
EVIDENCE = {"evidence": "the total says so."}


def check(printed, computed, **options):
    return Review("test").check("T", "x", printed, computed, **options)


@pytest.mark.parametrize(
    "printed, computed, options, expected",
    [
        ("0.25", 0.2549, {}, "matches"),
        ("0.25", 0.2551, {}, "not reproduced"),
        ("0.250", 0.2549, {}, "not reproduced"),
        ("999", 333.7, {}, "not reproduced"),
        ("25.0", 25.3, TEN_TIMES, "rounding"),
        ("24.6", 25.3, TEN_TIMES, "rounding"),
        ("24.4", 25.3, TEN_TIMES, "not reproduced"),
        ("24.6", 25.3, {"step": (mul, 2.5, 10)}, "not reproduced"),
        ("52.0", 25.3, TEN_TIMES | EVIDENCE | {"correction": "25.0"}, "misprint"),
        ("52.0", 25.3, TEN_TIMES | EVIDENCE | {"correction": "26.0"}, "not reproduced"),
        ("25.3", 25.3, TEN_TIMES | EVIDENCE | {"correction": "25.0"}, "matches"),
        ("25.3", 25.3, {"fitted": True}, "fitted"),
        ("25.9", 25.3, {"fitted": True}, "not reproduced"),
        ("80", 83, {"decimals": -1}, "matches"),
        ("80", 83, {}, "not reproduced"),
        ("1.20e-3", 0.001204, {}, "matches"),
        ("1.20 × 10⁻³", 0.001206, {}, "not reproduced"),
        ("2.5E6", 2.54e6, {}, "matches"),
        ("−0,52", -0.524, {}, "matches"),
        ("12,345.0", 12345.2, {}, "not reproduced"),
        ("12 345", 12345.2, {}, "matches"),
        ("–0·10", -0.104, {}, "matches"),
        ("46%", 46.3, {}, "matches"),
    ],
)
def test_the_verdict_follows_from_the_numbers(printed, computed, options, expected):
    assert check(printed, computed, **options).verdict == expected


@given(st.decimals(-1000, 1000, places=5), st.integers(0, 4), st.integers(-1, 1))
def test_a_match_is_what_decimal_arithmetic_rounds_to(value, places, shift):
    unit = Decimal(1).scaleb(-places)
    right = {value.quantize(unit, way) for way in (ROUND_HALF_DOWN, ROUND_HALF_UP)}
    printed = min(right) + shift * unit
    assert (check(f"{printed:f}", float(value)).verdict == "matches") == (printed in right)


def test_a_long_step_reaches_as_far_as_all_its_operands_allow():
    step = (lambda *x: sum(x[:30]) - sum(x[30:]), *["1.0"] * 40)  # 20, give or take 2
    verdicts = [check(x, 20, step=step).verdict for x in ("17.9", "18.0", "22.0", "22.1")]
    assert verdicts == ["not reproduced", "rounding", "rounding", "not reproduced"]


def test_an_unexplained_error_does_not_become_rounding_one_step_later():
    review = Review("test")
    x = review.check("T", "x", "40", 25.3, **TEN_TIMES)
    assert review.check("T", "2x", "80", 50.6, step=(mul, x, 2)).verdict == "not reproduced"
    with pytest.warns(yc.InputWarning, match="out by more than its own rounding"):
        assert "beyond the reach" in review.check("T", "2x", "80", 50.6, step=(mul, "40", 2)).note
    assert len(review.claims) == 2


def test_a_table_goes_by_its_labels():
    printed = pd.DataFrame({"Z": ["0.50", "0.7", ""], "N": ["120", "80", "9"]}, ["3", "4", "5"])
    computed = pd.DataFrame({"N": [np.nan, 80.4, 121], "Z": [1, 0.74, 0.504]}, [5, 4, 3])
    claims = Review("test").check_table("T", printed.rename_axis("age"), computed)
    assert {x.item: x.verdict for x in claims} == {
        "Z, age 3": "matches",
        "Z, age 4": "matches",
        "N, age 3": "not reproduced",
        "N, age 4": "matches",
        "N, age 5": "no data",
    }


def test_our_five_papers_are_judged_by_the_public_class(monkeypatch):
    seen, judge = set(), Review.check

    def spy(*arguments, **options):
        seen.add(claim := judge(*arguments, **options))
        return claim

    monkeypatch.setattr(Review, "check", spy)
    assert {claim for claim in papers.claims() if claim.computed is not None} <= seen


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: check(0.50, 0.5), "Trailing zeros"),
        (lambda: check("1,234", 1234), 'Write it as "1234" or as "1.234"'),
        (lambda: check("0.5 ± 0.1", 0.5), "not a number"),
        (lambda: check("1e999", 0.5), "not a number"),
        (lambda: check("0.5", np.nan), "one finite number"),
        (lambda: check("85", 88, decimals=-1), "decimals cannot be -1"),
        (lambda: check("0.5", 0.6, correction="0.6"), "no evidence"),
        (lambda: check("0.5", 0.6, step=("1", "2")), "Give a function"),
        (lambda: check("0.5", 0.6, step=(truediv, "1", "0")), "fails on its operands"),
        (
            lambda: check("5", 25, step=(lambda Z, M: 1 / (Z - M), "0.23", "0.2")),
            "division by zero",
        ),
        (lambda: check("0.86", 1.4, correction="1", **EVIDENCE), "too rough"),
        (lambda: check("0.5", 0.6, step=(abs, check("1", 1))), "does not hold"),
        (lambda: Review("x").check_table("T", pd.Series([0.5]), pd.Series([0.5])), "Trailing"),
        (lambda: Review("x").check_table("T", pd.Series({1: "5"}), pd.Series([5])), "no cell for"),
        (lambda: Claim("p", "T", "x", "1", 1, "banana"), "no verdict 'banana'"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(yc.InputError, match=message):
        call()


def test_a_claim_made_by_hand_cannot_match_in_silence():
    with pytest.warns(yc.InputWarning, match="333.7 does not round to 999"):
        Claim("p", "T", "x", "999", 333.7, "matches")


def test_an_equation_must_hold_exactly():
    x = sp.Symbol("x")
    model = Model({x: (0.1, 0.9)}, {"E": (1 + x) ** 2})
    assert model.satisfies("sqrt(E) = 1 + x")
    assert not model.satisfies("E = 1 + 2*x + x^2 + 1/10^20")
