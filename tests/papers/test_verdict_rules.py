from operator import mul

import pytest
import sympy as sp

from yearclass.papers._algebra import Model
from yearclass.papers._worksheet import Correction, Span, Worksheet, step


def verdict(printed, computed, replay=None, correction=None):
    corrections = {("T", "x"): Correction(correction, "")} if correction else {}
    sheet = Worksheet("test", {("T", "x"): printed}, corrections)
    sheet.check("T", "x", computed, replay)
    return sheet.claims()[0].verdict


TEN_TIMES = step(mul, Span.of("2.5"), 10)  # 25, and anything from 24.5 to 25.5


@pytest.mark.parametrize(
    "arguments, expected",
    [
        (("0.25", 0.2549), "matches"),
        (("0.25", 0.2551), "not reproduced"),
        (("0.250", 0.2549), "not reproduced"),
        (("25.0", 25.3, TEN_TIMES), "rounding"),
        (("24.6", 25.3, TEN_TIMES), "rounding"),
        (("24.4", 25.3, TEN_TIMES), "not reproduced"),
        (("52.0", 25.3, TEN_TIMES, "25.0"), "misprint"),
        (("52.0", 25.3, TEN_TIMES, "26.0"), "not reproduced"),
        (("25.3", 25.3, TEN_TIMES, "25.0"), "matches"),
    ],
)
def test_the_verdict_follows_from_the_numbers(arguments, expected):
    assert verdict(*arguments) == expected


def test_an_unexplained_error_does_not_become_rounding_one_step_later():
    sheet = Worksheet("test", {("T", "x"): "40", ("T", "twice x"): "80"}, {})
    x = sheet.check("T", "x", 25.3, TEN_TIMES)
    sheet.check("T", "twice x", 50.6, step(mul, x, 2))
    assert [claim.verdict for claim in sheet.claims()] == ["not reproduced"] * 2


def test_an_equation_must_hold_exactly():
    x = sp.Symbol("x")
    model = Model({x: (0.1, 0.9)}, {"E": (1 + x) ** 2})
    assert model.satisfies("sqrt(E) = 1 + x")
    assert not model.satisfies("E = 1 + 2*x + x^2 + 1/10^20")
