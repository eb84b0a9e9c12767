"""What both models report of a stock, year by year."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.errors import InputError
from yearclass._core.options import argument
from yearclass._core.values import Flags, Floats, position_of
from yearclass.assessment._analyse import _choices as choices
from yearclass.methods.vpa_matrix import Biology, MatrixResult


def reported_ages(given: Any, fit: MatrixResult, plus_group: bool) -> tuple[tuple[int, int], str]:
    """The ages of mean F, and how they were chosen."""
    if given is None:
        ages, source = choices.usual_ages(fit, plus_group), "as the fishing pattern suggests"
    elif np.shape(given) != (2,):
        raise InputError(f"mean_F_ages is {given!r:.60}. Give the youngest and oldest, as (2, 4).")
    else:
        for age in given:
            position_of(
                f"An age of {argument('mean_F_ages')}", age, fit.ages, "Choose one of them."
            )
        fit.mean_F(*given)  # for its errors
        ages, source = (int(given[0]), int(given[1])), "as chosen"
    return ages, f"over ages {ages[0]} to {ages[1]}, {source}"


@dataclass(frozen=True)
class Quantities:
    """For any run on the years and ages of `biology`."""

    biology: Biology
    ages: tuple[int, int]
    uncountable: Flags | bool = False  # by age

    def __call__(self, fit: MatrixResult) -> dict[str, Floats]:
        if np.any(self.uncountable):
            N, F = (np.where(self.uncountable, np.nan, x) for x in (fit.N, fit.F))
            fit = replace(fit, N=N, F=F)
        found = {"recruits": fit.recruits, "mean_F": fit.mean_F(*self.ages)}
        if "weight" in self.biology.tables:
            found["biomass"] = self.biology.biomass(fit.N)
        if "maturity" in self.biology.tables:
            found["SSB"] = self.biology.SSB(fit.N, fit.F, fit.M)
        return found


def by_year(fit: MatrixResult, columns: dict[str, Floats]) -> pd.DataFrame:
    """Up to the last catch."""
    caught = (fit.C > 0).reshape(-1, *fit.C.shape[-2:]).any(axis=(0, 2))
    count = np.flatnonzero(caught)[-1] + 1
    years = pd.Index(fit.years[:count], name="year")
    return pd.DataFrame({name: x[:count] for name, x in columns.items()}, years)
