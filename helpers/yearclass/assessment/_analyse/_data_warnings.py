"""Zeros, gaps and changes of unit in a stock's data that are large enough to change its results."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.errors import as_ranges
from yearclass._core.grid import TABLE, catch_grid
from yearclass._core.values import as_floats
from yearclass.files._stock_data import BIOLOGY, Stock
from yearclass.files.lowestoft import Fleet
from yearclass.methods.vpa_matrix import MatrixResult, hang_on_borrowed_F

_COMMON_SHARE = 0.01
_MATERIAL = 0.1
# Factors that nature does not give. Catches and indices do rise and fall a hundredfold.
_NEW_UNIT_OF_NUMBERS, _NEW_UNIT_OF_BIOLOGY = 200, 7


def data_warnings(
    stock: Stock, fit: MatrixResult, summary: pd.DataFrame, ages: tuple[int, int], oldest: Any
) -> Iterator[str]:
    plus_group, grid = bool(oldest["plus_group"]), catch_grid(fit.table("C"))[0]
    biology = {
        name: grid.frame(grid.lay_out(plus_group, **{name: (values, TABLE)})[0], None)
        for name in ("weight", "maturity", "F_before_spawning", "M_before_spawning")
        if "biomass" in summary and (values := getattr(stock, name)) is not None
    }
    C, N = (fit.table(name).loc[summary.index] for name in "CN")
    counted = N.notna().all(axis="columns")
    for name in ("biomass", "SSB"):
        if name in summary and (lacking := summary[name].isna() & counted).any():
            years = summary.index[lacking]
            gaps = {table: x.loc[years].isna() for table, x in biology.items()}
            blank = [f"{table} {_place(x)}" for table, x in gaps.items() if x.any(axis=None)]
            yield (
                f"There is no {name} in {as_ranges(years)}, because the biology has gaps there: "
                f"{'; '.join(blank)}. Fill them in, with 0 where that is meant."
            )
    if not counted.iloc[-1] and summary.iloc[-1].isna().any():
        yield f"Some results for the last year are unknown, for lack of catch. {gaps_in(summary)}"

    moves = grid.frame(hang_on_borrowed_F(fit.C, fit.M, **oldest), None).loc[summary.index]
    if (hanging := moves.loc[:, ages[0] : ages[1]].mean(axis="columns") > _MATERIAL).any():
        yield (
            f"The results for {as_ranges(summary.index[hanging])} rest on an F borrowed from a "
            "later year, across a gap in the catch. They are far out if F was different "
            "then."
        )

    shares = C.div(C.sum(axis="columns"), axis="index")
    matters = (shares.median() > _COMMON_SHARE) & plus_group & (C.columns == C.columns[-1])
    matters |= (fit.ages >= ages[0]) & (fit.ages <= ages[1])
    if (zeros := (shares == 0) & matters).any(axis=None):
        yield (
            f"The catch is 0 {_place(zeros)}, though that age is usually common. Mean F counts a "
            "zero as no fishing, and a plus group as no fish. If it was only not sampled, put in "
            "an estimate."
        )
    if (weight := biology.get("weight")) is not None:
        usual = N * weight.where(weight > 0).mean()
        lost = usual.where(weight.loc[summary.index] == 0, 0)
        material = lost.sum(axis="columns") > 5 * _COMMON_SHARE * usual.sum(axis="columns")
        if material.any():
            yield (
                f"The stock weight is 0 {_place(lost[material] > 0)}, so those fish add nothing to "
                "biomass or SSB. If they were not weighed, put in a usual weight."
            )


def changes_of_unit(stock: Stock, catch: pd.DataFrame, M: pd.DataFrame) -> Iterator[str]:
    """Years in which most ages of a table stand far above or below that age's usual value."""
    biology = {name: getattr(stock, name) for name in BIOLOGY if "spawning" not in name} | {"M": M}
    surveys = {name: x.index if isinstance(x, Fleet) else x for name, x in stock.fleets.items()}
    for factor, tables in [
        (_NEW_UNIT_OF_NUMBERS, {"The catch": catch, **surveys}),
        (_NEW_UNIT_OF_BIOLOGY, biology),
    ]:
        for name, table in tables.items():
            if np.ndim(table) != 2:
                continue
            labels = table.index if isinstance(table, pd.DataFrame) else catch.index
            values = pd.DataFrame(as_floats(name, table), labels[: len(table)])
            logs = values.where(values > 0).map(np.log)
            if factor == _NEW_UNIT_OF_NUMBERS:  # one or two year classes may fail altogether
                logs = logs.dropna(thresh=3)
            level = (
                (logs - logs.quantile(0.5, interpolation="lower")).median(axis="columns").dropna()
            )
            odd = level[level.abs() > np.log(factor)]
            # A collapse or a recovery takes years, and a change of unit takes one.
            if odd.size and level.diff().abs().max() > np.log(factor):
                years = (
                    as_ranges(odd.index)
                    if odd.index.dtype.kind == "i"
                    else ", ".join(map(str, odd.index))
                )
                yield (
                    f"{name} in {years} is about {np.exp(odd.abs().median()):,.0f} times as "
                    f"{'high' if odd.median() > 0 else 'low'} as in other years. Check that the "
                    "whole table is in one unit."
                )


def gaps_in(summary: pd.DataFrame) -> str:
    holes = {name: summary.index[summary[name].isna()] for name in summary}
    listed = [f"{name} in {as_ranges(years)}" for name, years in holes.items() if len(years)]
    return f"The data give no {'; no '.join(listed)}." if listed else ""


def _place(cells: pd.DataFrame) -> str:
    years, ages = np.nonzero(cells.to_numpy())
    return f"at age {as_ranges(cells.columns[ages])} in {as_ranges(cells.index[years])}"
