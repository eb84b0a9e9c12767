"""The curves of the 46 year classes, recovered from his table: our copy lacks his figures."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.grid import catch_grid
from yearclass._core.values import Floats, as_floats, one_number
from yearclass.equations import tretyak
from yearclass.methods.tretyak_curve import FittedTretyakCurve, TretyakCurve
from yearclass.papers._printed import listed, numeric_table

YEAR_CLASSES = range(1946, 1992)
AGES = range(3, 16)


def printed_table(number: int = 1) -> pd.DataFrame:
    return numeric_table("tretyak", number).rename(columns={f"age {age}": age for age in AGES})


def recovered_curves() -> dict[int, FittedTretyakCurve]:
    """`TretyakCurve.fit` on each diagonal of the table, by year class."""
    return dict(_fits())


@cache
def _fits() -> dict[int, FittedTretyakCurve]:
    table = printed_table()
    curves = {}
    for born in YEAR_CLASSES:
        ages = [age for age in AGES if born + age in table.index]
        curves[born] = TretyakCurve.fit(ages, [table[age][born + age] for age in ages])
    return curves


def maturity_trend(year_class: ArrayLike, *, a6: float | None = None) -> tuple[Floats, Floats]:
    """The logistic trend in t_s (eq. 36) and the cycles about it (eq. 37); t_s is their sum.

    The coefficients are the printed ones, save `a6` if it is given. Year class 1938 is j = 1.
    """
    text = listed("tretyak", "text")
    a = {name: float(value) for (source, name), value in text.items() if source.startswith("Eq.")}
    G = as_floats("year_class", year_class)
    steepness = a["a6"] if a6 is None else one_number("a6", a6)
    A, B, w = (np.array([a[f"{name}{i}"] for i in range(1, 7)]) for name in "ABw")
    trend = tretyak.maturity_trend(G, a["a4"], a["a5"], steepness, a["a7"])
    return trend, tretyak.maturity_cycles(G - 1937, a["A0"], A, B, w)


def compare_with_catches(catch: pd.DataFrame, *, unit: float = 1000) -> pd.DataFrame:
    """Recovered N(t_r) beside each year class's summed catches at ages 3 to 15 (eq. 17).

    `catch` has years down and ages across, and counts in `unit` fish. Both columns of the result
    are in individual fish; a year class with any catch missing has NaN for its sum.
    """
    if not isinstance(catch, pd.DataFrame):
        raise InputError("The catch table must be a DataFrame, such as read_table gives.")
    grid, values = catch_grid(catch)
    if not set(AGES) <= set(grid.ages.tolist()) or (values < 0).any():
        raise InputError("The catch table needs ages 3 to 15, and no negative catch. Correct it.")
    if grid.plus_age in AGES and grid.plus_age != catch.attrs.get("plus_age"):
        text = f"Age {grid.plus_age} is a plus group, so each sum includes some older fish."
        warn(text, "plus-group-in-sum", "catch", ages=grid.ages[-1])
    table = grid.frame(values, None)
    curves = _fits()
    summed = sum(table[age].reindex(np.add(YEAR_CLASSES, age)).to_numpy() for age in AGES)
    if np.isnan(summed).all():
        raise InputError(
            "The catch table covers no whole year class from 1946 to 1991. Give one whose index is "
            "the years, with at least 13 in a row between 1949 and 2006."
        )
    columns = {
        "recovered": [curve.recruits for curve in curves.values()],
        "caught": summed * one_number("unit", unit, above=0),
    }
    return pd.DataFrame(columns, index=pd.Index(YEAR_CLASSES, name="year class"))
