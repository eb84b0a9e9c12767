"""Decide the verdict on a printed equation, by holding it against the paper's own model."""

import re
from collections.abc import Mapping
from random import Random

import sympy as sp

from yearclass._core.claims import Claim, Verdict
from yearclass.papers._printed import corrections, listed

_FUNCTIONS = {"exp", "log", "sqrt"}
_POINTS = 4
_DIGITS = 50


class Model:
    """What each symbol of a paper stands for, in terms of a few free ones with their ranges."""

    def __init__(
        self, free: Mapping[sp.Symbol, tuple[float, float]], derived: Mapping[str, sp.Expr]
    ) -> None:
        random = Random(0)
        self._points = []
        for _ in range(_POINTS):
            point = {x: sp.Float(random.uniform(*span), _DIGITS) for x, span in free.items()}
            values = {x.name: value for x, value in point.items()}
            values |= {name: x.xreplace(point).evalf(_DIGITS) for name, x in derived.items()}
            self._points.append(values)

    def satisfies(self, equation: str) -> bool:
        """Whether both sides agree to 30 digits at every point."""
        names = set(re.findall(r"[A-Za-z_]\w*", equation)) - _FUNCTIONS
        if not names <= self._points[0].keys():
            return False  # a symbol that the paper never defines
        symbols = {name: sp.Symbol(name) for name in names}
        left, right = (sp.sympify(side, locals=symbols) for side in equation.split("="))
        for values in self._points:
            point = {symbol: values[name] for name, symbol in symbols.items()}
            a, b = (side.xreplace(point).evalf(_DIGITS) for side in (left, right))
            if abs(a - b) > 1e-30 * max(1, abs(a), abs(b)):
                return False
        return True


def equation_claims(paper: str, model: Model) -> list[Claim]:
    suspected = corrections(paper)
    claims = []
    for key, printed in listed(paper, "equations").items():
        verdict: Verdict
        text, evidence, remark = suspected.get(key, ("", "", ""))
        if model.satisfies(printed):
            verdict, reason = "matches", ""
        elif text and model.satisfies(text):
            verdict, reason = "misprint", f"Should read {text}: {evidence}"
        else:
            verdict, reason = "not reproduced", "It does not follow from the paper's model."
        note = f"{reason} {remark}".strip()
        claims.append(Claim(paper, *key, printed, None, verdict, note))
    return claims
