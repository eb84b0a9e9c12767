"""Rikhter and Peteropsh's two tables and the numbers in their text."""

from math import log
from operator import mul, sub, truediv
from statistics import fmean

import numpy as np

from yearclass._core.claims import Claim
from yearclass.methods.weighted_z import weighted_z
from yearclass.papers._printed import listed, numeric_table, table_cells
from yearclass.papers._worksheet import Span, Worksheet, step

_AGES = range(3, 8)


def check_numbers() -> list[Claim]:
    yearly = table_cells("rikhter", 2)
    sheet = Worksheet("rikhter", table_cells("rikhter", 1) | yearly | listed("rikhter", "text"))
    _check_worked_example(sheet)
    for key in yearly:
        if key not in sheet:
            sheet.no_data(*key, "The catch per effort behind it is not printed.")

    table = numeric_table("rikhter", 2)
    for first, last in [(1970, 1976), (1977, 1983)]:
        for column in ("fishery weighted", "fishery unweighted"):
            cells = (
                yearly.get(("Table 2", f"{column}, year {year}")) for year in range(first, last + 1)
            )
            replay = step(lambda *values: fmean(values), *map(Span.of, filter(None, cells)))
            item = f"{column}, mean of {first} to {last}"
            sheet.check("Results", item, replay.value, replay, note="The mean of Table 2's column.")
    higher = table["fishery weighted"] > table["fishery unweighted"]
    sheet.check(
        "Results", "years from 1977 with the weighted fishery Z higher", higher.loc[1977:].sum()
    )
    return sheet.claims()


def _check_worked_example(sheet: Worksheet) -> None:
    table = numeric_table("rikhter", 1)
    first = [table["cpue"][age] for age in _AGES]
    log_second = [table["log_second"][age + 1] for age in _AGES]
    exact = weighted_z(first, np.exp(log_second))
    products = []
    for age, n, later, rate in zip(_AGES, first, log_second, exact.Z, strict=True):
        logged = sheet.check("Table 1", f"log_first, age {age}", log(n))
        Z = sheet.check("Table 1", f"Z, age {age}", rate, step(sub, logged, later))
        products.append(sheet.check("Table 1", f"product, age {age}", rate * n, step(mul, Z, n)))
    total = sheet.check("Table 1", "cpue, total", sum(first))
    added = step(lambda *terms: sum(terms), *products)
    summed = sheet.check("Table 1", "product, total", exact.Z @ first, added)
    sheet.check(
        "Under Table 1", "weighted Z", float(exact.Z_weighted), step(truediv, summed, total)
    )
    sheet.check("Results", "unweighted Z", float(exact.Z_unweighted))
    for name, value in [("weighted", exact.Z_weighted), ("unweighted", exact.Z_unweighted)]:
        sheet.check("Table 2", f"fishery {name}, year 1983", float(value))
