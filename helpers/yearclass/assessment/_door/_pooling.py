"""Make a stock's oldest ages into a plus group."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.alignment import marked_plus_age
from yearclass._core.grid import TABLE, Grid
from yearclass._core.labels import labels_of
from yearclass._core.options import argument
from yearclass._core.values import Floats, position_of
from yearclass.files._stock_data import BIOLOGY, Stock
from yearclass.files.lowestoft import Fleet


def pooled(stock: Stock, grid: Grid, C: Floats, M: Floats, age: int, with_plus: list[str]) -> Stock:
    """With a plus group from `age`. Its biology is the mean over its ages, weighted by catch."""
    first = 2 + position_of(argument("pool_from"), age, grid.ages[2:], "Keep two ages below it.")
    catch = grid.frame(C, None)
    numbers = catch.iloc[:, first:]

    def join(table: pd.DataFrame, plus: pd.Series) -> pd.DataFrame:
        table = table.iloc[:, : first + 1].copy()
        table[int(age)], table.attrs = plus, {"plus_group": True, "plus_age": int(age)}
        return table

    biology: dict[str, Any] = {}
    for name, values in ({name: getattr(stock, name) for name in BIOLOGY} | {"M": M}).items():
        if values is not None:
            table = grid.frame(grid.lay_out(True, **{name: (values, TABLE)})[0], None)
            mean = (table * numbers).sum(axis="columns") / numbers.sum(axis="columns")
            biology[name] = join(table, mean.fillna(table[int(age)]))
    fleets = dict(stock.fleets)
    for name, fleet in fleets.items():
        table = fleet.catch if isinstance(fleet, Fleet) else fleet
        if isinstance(table, pd.DataFrame) and str(name) not in with_plus:
            ages = np.array(labels_of(name, table)[1].values)
            # A survey that stops short of the oldest fish cannot stand for the new plus group.
            if ages.max() < grid.ages[-1] and not marked_plus_age(name, table, by_attrs=True):
                young = table.loc[:, ages < age]
                fleets[name] = young if table is fleet else replace(fleet, catch=young)
    catch = join(catch, numbers.sum(axis="columns", skipna=False))
    return replace(stock, catch=catch, fleets=fleets, **biology)
