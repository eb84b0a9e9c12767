"""Read a table of years by ages along its diagonals."""

import numpy as np
import pandas as pd

from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.grid import catch_grid

__all__ = ["by_year_class"]


def by_year_class(table: pd.DataFrame) -> pd.DataFrame:
    """Turn the diagonals of a table into rows.

    Parameters
    ----------
    table : pandas.DataFrame
        Years down and ages across.

    Returns
    -------
    pandas.DataFrame
        One row for each year of birth, with NaN at the ages that fall outside the table's years.

    Examples
    --------
    >>> catch = pd.DataFrame([[10, 20], [30, 40]], [1990, 1991], [1, 2])
    >>> yc.by_year_class(catch).loc[1989].tolist()
    [10.0, 40.0]
    """
    grid, values = catch_grid(table, name="table")
    if values.ndim != 2:
        raise InputError(f"The table has shape {values.shape}. Give one table of years by ages.")
    born = grid.years[:, None] - grid.ages
    turned = np.full((np.ptp(born) + 1, grid.ages.size), np.nan)
    turned[born - born.min(), np.arange(grid.ages.size)] = values
    index = pd.Index(np.arange(born.min(), born.max() + 1), name="year class")
    cohorts = pd.DataFrame(turned, index, pd.Index(grid.ages, name="age"))
    cohorts.attrs["plus_age"] = grid.plus_age  # so that the methods given it can object
    if grid.plus_age is not None and grid.plus_age != table.attrs.get("plus_age"):
        warn(
            f"Age {grid.plus_age} is a plus group, so its column mixes several year classes.",
            "marked-plus-group",
            "table",
            ages=[grid.plus_age],
        )
    return cohorts
