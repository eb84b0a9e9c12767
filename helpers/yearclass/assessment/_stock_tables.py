"""What both models take from a stock, and what they report of it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.alignment import marked_plus_age
from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.grid import TABLE, catch_grid
from yearclass._core.labels import labels_of
from yearclass._core.options import argument, option
from yearclass._core.values import Floats, position_of, yes_or_no
from yearclass.assessment._analyse import _choices as choices
from yearclass.files._stock_data import BIOLOGY, Stock
from yearclass.files.lowestoft import Fleet
from yearclass.methods.vpa_matrix import MatrixResult

_ASSUMED_M = 0.2


def catch_and_M(
    stock: Stock, M: Any, plus_group: Any, settings: dict[str, Any]
) -> tuple[pd.DataFrame, pd.DataFrame, bool]:
    """The catch and M on one grid, and whether its last age is a plus group."""
    if not isinstance(stock, Stock):
        raise InputError(f"stock is a {type(stock).__name__}. Give a Stock, as from read_stock.")
    grid, C = catch_grid(stock.catch)
    if plus_group is None and grid.plus_age is None:
        raise InputError(
            f"Is age {grid.ages[-1]} a plus group, which holds all older fish too? The catch does "
            "not say, and the answer can change the result a hundredfold. In most assessments it "
            f"is one. Pass {option('plus_group', True)} or {option('plus_group', False)}."
        )
    plus = (
        plus_group is None or str(plus_group) == "accumulate" or yes_or_no("plus_group", plus_group)
    )
    settings["plus group"] = (
        f"age {grid.ages[-1]} {'holds all older fish too' if plus else 'is one age'}, as "
        f"{'the catch marks it' if plus_group is None else 'chosen'}"
    )
    if not isinstance(stock.fleets, Mapping) or any(
        isinstance(survey, np.ndarray) and survey.ndim > 2 for survey in stock.fleets.values()
    ):
        raise InputError(
            "The stock's fleets must be a dict, with one table for each survey's name."
        )

    source = "as chosen" if M is not None else "from the stock's data"
    if M is None and (M := stock.M) is None:
        M, source = _ASSUMED_M, "assumed"
        warn(
            f"The stock has no M, so {_ASSUMED_M} per year is assumed at all ages. N, and recruits "
            f"above all, change greatly with it. Pass {argument('M')} if you know better."
        )
    (rates,) = grid.lay_out(plus, M=(M, TABLE))
    if C.ndim > 2 or rates.ndim > 2:
        raise InputError("An analysis is of one catch table and one M. Give them no replicates.")
    if not (C > 0).any():
        raise InputError("Every catch is missing or zero. Give a table with numbers in it.")
    ends = dict.fromkeys(
        f"{x:.3g}" for x in (np.fmin.reduce(rates, None), np.fmax.reduce(rates, None))
    )
    settings["M"] = f"{' to '.join(ends)} per year, {source}"
    return grid.frame(C, grid.plus_age), grid.frame(rates, None), plus


def reported_ages(
    given: Any, fit: MatrixResult, plus: bool, settings: dict[str, Any]
) -> tuple[int, int]:
    if given is None:
        ages, source = choices.usual_ages(fit, plus), "as the fishing pattern suggests"
    elif np.shape(given) != (2,):
        raise InputError(f"mean_F_ages is {given!r:.60}. Give the youngest and oldest, as (2, 4).")
    else:
        for age in given:
            position_of(
                f"An age of {argument('mean_F_ages')}", age, fit.ages, "Choose one of them."
            )
        fit.mean_F(*given)  # for its errors
        ages, source = (int(given[0]), int(given[1])), "as chosen"
    settings["mean F"] = f"over ages {ages[0]} to {ages[1]}, {source}"
    return ages


def pooled(stock: Stock, catch: pd.DataFrame, M: pd.DataFrame, age: int, with_plus: Any) -> Stock:
    """With a plus group from `age`. Its biology is the mean over its ages, weighted by catch."""
    grid = catch_grid(catch)[0]
    first = 2 + position_of(argument("pool_from"), age, grid.ages[2:], "Keep two ages below it.")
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
    fleets = labelled_fleets(stock, catch)
    for name, fleet in fleets.items():
        table = fleet.catch if isinstance(fleet, Fleet) else fleet
        if isinstance(table, pd.DataFrame) and str(name) not in np.atleast_1d(with_plus).tolist():
            ages = np.array(labels_of(name, table)[1].values)
            # A survey that stops short of the oldest fish cannot stand for the new plus group.
            if ages.max() < grid.ages[-1] and not marked_plus_age(name, table, by_attrs=True):
                young = table.loc[:, ages < age]
                fleets[name] = young if table is fleet else replace(fleet, catch=young)
    catch = join(catch, numbers.sum(axis="columns", skipna=False))
    return replace(stock, catch=catch, fleets=fleets, **biology)


def labelled_fleets(stock: Stock, catch: pd.DataFrame) -> dict[str, Any]:
    grid = catch_grid(catch)[0]
    return {
        name: grid.frame(x, None) if isinstance(x, np.ndarray) and x.shape == catch.shape else x
        for name, x in stock.fleets.items()
    }


@dataclass(frozen=True)
class Quantities:
    """What is reported by year, for any VPA of the stock."""

    stock: Stock
    ages: tuple[int, int]

    def __call__(self, fit: MatrixResult) -> dict[str, Floats]:
        stock = self.stock
        found = {"recruits": fit.recruits, "mean_F": fit.mean_F(*self.ages)}
        if stock.weight is not None:
            found["biomass"] = fit.biomass(stock.weight)
            if stock.maturity is not None:
                found["SSB"] = fit.SSB(stock.weight, stock.maturity, **self.before_spawning)
        return found

    @property
    def before_spawning(self) -> dict[str, Any]:
        names = ("F_before_spawning", "M_before_spawning")
        return {name: x for name in names if (x := getattr(self.stock, name)) is not None}


def by_year(fit: MatrixResult, columns: dict[str, Floats]) -> pd.DataFrame:
    table = pd.DataFrame(columns, pd.Index(fit.years, name="year"))
    caught = (fit.C > 0).reshape(-1, *fit.C.shape[-2:]).any(axis=(0, 2))
    return table.loc[: fit.years[caught][-1]].copy()
