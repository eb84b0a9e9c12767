"""Rikhter and Peteropsh's two tables and the numbers in their text."""

from math import log
from operator import mul, sub, truediv
from statistics import fmean

import numpy as np

from yearclass._core.claims import Claim
from yearclass.methods.weighted_z import weighted_z
from yearclass.papers._printed import OurReview, listed, numeric_table, table_cells
from yearclass.papers._rounding import Span, step

_AGES = range(3, 8)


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
    higher = table["fishery weighted"] > table["fishery unweighted"]
    item = "years from 1977 with the weighted fishery Z higher"
    review.cell("Results", item, higher.loc[1977:].sum())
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
