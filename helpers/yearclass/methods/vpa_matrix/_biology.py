"""Weight and maturity on the cells of a catch matrix, and the totals that they give."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from yearclass._core.checks import range_from_zero
from yearclass._core.errors import InputError
from yearclass._core.grid import TABLE, Grid
from yearclass._core.values import Floats


@dataclass(frozen=True)
class Biology:
    """`tables` are [..., year, age], by the names of a `Stock`'s fields.

    A total is NaN in a year with an unknown cell, unless that cell counts for nothing.
    """

    tables: dict[str, Floats]

    @classmethod
    def checked(cls, grid: Grid, plus_group: bool, **given: Any) -> Self:
        return cls({name: _checked(grid, plus_group, name, x) for name, x in given.items()})

    def biomass(self, N: Floats) -> Floats:
        """Σ N weight"""
        return _total(N, self.tables["weight"])

    def SSB(self, N: Floats, F: Floats, M: Floats) -> Floats:
        """Σ N weight maturity exp(-F_before_spawning F - M_before_spawning M)"""
        fished, natural = (self.tables.get(f"{x}_before_spawning", 0.0) for x in "FM")
        before = np.where(fished == 0, 0, fished * F) + natural * M
        mature = self.tables.get("maturity", 1.0)
        spawning = self.tables["weight"] * mature * np.exp(-before)
        return _total(N, np.where(mature == 0, 0, spawning))


def _total(N: Floats, each: Floats) -> Floats:
    return np.asarray(np.where(each == 0, 0, N * each).sum(axis=-1))


def _checked(grid: Grid, plus_group: bool, name: str, values: Any) -> Floats:
    if values is None:
        raise InputError(f"{name} is None: the stock has none. Give it by age, or as a table.")
    (array,) = grid.lay_out(plus_group, **{name: (values, TABLE)})
    most = np.inf if name.endswith("weight") else 1
    if (bad := (array < 0) | (array > most)).any():
        place = grid.place(int(bad.argmax()) % (grid.years.size * grid.ages.size))
        raise InputError(
            f"{name} at age {place} is {array[bad][0]:g}. Give {range_from_zero(most)}."
            + " If it is in per cent, divide it by 100." * bool(most == 1 < array[bad][0])
        )
    return array
