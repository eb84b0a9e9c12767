"""The result of a whole-matrix VPA, and the summaries that an assessment draws from it."""

from dataclasses import dataclass
from html import escape

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from yearclass._core.errors import InputError
from yearclass._core.grid import Grid
from yearclass._core.results import ResultByReplicate
from yearclass._core.values import Floats, common_shape, position_of
from yearclass.methods.vpa_matrix._biology import Biology


@dataclass(frozen=True, eq=False, repr=False)
class MatrixResult(ResultByReplicate):
    """Shaped [..., year, age]: `N` at the start of the year and the catch `C`, in one unit, and
    `F`, `M` and `Z` per year. `notes` say what was done. A NaN cell makes its year's biomass NaN.
    """

    N: Floats
    F: Floats
    C: Floats
    M: Floats
    notes: tuple[str, ...]
    _grid: Grid
    _plus_group: bool

    _columns = ("C", "M", "F", "N")

    @property
    def years(self) -> NDArray[np.int64]:
        return self._grid.years.copy()

    @property
    def ages(self) -> NDArray[np.int64]:
        return self._grid.ages.copy()

    @property
    def Z(self) -> Floats:
        return self.F + self.M

    @property
    def recruits(self) -> Floats:
        """N at the first age, by year."""
        return self.N[..., 0]

    def mean_F(self, youngest: int, oldest: int) -> Floats:
        """The plain mean of F over those ages, by year."""
        first, last = (
            position_of(name, age, self.ages, "Choose one of them.")
            for name, age in [("youngest", youngest), ("oldest", oldest)]
        )
        if first > last:
            raise InputError(
                f"The ages to average run from {youngest} to {oldest}. Put the youngest first."
            )
        return np.asarray(self.F[..., first : last + 1].mean(axis=-1))

    def biomass(self, weight: ArrayLike) -> Floats:
        """At the start of each year, in the unit of N times that of `weight`."""
        return self._biology(weight=weight).biomass(self.N)

    def SSB(
        self,
        weight: ArrayLike,
        maturity: ArrayLike,
        *,
        F_before_spawning: ArrayLike = 0.0,
        M_before_spawning: ArrayLike = 0.0,
    ) -> Floats:
        """Spawning biomass by year, after those shares of the year's F and M have acted."""
        shares = {"F_before_spawning": F_before_spawning, "M_before_spawning": M_before_spawning}
        return self._biology(**shares, maturity=maturity, weight=weight).SSB(self.N, self.F, self.M)

    def table(self, name: str) -> pd.DataFrame:
        """ "N", "F", "Z", "M" or "C", with years down and ages across."""
        if name not in (*self._columns, "Z") or self.N.ndim > 2:
            raise InputError(
                f'Choose "N", "F", "Z", "M" or "C" (not {name!r}) of a run without replicates.'
            )
        plus_age = int(self.ages[-1]) if self._plus_group else None
        return self._grid.frame(getattr(self, name), plus_age)

    def _biology(self, **given: ArrayLike) -> Biology:
        biology = Biology.checked(self._grid, self._plus_group, **given)
        shapes = {name: x.shape[:-2] for name, x in biology.tables.items()}
        common_shape({"the run": self.N.shape[:-2], **shapes})
        return biology

    def _inner_axes(self) -> dict[str, list[int]]:
        return {"year": self.years.tolist(), "age": self.ages.tolist()}

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *self.notes])

    def _repr_html_(self) -> str:
        return super()._repr_html_() + "".join(f"<p>{escape(note)}</p>" for note in self.notes)
