"""How far the rounding of its printed inputs can move each cell of a computed table.

Each printed input is moved by half a unit, up and down, one at a time. A result's range is

    from  its value + Σ falls  to  its value + Σ rises

That is a first-order bound: it is exact only where the result is linear in its inputs.
"""

import warnings
from collections.abc import Callable, Sequence
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from tqdm import tqdm

from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.lock import GLOBAL_SETTINGS
from yearclass._core.values import Flags, Floats, as_floats
from yearclass.papers._rounding import Span, is_blank, plain_digits, with_commas_settled

_MOST_SECONDS = 3600
_CURVED = 0.25  # as a share of the range


class Reach(NamedTuple):
    """`table` is what the step gives. The rest are its cells, flattened row by row."""

    table: Any
    value: Floats
    low: Floats
    high: Floats
    unsure: Flags  # where the bound cannot be trusted


class _Operand:
    """Text is printed and may move by `half`. All else is exact, and is passed as it is."""

    def __init__(self, name: str, given: Any) -> None:
        self._given = given
        cells = np.asarray(with_commas_settled(given), dtype=object)
        self.values, self.half = np.full(cells.shape, np.nan), np.zeros(cells.shape)
        self.is_printed = any(isinstance(x, str) for x in cells.flat)
        for at, cell in np.ndenumerate(cells) if self.is_printed else ():
            if is_blank(cell):
                continue
            axes = getattr(given, "axes", ())
            place = "".join(f", {axis[i]}" for axis, i in zip(axes, at, strict=False))
            if isinstance(cell, str):
                span = Span.of(plain_digits(name + place, cell))
                self.values[at], self.half[at] = span.value, span.high - span.value
            else:
                self.values[at] = as_floats(name + place, cell)
        moved = self.values[self.half > 0]
        if moved.size > 1 and moved.min() >= 0 and moved.max() == 1:
            warn(
                f"{name} seems to hold shares. Its printed 0s and 1s may move like other numbers, "
                "which widens the allowance. If they are exact, give those cells as plain numbers.",
                "shares-moved",
                name,
            )

    def moved_by(self, shift: Floats | float = 0.0) -> Any:
        """A new copy, which the function is free to change."""
        if not self.is_printed:
            return self._given.copy() if hasattr(self._given, "copy") else self._given
        values = self.values + shift
        if isinstance(self._given, pd.DataFrame):
            return pd.DataFrame(values, self._given.index, self._given.columns)
        if isinstance(self._given, pd.Series):
            return pd.Series(values, self._given.index, name=self._given.name)
        return values


def reach_of(source: str, function: Callable[..., Any], given: Sequence[Any]) -> Reach:
    operands = [_Operand(f"Operand {i} of {source}", x) for i, x in enumerate(given, 1)]
    cells = [(i, at) for i, x in enumerate(operands) for at, half in np.ndenumerate(x.half) if half]
    if not cells:
        raise InputError(
            f"No operand of the step of {source} is printed text, so all would count as exact. "
            "Read the paper's tables with dtype=str, which keeps the digits as printed."
        )
    try:
        table = function(*(x.moved_by() for x in operands))
    except Exception as error:
        raise InputError(
            f"The step of {source} fails on its operands ({type(error).__name__}: {error}). It is "
            "given each table of text as numbers, with the same labels and NaN for a blank."
        ) from error
    value = as_floats(f"The result of the step of {source}", table).ravel()

    def change(shifts: dict[int, Floats]) -> Floats:
        """NaN where the function fails."""
        try:
            moved = function(*(x.moved_by(shifts.get(i, 0.0)) for i, x in enumerate(operands)))
            found = np.asarray(moved, dtype=float).ravel() - value
        except Exception:  # the reviewer did not ask for these inputs
            return np.full(value.size, np.nan)
        return np.where(np.isfinite(found), found, np.nan)

    with GLOBAL_SETTINGS, warnings.catch_warnings(action="ignore"):
        _check_time_and_noise(source, change, 2 * len(cells), value)
        return Reach(table, value, *_bounds(source, change, operands, cells, value))


def _check_time_and_noise(source: str, change: Any, runs: int, value: Floats) -> None:
    start = perf_counter()
    if (np.abs(change({})) > 1e-9 * np.abs(value)).any():
        raise InputError(
            f"The step of {source} gives another result each time, which would pass for rounding. "
            "Let it draw no random numbers, and keep nothing from one call to the next."
        )
    if (seconds := runs * (perf_counter() - start)) > _MOST_SECONDS:
        raise InputError(
            f"The step of {source} must run {runs:,} times, which would take about "
            f"{seconds / 3600:.1f} hours. Check a few years at a time, give as text only the cells "
            "that it uses, or make it faster."
        )


def _bounds(
    source: str, change: Any, operands: list[_Operand], cells: list[Any], value: Floats
) -> tuple[Floats, Floats, Flags]:
    falls, rises, bends, ups = np.zeros((4, value.size))
    failed = np.zeros(value.size, dtype=bool)
    for i, at in tqdm(cells, source, unit="input", delay=1, leave=False):
        shift = np.zeros(operands[i].half.shape)
        shift[at] = operands[i].half[at]
        up, down = change({i: shift}), change({i: -shift})
        # A printed 0 is a catch or a count that cannot go lower, if the function fails there.
        at_floor = operands[i].values[at] == 0 and np.isnan(down[np.isfinite(value)]).any()
        down = np.zeros(value.size) if at_floor else down
        failed |= np.isnan(up + down)
        up, down = np.nan_to_num(up), np.nan_to_num(down)
        falls += np.minimum(np.minimum(up, down), 0)
        rises += np.maximum(np.maximum(up, down), 0)
        bends += 0 if at_floor else np.abs(up + down)
        ups += up
    # If the moves simply add, then making them all at once gives their sum.
    together = change({i: x.half for i, x in enumerate(operands)})
    curved = np.fmax(bends, np.abs(together - ups)) > _CURVED * (rises - falls) + 1e-9 * abs(value)
    return value + falls, value + rises, failed | curved
