"""A printed table's cells beside those of a computed one, and the doubts about them all."""

from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.claims import BOUNDS, LOOSE, Claim, is_loose
from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass.papers._rounding import Span
from yearclass.papers._table_step import reach_of

Key = tuple[str, str]


def cells_of(name: str, table: Any) -> dict[tuple[str, str], Any]:
    """By column and row as text, since a label may be "3" in one table and 3 in the other."""
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise InputError(
            f"{name} is a {type(table).__name__}. Give a DataFrame or a Series, whose labels name "
            "the cells. Read a printed table with dtype=str, which keeps its trailing zeros."
        )
    frame = table if isinstance(table, pd.DataFrame) else table.to_frame(table.name or "")
    cells = {(str(j), str(i)): x for j, column in frame.items() for i, x in column.items()}
    if len(cells) < frame.size:
        raise InputError(f"The {name} table has a label twice. Give each row and column its own.")
    return cells


def cells_like(printed: Any, name: str, table: Any) -> dict[Key, Any]:
    """Its cells. Two Series are one column, whatever their names."""
    cells = cells_of(name, table)
    if isinstance(printed, pd.Series) and isinstance(table, pd.Series):
        return {(str(printed.name or ""), row): x for (_, row), x in cells.items()}
    return cells


def require_cells(name: str, items: dict[Key, str], cells: dict[Key, Any]) -> None:
    if absent := [item for cell, item in items.items() if cell not in cells]:
        raise InputError(
            f"The {name} has no cell for {absent[0]}. Give it the printed table's labels, with NaN "
            "where the paper lacks the data."
        )


def spans_of(
    source: str, printed: Any, step: Any, items: dict[Key, str]
) -> tuple[dict[Key, Span], set[Key]]:
    """What the step allows in each cell, and the cells where that cannot be trusted."""
    reach = reach_of(source, step[0], step[1:])
    table = reach.table
    if not isinstance(table, pd.DataFrame | pd.Series):
        if np.shape(table) != printed.shape:
            raise InputError(f"The step of {source} must return a table with the printed labels.")
        table = printed
    numbered = type(table)(np.arange(table.size).reshape(table.shape), *table.axes[:1])
    numbered = numbered.set_axis(table.axes[-1], axis=table.ndim - 1)
    places = cells_like(
        printed, "step's", numbered if table.ndim > 1 else numbered.rename(table.name)
    )
    require_cells(f"table that the step of {source} returns", items, places)
    basis = "The rounding of its printed inputs"
    spans = {
        cell: Span(reach.value[i], reach.low[i], reach.high[i], basis)
        for cell, i in places.items()
        if np.isfinite(reach.value[i])
    }
    return spans, {cell for cell, i in places.items() if reach.unsure[i]}


def warn_of_table(source: str, claims: list[Claim], unsure: list[Claim]) -> None:
    beyond = [
        x
        for x in claims
        if x.verdict == "rounding" and x._allowed and x.computed is not None
        if not Span(x.computed, *x._allowed).meets(x.computed, x.computed)
    ]
    copied = [
        x
        for x in claims
        if x.verdict == "matches" and x._allowed and x.printed[0] not in BOUNDS
        if (span := Span.of(x.printed)).value == x.computed != 0
        if np.allclose(x._allowed, (span.low, span.high), rtol=1e-12, atol=0)
    ]
    for found, kind, text in [
        (copied, "copied-cells", "the step only hands back the printed number, so leave them out"),
        (
            list(filter(is_loose, claims)),
            "wide-allowance",
            f'rounding allows over {LOOSE:.0%} either way, so "rounding" proves little',
        ),
        (unsure, "unsure-allowance", "the step bends or fails, so its range may be wrong"),
        (beyond, "operand-beyond-rounding", "your computed value is beyond the step's reach"),
    ]:
        if found:
            warn(
                f"In {len(found)} cell(s) of {source}, such as {found[0].item}, {text}.",
                kind,
                source,
            )
