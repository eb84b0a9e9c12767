"""Zeros, gaps and changes of unit in a stock's data that could change its results."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.doubts import Doubt
from yearclass._core.grid import TABLE, catch_grid
from yearclass._core.ranges import as_ranges
from yearclass._core.values import as_floats
from yearclass.files._stock_data import Stock
from yearclass.files.lowestoft import Fleet
from yearclass.methods.vpa_matrix import MatrixResult, hang_on_borrowed_F

_COMMON_SHARE = 0.01
_MATERIAL = 0.1
# Factors that nature seldom gives. Catches do fall a hundredfold, and one year class may fail.
_OF_BIOLOGY, _OF_ONE_WEIGHT, _OF_NUMBERS, _OF_FEW_AGES = np.log([7, 100, 200, 500])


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
            yield Doubt.of(
                9 if name == "SSB" and lacking.iloc[-1] else 1,
                f"There is no {name} in {as_ranges(years)}, because the biology has gaps there: "
                f"{'; '.join(blank)}. Fill them in, with 0 where that is meant.",
            )
    if not counted.iloc[-1] and summary.iloc[-1].isna().any():
        yield Doubt.of(
            9 if summary.filter(["SSB", "mean_F"]).iloc[-1].isna().any() else 1,
            f"Some results for the last year are unknown, for lack of catch. {gaps_in(summary)}",
        )

    moves = grid.frame(hang_on_borrowed_F(fit.C, fit.M, **oldest), None).loc[summary.index]
    if (hanging := moves.loc[:, ages[0] : ages[1]].mean(axis="columns") > _MATERIAL).any():
        yield Doubt.of(
            2,
            f"The results for {as_ranges(summary.index[hanging])} rest on an F borrowed from a "
            "later year, across a gap in the catch. They are far out if F was different "
            "then.",
        )

    shares = C.div(C.sum(axis="columns"), axis="index")
    matters = (shares.median() > _COMMON_SHARE) & plus_group & (C.columns == C.columns[-1])
    matters |= (fit.ages >= ages[0]) & (fit.ages <= ages[1])
    if (zeros := (shares == 0) & matters).any(axis=None):
        yield Doubt.of(
            1,
            f"The catch is 0 {_place(zeros)}, though that age is usually common. Mean F "
            "counts a zero as no fishing, and a plus group as no fish. If it was only not "
            "sampled, put in an estimate.",
        )
    if (weight := biology.get("weight")) is not None:
        usual = N * weight.where(weight > 0).mean()
        lost = usual.where(weight.loc[summary.index] == 0, 0)
        material = lost.sum(axis="columns") > 5 * _COMMON_SHARE * usual.sum(axis="columns")
        if material.any():
            yield Doubt.of(
                5,
                f"The stock weight is 0 {_place(lost[material] > 0)}, so those fish add nothing to "
                "biomass or SSB. If they were not weighed, put in a usual weight.",
            )


def gaps_in(summary: pd.DataFrame) -> str:
    holes = {name: summary.index[summary[name].isna()] for name in summary}
    listed = [f"{name} in {as_ranges(years)}" for name, years in holes.items() if len(years)]
    return f"The data give no {'; no '.join(listed)}." if listed else ""


def _place(cells: pd.DataFrame) -> str:
    years, ages = np.nonzero(cells.to_numpy())
    return f"at age {as_ranges(cells.columns[ages])} in {as_ranges(cells.index[years])}"


def changes_of_unit(stock: Stock, catch: pd.DataFrame, M: pd.DataFrame) -> Iterator[str]:
    weights = {"weight": stock.weight, "catch_weight": stock.catch_weight}
    biology = {**weights, "maturity": stock.maturity, "M": M}
    surveys = [(name, x.index if isinstance(x, Fleet) else x) for name, x in stock.fleets.items()]
    for name, table in [("The catch", catch), *surveys, *biology.items()]:
        if table is None or not np.ndim(table):
            continue
        values = pd.DataFrame(np.atleast_2d(as_floats(name, table)))
        values.index = (table if isinstance(table, pd.DataFrame) else catch).index[: len(values)]
        logs = values.where(values > 0).map(np.log)
        usual = logs.quantile(0.5, interpolation="lower")
        limit = (
            _OF_BIOLOGY if name in biology else _OF_NUMBERS if usual.count() > 2 else _OF_FEW_AGES
        )
        level = (logs - usual).median(axis="columns").dropna()
        # A collapse or a recovery takes years, and a change of unit takes one.
        odd = level[(level.abs() > limit) & (level.diff().abs().max() > limit)]
        if odd.empty and name in weights:
            cells = (logs - usual).stack()
            odd = cells[cells.abs() > _OF_ONE_WEIGHT].droplevel(1)
            if (usual.dropna().diff().iloc[2:].abs() > _OF_ONE_WEIGHT).any():  # larvae may grow so
                yield f"{name} changes a hundredfold from one age to the next. Check its unit."
        if odd.size:
            yield (
                f"{name} in {_years(odd.index)} is about {np.exp(odd.abs().median()):,.0f} times "
                f"as {'high' if odd.median() > 0 else 'low'} as in other years, at some ages or "
                "all. Unless that is real, put the whole table in one unit."
            )


def _years(labels: Any) -> str:
    return as_ranges(labels) if labels.dtype.kind == "i" else ", ".join(map(str, labels.unique()))
