"""One year class, typed by age or taken from the diagonal of a stock's tables."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.alignment import marked_plus_age
from yearclass._core.checks import InputChecks
from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.grid import TABLE, catch_grid
from yearclass._core.inputs import line_up_by_age
from yearclass._core.labels import read_labels
from yearclass._core.ranges import as_ranges
from yearclass._core.values import as_floats, whole_number, yes_or_no
from yearclass.files.stock import Stock, read_stock
from yearclass.files.tables import read_table

__all__ = ["read_year_class"]

_FEWEST_AGES = 3


def read_year_class(
    catches: Any,
    year_class: int | None = None,
    *,
    plus_group: bool | None = None,
    M: Any = None,
    n: Any = None,
) -> pd.DataFrame:
    """Get one year class's catches ready for the methods, with its natural mortality.

    A plus group is left out, since it mixes year classes. So are the ages outside a table's years,
    and those after the last catch.

    Parameters
    ----------
    catches : dict, pandas.Series, path, pandas.DataFrame or Stock
        Numbers caught by age, as in {2: 900, 3: 450, 4: 160}. Or a file of those. Or a file, a
        folder or a table of years by ages, as for `read_stock`.
    year_class : int, optional
        For years by ages: the year in which the fish were of age 0.
    plus_group : bool, optional
        Whether the last age holds all older fish too. A table that does not mark one needs it.
    M, n : float, list or dict by age, optional
        Natural mortality, as a rate per year or as the fraction that would die in a year without
        fishing. With neither, a stock's own M is used.

    Returns
    -------
    pandas.DataFrame
        By age: "catch", "M" and, if the stock has one at every age, "weight". `.attrs["notes"]`
        says where they came from, and what was left out.

    Examples
    --------
    >>> yc.read_year_class({2: 900, 3: 450, 4: 160, "5+": 90}, M=0.2)["catch"].to_dict()
    {2: 900.0, 3: 450.0, 4: 160.0}
    """
    if isinstance(catches, list | tuple | np.ndarray | int | float | None):
        raise InputError(
            "The catches have no ages. Give each with its age, as in {2: 900, 3: 450, 4: 160}, or "
            "give the name of a file in quotes."
        )
    if plus_group is not None:
        plus_group = yes_or_no("plus_group", plus_group)
    if not isinstance(catches, Mapping | pd.Series | pd.DataFrame | Stock):
        with suppress(InputError):  # a folder or an index, which `read_stock` takes or explains
            catches = read_table(catches)
    if isinstance(catches, pd.DataFrame) and catches.index.name == "age" and catches.shape[1] == 1:
        catches = catches.iloc[:, 0]
    if isinstance(catches, Mapping | pd.Series):
        table, marked, notes = _typed(catches, year_class)
    else:
        stock = catches if isinstance(catches, Stock) else read_stock(catches)
        table, marked, notes = _diagonal(stock, year_class, plus_group)
    if M is not None or n is not None:
        own, table["M"] = table.get("M"), _rates(table.index, M, n)
        if own is not None and not np.allclose(own.dropna(), table["M"][own.notna()]):
            notes.append(
                f"The stock's own M, which averages {own.mean():.3g}, is replaced by yours, which "
                f"averages {table['M'][own.notna()].mean():.3g}."
            )
            warn(f"{notes[-1]} To use its own, give neither M nor n.", "own-M-replaced", "M")
    elif "M" in table:
        notes.append("M is the stock's own.")
    else:
        raise InputError("There is no natural mortality. Give M, such as 0.2 per year, or n.")

    last = table.index[-1]
    if plus_group or (marked and plus_group is None):
        if pd.notna(table["catch"][last]):
            notes.append(f"Age {last} is left out, since a plus group mixes several year classes.")
        table = table.iloc[:-1]
    elif marked:
        warn(
            f"Age {last} is marked as a plus group, but was taken as one age, as you chose.",
            "marked-plus-group",
            "catch",
            ages=last,
        )
    table = _checked(_with_a_catch(table, notes))
    table.attrs = {"notes": notes}
    return table


def _typed(catches: Any, year_class: object) -> tuple[pd.DataFrame, bool, list[str]]:
    if year_class is not None:
        raise InputError("year_class chooses from many years. With catches by age, set it to None.")
    series = pd.Series(catches).rename_axis("age")
    labels = read_labels("catch", series.index)
    if series.size and not (labels.whole and labels.could_be_ages):
        raise InputError(
            f"The catches are labelled {series.index.tolist()!r:.60}. Label each with the age of "
            "the fish in whole years, and not with the year of the catch."
        )
    if (gaps := np.flatnonzero(np.diff(ages := sorted(labels.values)) > 1)).size:
        raise InputError(f"There is no age {ages[gaps[0]] + 1}. Give a catch at every age.")
    inputs = line_up_by_age({"catch": series}, {}, None, if_plus_group=None)
    table = pd.DataFrame({"catch": inputs.by_age[0]}, pd.Index(inputs.ages, name="age"))
    marked = marked_plus_age(
        "catch", catches if hasattr(catches, "attrs") else series, by_attrs=True
    )
    return table, marked is not None, []


def _diagonal(
    stock: Stock, year_class: object, plus_group: bool | None
) -> tuple[pd.DataFrame, bool, list[str]]:
    grid, catch = catch_grid(stock.catch)
    first, last = grid.years[0] - grid.ages[0], grid.years[-1] - grid.ages[-1]
    advice = "Give the year in which the fish were of age 0"
    advice += f": those from {first} to {last} are there at every age." if first <= last else "."
    if year_class is None:
        raise InputError(f"The file holds many year classes, and year_class is None. {advice}")
    years = whole_number("year_class", year_class) + grid.ages
    if not (seen := np.isin(years, grid.years)).any():
        raise InputError(f"The file has no catch of year class {year_class}. {advice}")
    if plus_group is None and grid.plus_age is None and seen[-1]:
        raise InputError(
            f"Is age {grid.ages[-1]} a plus group, which holds all older fish too? The file does "
            "not say. In most assessments it is one. Set plus_group to True or False."
        )
    known = {name: x for name in ("M", "weight") if (x := getattr(stock, name)) is not None}
    tables = grid.lay_out(True, **{name: (x, TABLE) for name, x in known.items()})
    cells = years[seen] - grid.years[0], np.flatnonzero(seen)
    columns = {name: x[cells] for name, x in zip(["catch", *known], [catch, *tables], strict=True)}
    table = pd.DataFrame(columns, pd.Index(grid.ages[seen], name="age"))
    table = table.reindex(pd.Index(grid.ages, name="age"))
    notes = [f"Year class {year_class} of {stock.name or 'the table'}."]
    return table, grid.plus_age is not None, notes


def _rates(ages: pd.Index, M: Any, n: Any) -> Any:
    if M is not None and n is not None:
        raise InputError("Both M and n are given. Keep one, and set the other to None.")
    name, given = ("M", M) if n is None else ("n", n)
    if isinstance(given, Mapping | pd.Series):
        given = pd.Series(given).reindex(ages)
    values = as_floats(name, given)
    if values.shape not in ((), ages.shape):
        raise InputError(
            f"{name} has {values.size} values, but the catches have {ages.size} ages "
            f"({as_ranges(ages)}). Give one {name} for all ages, or one for each."
        )
    if n is None:
        return values
    if (outside := values[(values < 0) | (values >= 1)]).size:
        raise InputError(
            f"n is {outside[0]:g}. Give the fraction that would die in a year, such as 0.28, or "
            "give a rate as M."
        )
    return -np.log1p(-values)


def _with_a_catch(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """From the first catch that is known to the last that is not 0."""
    known = table["catch"].dropna()
    caught = known[known != 0]
    kept = table.loc[known.index[0] : caught.index[-1]] if caught.size else table.iloc[:0]
    if (gaps := kept.index[kept["catch"].isna()]).size:
        raise InputError(
            f"The catch at age {as_ranges(gaps)} is missing, and the methods cannot cross a gap. "
            f"Type the catches on one side of it, or fill it in. They are {known.to_dict()}."
        )
    if len(kept) < _FEWEST_AGES:
        raise InputError(
            f"The year class has {len(kept)} age(s) up to its last catch, not counting a plus "
            f"group. The methods need at least {_FEWEST_AGES}."
        )
    left_out = table["catch"].drop(kept.index)
    for ages, reason in [
        (left_out.index[left_out.isna()], "no catch is known there"),
        (left_out.index[left_out == 0], "a VPA cannot start from a catch of 0"),
    ]:
        if ages.size:
            notes.append(f"Left out, since {reason}: age {as_ranges(ages)}.")
    return kept


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    inputs = line_up_by_age({"catch": table["catch"], "M": table["M"]}, {}, None)
    checks = InputChecks(inputs, "raise")
    checks.counts("catch", inputs.by_age[0])
    checks.natural_mortality(inputs.by_age[1])
    weighed = "weight" in table and (table["weight"] > 0).all()
    return table[["catch", "M", "weight"] if weighed else ["catch", "M"]]
