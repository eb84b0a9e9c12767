"""Panels for the tables that `yearclass.Sensitivity` returns."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yearclass.views._heat_map import HeatMap
from yearclass.views._marks import Bars, Points
from yearclass.views._panel import Panel


def tornado(
    table: pd.DataFrame, title: str, x: str, names: Mapping[str, str] | None = None
) -> Panel:
    """For `one_at_a_time`. `x` labels the result, and `names` may reword the inputs."""
    table = table.iloc[::-1]
    rows = np.arange(len(table))
    usual = table["at_usual"].fillna(table[["at_low", "at_high"]].median(axis=None))
    marks, failed_rows = [], []
    for end, shift, color in [("low", 0.18, "blue"), ("high", -0.18, "orange")]:
        result = table[f"at_{end}"]
        marks.append(_paired_bars(rows + shift, result - usual, f"{end} end", color, usual))
        failed_rows.append(rows[result.isna()] + shift)
    failed = np.concatenate(failed_rows)
    crosses = [Points(usual.iloc[0], failed, "infeasible", color="black")] if failed.size else []
    labels = [
        f"{(names or {}).get(str(name), name)}\n{_span(row['low'], row['high'])}"
        for name, row in table.iterrows()
    ]
    return Panel(title, [*marks, *crosses], x=x, y="", y_names=labels)


def _paired_bars(
    rows: ArrayLike, lengths: ArrayLike, label: str, color: str, start: ArrayLike = 0.0
) -> Bars:
    return Bars(rows, lengths, label, bottom=start, width=0.36, horizontal=True, color=color)


def _span(low: float, high: float) -> str:
    """A distribution's quantiles have more digits than a label has room for."""
    decimals = 2 - int(np.floor(np.log10(high - low))) if high > low else 12
    # An end that is small beside the other keeps two digits of its own.
    ends = (round(x, max(decimals, 1 - int(np.floor(np.log10(abs(x) or 1))))) for x in (low, high))
    return " to ".join(f"{x:.12g}" for x in ends)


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
    (across, x_names), (down, y_names) = _positions(table.columns), _positions(table.index)
    colours = HeatMap(across, down, table, label, log=log)
    return Panel(title, [colours], x=x, y=y, x_names=x_names, y_names=y_names)


def _positions(axis: pd.Index) -> tuple[ArrayLike, list[str]]:
    """A few whole numbers are named, so that no tick falls between them."""
    if axis.dtype.kind == "i" and len(axis) <= 8:
        return np.arange(len(axis)), [str(x) for x in axis]
    return axis, []


def variance_shares(
    table: pd.DataFrame, title: str, names: Mapping[str, str] | None = None
) -> Panel:
    """For `sobol`."""
    table, rows = table.sort_values("total"), np.arange(len(table))
    marks = [
        _paired_bars(rows + 0.18, 100 * table["alone"], "alone", "blue"),
        _paired_bars(rows - 0.18, 100 * table["total"], "with interactions", "orange"),
    ]
    labels = [(names or {}).get(name, name) for name in table.index]
    return Panel(
        title, marks, x="Share of the variance (%)", y="", x_range=(-2, 102), y_names=labels
    )
