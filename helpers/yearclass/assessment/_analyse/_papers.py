"""The papers' methods on a whole stock, each in a table beside the VPA's answer."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.errors import InputError
from yearclass._core.grid import catch_grid
from yearclass.assessment._analyse._choices import fished_F
from yearclass.files._stock_data import Stock
from yearclass.methods.apparent_z import correct_apparent_z
from yearclass.methods.centrifugal import centrifugal
from yearclass.methods.vpa_matrix import MatrixResult
from yearclass.methods.weighted_z import weighted_z
from yearclass.methods.year_classes import by_year_class
from yearclass.methods.z_on_effort import z_on_effort

_FEWEST_YEARS = 3


class Papers:
    """Each method returns a table whose `attrs["note"]` says what it rests on, or raises an
    InputError that says what the data lack."""

    def __init__(
        self, stock: Stock, fit: MatrixResult, plus_group: bool, ages: tuple[int, int]
    ) -> None:
        self._stock, self._fit, self._ages = stock, fit, ages
        self._true_ages = fit.ages[: fit.ages.size - plus_group].tolist()
        self._catch = fit.table("C")[self._true_ages]
        self._effort = pd.Series(1.0, self._catch.index)
        self._steady = "With no effort given, it is assumed to be steady."
        if stock.effort is not None:
            grid = catch_grid(self._catch)[0]
            effort = pd.Series(grid.lay_out(True, effort=(stock.effort, ("year",)))[0], grid.years)
            effort = effort.rename_axis("year")
            self._effort, self._steady = effort.where(effort > 0), "Catches are divided by effort."

    def rikhter(self, *, from_surveys: bool = True) -> pd.DataFrame:
        source, index = self._longest_index(self._stock.fleets if from_surveys else {})
        ages = [age for age in range(self._ages[0], self._ages[1] + 1) if age + 1 in index]
        ages = [age for age in ages if age in index]
        first, second = index[ages].iloc[:-1], index[[age + 1 for age in ages]].iloc[1:]
        gaps = first.isna().to_numpy() | second.isna().to_numpy()
        pairs = (np.where(gaps, 0, x) for x in (first, second))
        Z = weighted_z(*pairs, first_age=ages[0], on_infeasible="nan")
        table = pd.DataFrame({"weighted": Z.Z_weighted, "unweighted": Z.Z_unweighted}, first.index)
        table["VPA"] = (fished_F(self._fit) + self._fit.table("M"))[ages].mean(axis="columns")
        return _noted(
            table,
            f"Z from ages {ages[0]} to {ages[-1]} in one year to the next, from {source}. An age "
            "with a zero or a gap is left out of its year's means. The method takes all these ages "
            "to be equally catchable. If the older are harder to catch, its Z is too high, and if "
            "they are easier, too low.",
        )

    def yamanaka(self) -> pd.DataFrame:
        effort = self._effort
        if self._stock.effort is None or effort.nunique() < 2:
            raise InputError("It needs a series of fishing effort that varies from year to year.")
        # Catch per effort is of the whole year, so its Z spans half of each of two years.
        Z = self.rikhter(from_surveys=False)["weighted"]
        table = pd.DataFrame({"effort": (effort + effort.shift(-1)) / 2, "Z": Z}).dropna()
        line = z_on_effort(table["Z"], table["effort"])
        table["fitted"] = table["Z"] - line.residuals
        low, high = line.interval("M")
        assumed = self._fit.table("M").mean().loc[self._ages[0] : self._ages[1]].mean()
        table.attrs["M"] = float(line.M)
        return _noted(
            table,
            f"The line estimates M as {line.M:.2f} per year (95%: {low:.2f} to {high:.2f}). The "
            f"VPA assumes {assumed:.2f} at these ages. Z is from the catch per effort, and an age "
            "that is not fully caught makes this M too low.",
        )

    def jones(self) -> pd.DataFrame:
        index = self._catch.div(self._effort, axis="index")
        logs = index.where(index > 0).map(np.log)
        apparent = (logs - logs.shift(-1).shift(-1, axis="columns")).iloc[:, :-1]
        # At an age that is seldom caught, the few years with a catch are not typical.
        enough = apparent.count() >= max(_FEWEST_YEARS, apparent.count().max() / 2)
        ages = enough.index[enough & ((enough & ~enough.shift(fill_value=False)).cumsum() == 1)]
        if ages.empty:
            raise InputError(
                f"It needs catches of the same fish in {_FEWEST_YEARS} pairs of years."
            )
        F, M = fished_F(self._fit).mean(), self._fit.table("M").mean()
        last = int(ages[-1]) + 1
        his = correct_apparent_z(
            apparent[ages].mean().to_numpy(), M[ages].to_numpy(), F[last], first_age=int(ages[0])
        )
        return _noted(
            his.to_frame().rename(columns={"F": "Jones"}).assign(VPA=F),
            f"Both are means over the years with a catch above 0 at that age. Jones starts from "
            f"the VPA's F at age {last}, so they must agree there. {self._steady}",
        )

    def borisov(self, start: int) -> pd.DataFrame:
        if start + 1 not in self._true_ages:
            raise InputError("It needs two ages that are not a plus group.")
        C, M, N = (by_year_class(self._fit.table(name)) for name in "CMN")

        def run(ages: list[int]) -> tuple[pd.Index, Any]:
            """On the year classes that were seen at all these ages."""
            born = C[ages].dropna().index
            first, second = (self._effort.reindex(born + start + i).to_numpy() for i in (0, 1))
            return born, centrifugal(
                C.loc[born, ages].to_numpy(),
                -np.expm1(-M.loc[born, ages].to_numpy()),
                start,
                first_age=ages[0],
                effort_ratio=second / first,
                on_infeasible="nan",
            )

        seen, his = run([start, start + 1])
        fails = f"Borisov's start fails for {his.n_infeasible} of {seen.size} year classes."
        if len(C[self._true_ages].dropna()):  # a start that works may yet leave too few fish
            born, whole = run(self._true_ages)
            fails += f" His whole method fails for {whole.n_infeasible} of the {born.size} that "
            fails += "were seen at every age."
        table = pd.DataFrame({"Borisov": his.N[:, 0], "VPA": N.loc[seen, start]}, seen)
        return _noted(
            table.assign(**{"why not": his.reason}),
            f"N at age {start}, from the catches at that age and the next. {fails} {self._steady}",
        )

    def _longest_index(self, fleets: Mapping[str, Any]) -> tuple[str, pd.DataFrame]:
        """The survey with most values at the ages reported, or else the catch."""
        wanted = [age for age in self._true_ages if self._ages[0] <= age <= self._ages[1] + 1]
        surveys = {}
        for name, fleet in fleets.items():
            table = getattr(fleet, "index", None) if hasattr(fleet, "timing") else fleet
            if isinstance(table, pd.DataFrame) and table.columns.isin(wanted).sum() > 1:
                grid, values = catch_grid(table, name=name)
                table = grid.frame(values, None)
                surveys[f"the index of {name}"] = table.loc[:, table.columns.isin(wanted)]
        if surveys:
            return max(surveys.items(), key=lambda item: item[1].count().sum())
        if len(wanted) < 2:
            raise InputError("It needs two ages that are not a plus group.")
        source = "the catch per effort" if self._stock.effort is not None else "the catch alone"
        return source, self._catch[wanted].div(self._effort, axis="index")


def _noted(table: pd.DataFrame, note: str) -> pd.DataFrame:
    table.attrs["note"] = note
    return table
