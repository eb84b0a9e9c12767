"""Panels for the tables that `yearclass.Sensitivity` returns."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from yearclass.views._heat_map import HeatMap
from yearclass.views._marks import Bars, Points
from yearclass.views._panel import Panel


def tornado(
    table: pd.DataFrame, title: str, x: str, names: Mapping[str, str] | None = None
) -> Panel:
    """For `one_at_a_time`. `x` labels the result, and `names` may reword the inputs."""
    table = table.iloc[::-1]
    rows, usual = (
        np.arange(len(table)),
        table["at_usual"].fillna(table[["at_low", "at_high"]].median(axis=None)),
    )
    marks = [
        Bars(
            rows + shift,
            table[f"at_{end}"] - usual,
            f"{end} end",
            bottom=usual,
            width=0.36,
            horizontal=True,
            color=color,
        )
        for end, shift, color in [("low", 0.18, "blue"), ("high", -0.18, "orange")]
    ]
    failed = np.concatenate(
        [(rows + shift)[table[end].isna()] for end, shift in [("at_low", 0.18), ("at_high", -0.18)]]
    )
    crosses = [Points(usual.iloc[0], failed, "infeasible", color="black")] if failed.size else []
    labels = [
        f"{(names or {}).get(str(name), name)}\n{_span(row['low'], row['high'])}"
        for name, row in table.iterrows()
    ]
    return Panel(title, [*marks, *crosses], x=x, y="", y_names=labels)


def _span(low: float, high: float) -> str:
    """A distribution's quantiles have more digits than a label has room for."""
    decimals = 2 - int(np.floor(np.log10(high - low))) if high > low else 12
    return f"{round(low, decimals):.12g} to {round(high, decimals):.12g}"


def two_way_map(
    table: pd.DataFrame,
    title: str,
    label: str,
    names: Mapping[str, str] | None = None,
    *,
    log: bool = False,
) -> Panel:
    """For `two_way`. Infeasible settings are hatched."""
    x, y = (
        (names or {}).get(str(axis.name), str(axis.name)) for axis in (table.columns, table.index)
    )
    return Panel(title, [HeatMap(table.columns, table.index, table, label, log=log)], x=x, y=y)


def variance_shares(
    table: pd.DataFrame, title: str, names: Mapping[str, str] | None = None
) -> Panel:
    """For `sobol`."""
    table, rows = table.sort_values("total"), np.arange(len(table))
    marks = [
        Bars(rows + shift, 100 * table[column], label, width=0.36, horizontal=True, color=color)
        for column, label, shift, color in [
            ("alone", "alone", 0.18, "blue"),
            ("total", "with interactions", -0.18, "orange"),
        ]
    ]
    labels = [(names or {}).get(name, name) for name in table.index]
    return Panel(
        title, marks, x="Share of the variance (%)", y="", x_range=(-2, 102), y_names=labels
    )
