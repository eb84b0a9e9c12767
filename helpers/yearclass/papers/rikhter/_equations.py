"""Rikhter and Peteropsh's formulas, written out for three ages."""

import sympy as sp

from yearclass._core.claims import Claim
from yearclass.papers._algebra import Model, equation_claims


def check_equations() -> list[Claim]:
    rates, first = sp.symbols("Z1:4"), sp.symbols("first1:4")
    pairs, mean = list(zip(rates, first, strict=True)), sp.Symbol("mean")
    derived = {f"second{i}": n * sp.exp(-Z) for i, (Z, n) in enumerate(pairs, 1)}
    # Each mean is the value about which the ages, or the fish, balance.
    (derived["Z_unweighted"],) = sp.solve(sum(Z - mean for Z in rates), mean)
    (derived["Z_weighted"],) = sp.solve(sum(n * (Z - mean) for Z, n in pairs), mean)
    model = Model(dict.fromkeys(rates + first, (0.1, 3.0)), derived)
    return equation_claims("rikhter", model)
