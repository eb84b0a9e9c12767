"""What lies ahead of a fitted stock, if it goes on as lately: reference points and a forecast.

With s the fishing pattern and f a coming year's mean F, so that F = f s and Z = F + M:

    N[y + 1, a + 1] = N[y, a] exp(-Z[y, a]), and a plus group keeps its own survivors too
    N[y + 1, first age] = the geometric mean of the last ten years' recruits
    catch[y] = Σ N F / Z (1 - exp(-Z)) weight in the catch
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yearclass._core.doubts import collected_warnings
from yearclass._core.errors import InputError
from yearclass._core.grid import TABLE
from yearclass._core.ranges import as_ranges
from yearclass._core.values import Floats, as_floats
from yearclass.assessment._door._checked_stock import CheckedStock
from yearclass.equations.catch_equation import fraction_caught
from yearclass.methods.per_recruit import PerRecruitResult, per_recruit
from yearclass.methods.vpa_matrix import Biology, MatrixResult

NO_ADVICE = "This is arithmetic on an assessment, and no official advice."
_RECENT_YEARS, _RECRUIT_YEARS = 3, 10
_HIGHEST_F = 5
_SHARES = ("F_before_spawning", "M_before_spawning")


@dataclass(frozen=True, eq=False)
class Outlook:
    """For either model's `fit`. `ages` are those of mean F."""

    checked: CheckedStock
    fit: MatrixResult
    ages: tuple[int, int]

    @cached_property
    def per_recruit(self) -> PerRecruitResult:
        recent = self._recent
        shares: Any = {name: recent[name] for name in _SHARES if name in recent}
        return per_recruit(
            np.linspace(0, 1.5, 76),
            recent["M"],
            recent["pattern"],
            recent["catch_weight"],
            recent.get("maturity", 1),
            stock_weight=recent["weight"],
            plus_group=self.checked.plus_group,
            first_age=int(self.fit.ages[0]),
            **shares,
        )

    @cached_property
    def reference_points(self) -> dict[str, float]:
        with collected_warnings():  # they would only say that a point is NaN
            curve = self.per_recruit
            points = {"F0.1": curve.F01, "Fmax": curve.Fmax}
            return points | ({"F40%": curve.F_at_SPR(40)} if "maturity" in self._recent else {})

    def forecast(self, F: ArrayLike) -> pd.DataFrame:
        mean_F = np.atleast_1d(as_floats("F", F))
        if mean_F.ndim > 1 or not mean_F.size or not ((mean_F >= 0) & (mean_F <= _HIGHEST_F)).all():
            raise InputError(
                f"F is {F!r:.60}. Give a list with the mean F of each coming year, as a rate per "
                f"year from 0 to {_HIGHEST_F}, such as [0.4, 0.33]."
            )
        return self._projected(mean_F)

    def options(self) -> pd.DataFrame:
        """Next year's catch at four values of mean F, and the SSB that each leaves."""
        points = {x: F for x, F in self.reference_points.items() if x != "Fmax"}
        last_F = self.fit.mean_F(*self.ages)[self._last]
        rows = {}
        for name, F in {"no fishing": 0.0, **points, "last F": last_F}.items():
            years = self._projected(np.array([F]))
            rows[name] = {**years.iloc[0], "SSB": years["SSB"].iloc[1]}
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("option")
        return table.drop(columns="SSB_from_recruits")

    def catch_at_F01(self) -> float:
        """NaN if the data do not allow it."""
        try:
            return float(
                self._projected(np.array([self.reference_points["F0.1"]]))["catch"].iloc[0]
            )
        except InputError:
            return np.nan

    @property
    def assumptions(self) -> str:
        stock = self.checked.stock
        return (
            f"Recruits are assumed to be the geometric mean of the last {_RECRUIT_YEARS} years. "
            f"The fishing pattern, M and the biology are the means of the last {_RECENT_YEARS}."
            + " With no weights in the catch, those in the stock are used."
            * (stock.catch_weight is None)
        )

    def _projected(self, mean_F: Floats) -> pd.DataFrame:
        recent = self._recent
        # The row of the SSB that is left needs an F too, if some fishing comes before spawning.
        F = np.outer(np.append(mean_F, mean_F[-1]), recent["pattern"])
        N = [self._a_year_on(self._last_N, np.nan_to_num(self.fit.Z[self._last]))]
        for F_at_age in F[:-1]:
            N.append(self._a_year_on(N[-1], F_at_age + recent["M"]))
        parts = np.stack(N, axis=1)  # [counted or assumed, year, age]
        catch = (parts * fraction_caught(F, recent["M"]) * recent["catch_weight"]).sum(axis=-1)
        catch[:, -1] = np.nan
        SSB = Biology(recent).SSB(parts, F, recent["M"])
        if "maturity" not in self.checked.biology.tables:
            SSB[:] = np.nan
        columns = {"mean_F": np.append(mean_F, np.nan), "catch": catch.sum(0), "SSB": SSB.sum(0)}
        for name, (counted, assumed) in {"catch": catch, "SSB": SSB}.items():
            columns[f"{name}_from_recruits"] = assumed / np.where(
                assumed == 0, 1, counted + assumed
            )
        first = self.checked.last_year + 1
        table = pd.DataFrame(columns, pd.RangeIndex(first, first + len(F), name="year"))
        table.attrs["note"] = f"{NO_ADVICE} {self.assumptions}"
        return table

    def _a_year_on(self, N: Floats, Z: Floats) -> Floats:
        """For N [counted or assumed, age]."""
        left = N * np.exp(-Z)
        older = np.column_stack([[0, self._recruits], left[:, :-1]])
        older[:, -1] += left[:, -1] * self.checked.plus_group
        return older

    @cached_property
    def _last_N(self) -> Floats:
        """[counted or assumed, age]. Young fish that were not yet caught are assumed too."""
        N, M = self.fit.N[self._last], self.fit.M[self._last]
        uncaught = np.logical_and.accumulate(np.isnan(N) & (self.fit.C[self._last] == 0))
        if (unknown := self.fit.ages[np.isnan(N + self.fit.Z[self._last]) & ~uncaught]).size:
            raise InputError(
                f"A forecast needs N and F at every age in {self.checked.last_year}, and they are "
                f"unknown at age {as_ranges(unknown)}. Fill in the catch there, or pool old ages."
            )
        usual = self._recruits * np.exp(M - np.cumsum(M))
        return np.array([np.where(uncaught, 0, N), np.where(uncaught, usual, 0)])

    @cached_property
    def _recruits(self) -> float:
        recruits = self.fit.recruits[: self._last + 1][-_RECRUIT_YEARS:]
        if not (recruits > 0).any():
            raise InputError(
                f"A forecast needs the recruits of one of the last {_RECRUIT_YEARS} years, and all "
                f"are unknown. Give the catch at age {self.fit.ages[0]}, or leave that age out."
            )
        return float(np.exp(np.log(recruits[recruits > 0]).mean()))

    @property
    def _last(self) -> int:
        return self.checked.last_year - int(self.fit.years[0])

    @cached_property
    def _recent(self) -> dict[str, Floats]:
        """By age. A gap, or a weight or catch of 0, takes the value of the year before."""
        stock, fit = self.checked.stock, self.fit
        if not (weights := [x for x in (stock.catch_weight, stock.weight) if x is not None]):
            raise InputError("It needs weights at age. Give the stock a weight or a catch_weight.")
        given = {name: getattr(stock, name) for name in ("maturity", *_SHARES)}
        given |= {"catch_weight": weights[0], "weight": weights[-1]}
        tables = {"M": fit.M, "pattern": np.where(fit.C > 0, fit.F, np.nan)}
        with collected_warnings():  # the door has remarked on their labels
            for name, values in given.items():
                if values is not None:
                    (table,) = self.checked.grid.lay_out(True, **{name: (values, TABLE)})
                    tables[name] = np.where(table > 0, table, np.nan) if "weight" in name else table
        recent = {name: _lately(table[: self._last + 1]) for name, table in tables.items()}
        reported = (fit.ages >= self.ages[0]) & (fit.ages <= self.ages[1])
        if not (level := recent["pattern"][reported].mean()) > 0:
            raise InputError("It needs an F above 0 at the ages of mean F. Choose other ages.")
        return recent | {"pattern": recent["pattern"] / level}


def _lately(table: Floats) -> Floats:
    return pd.DataFrame(table).ffill().tail(_RECENT_YEARS).mean().ffill().fillna(0).to_numpy(float)
