"""Rikhter and Peteropsh (NAFO SCR Doc. 86/58): weighted total mortality of silver hake."""

from math import log
from operator import mul, sub, truediv
from statistics import fmean

import numpy as np
import pandas as pd
import sympy as sp

from yearclass._core.claims import Claim
from yearclass._core.notation import OurPaper
from yearclass.methods.weighted_z import weighted_z
from yearclass.papers._algebra import Model, equation_claims
from yearclass.papers._our_review import OurReview
from yearclass.papers._printed import listed, numeric_table, table_cells
from yearclass.papers._rounding import Span, step

__all__ = ["VERDICT", "claims", "table"]

VERDICT = (
    "The worked example reproduces, but the two means for 1970 to 1976 do not follow from Table 2. "
    "The weighted mean is the higher either way, so their argument is not harmed."
)
# How errata bear on a conclusion, and how the "source, item" of each begins.
_CONCLUSIONS = {
    "They argue from these means that the weighted Z was the higher before 1977. By Table 2 it "
    "was, and by more than they say.": ("Results, fishery",),
}
_AGES = range(3, 8)


def table(number: int) -> pd.DataFrame:
    """Table 1 by age, with a last row "total", or Table 2 by year, as printed."""
    return numeric_table("rikhter", number)


def claims() -> list[Claim]:
    """A verdict on every computed cell, every number in the text and every equation."""
    return check_numbers() + check_equations()


def check_numbers() -> list[Claim]:
    yearly = table_cells("rikhter", 2)
    review = OurReview("rikhter", table_cells("rikhter", 1) | yearly | listed("rikhter", "text"))
    _check_worked_example(review)
    for key in yearly:
        if key not in review:
            review.cell_without_data(*key, "The catch per effort behind it is not printed.")

    table = numeric_table("rikhter", 2)
    for first, last in [(1970, 1976), (1977, 1983)]:
        for column in ("fishery weighted", "fishery unweighted"):
            years = range(first, last + 1)
            cells = (yearly.get(("Table 2", f"{column}, year {year}")) for year in years)
            replay = step(lambda *values: fmean(values), *map(Span.of, filter(None, cells)))
            item = f"{column}, mean of {first} to {last}"
            review.cell("Results", item, replay.value, replay, note="The mean of Table 2's column.")
    higher = (table["fishery weighted"] > table["fishery unweighted"]).loc[1977:].sum()
    note = "This 1 of 6 against 5 of 7 before could be chance: Fisher's two-sided p is 0.10."
    review.cell("Results", "years from 1977 with the weighted fishery Z higher", higher, note=note)
    return review.claims


def _check_worked_example(review: OurReview) -> None:
    table = numeric_table("rikhter", 1)
    first = [table["cpue"][age] for age in _AGES]
    log_second = [table["log_second"][age + 1] for age in _AGES]
    exact = weighted_z(first, np.exp(log_second))
    products = []
    for age, n, later, rate in zip(_AGES, first, log_second, exact.Z, strict=True):
        logged = review.cell("Table 1", f"log_first, age {age}", log(n))
        Z = review.cell("Table 1", f"Z, age {age}", rate, step(sub, logged, later))
        products.append(review.cell("Table 1", f"product, age {age}", rate * n, step(mul, Z, n)))
    total = review.cell("Table 1", "cpue, total", sum(first))
    added = step(lambda *terms: sum(terms), *products)
    summed = review.cell("Table 1", "product, total", exact.Z @ first, added)
    replay = step(truediv, summed, total)
    review.cell("Under Table 1", "weighted Z", float(exact.Z_weighted), replay)
    review.cell("Results", "unweighted Z", float(exact.Z_unweighted))
    for name, value in [("weighted", exact.Z_weighted), ("unweighted", exact.Z_unweighted)]:
        review.cell("Table 2", f"fishery {name}, year 1983", float(value))


def check_equations() -> list[Claim]:
    """Rikhter and Peteropsh's formulas, written out for three ages."""
    rates, first = sp.symbols("Z1:4"), sp.symbols("first1:4")
    pairs, mean = list(zip(rates, first, strict=True)), sp.Symbol("mean")
    derived = {f"second{i}": n * sp.exp(-Z) for i, (Z, n) in enumerate(pairs, 1)}
    # Each mean is the value about which the ages, or the fish, balance.
    (derived["Z_unweighted"],) = sp.solve(sum(Z - mean for Z in rates), mean)
    (derived["Z_weighted"],) = sp.solve(sum(n * (Z - mean) for Z, n in pairs), mean)
    model = Model(dict.fromkeys(rates + first, (0.1, 3.0)), derived)
    return equation_claims(OurPaper("rikhter"), model)
