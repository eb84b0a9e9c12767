"""Read a table of years by ages along its diagonals."""

from typing import TYPE_CHECKING

import numpy as np

from yearclass._core.errors import InputError
from yearclass._core.grid import catch_grid

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["by_year_class"]


def by_year_class(table: "pd.DataFrame") -> "pd.DataFrame":
    """One row for each year of birth, with NaN at the ages that fall outside the table's years."""
    import pandas as pd

    grid, values = catch_grid(table)
    if values.ndim != 2:
        raise InputError(f"The table has shape {values.shape}. Give one table of years by ages.")
    born = grid.years[:, None] - grid.ages
    turned = np.full((np.ptp(born) + 1, grid.ages.size), np.nan)
    turned[born - born.min(), np.arange(grid.ages.size)] = values
    index = pd.Index(np.arange(born.min(), born.max() + 1), name="year class")
    return pd.DataFrame(turned, index, pd.Index(grid.ages, name="age"))
