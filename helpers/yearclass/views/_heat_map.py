"""A table of values drawn as colours."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from numpy.typing import ArrayLike

from yearclass._core.errors import InputError
from yearclass._core.values import Flags, Floats, as_floats
from yearclass.views._marks import Mark, Range, checked_range
from yearclass.views._style import tick_label


class HeatMap(Mark):
    """`values` [y, x] as colours, keyed by a bar named `label`. Cells that hold NaN are hatched.

    The colours span `value_range`, or else the data. The bar ends in a point where data pass it.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        values: ArrayLike,
        label: str = "",
        *,
        value_range: Range | None = None,
        log: bool = False,
    ) -> None:
        super().__init__(x, [], label, None)
        self._rows, self._values = as_floats("y", y), as_floats("values", values)
        if self._values.shape != (self._rows.size, self._x.size):
            raise InputError(
                f"The values have shape {self._values.shape}, for {self._rows.size} y and "
                f"{self._x.size} x. Give one row for each y and one column for each x."
            )
        if not self._values.size:
            raise InputError("The heat map has no values. Give at least one x and one y.")
        if value_range is not None:
            ends = as_floats("value_range", value_range)
            if ends.shape == (2,) and ends[0] == ends[1]:  # as the data's own range may be
                value_range = None
            else:
                value_range = checked_range("value_range", value_range, log)
        drawn = self._values[np.isfinite(self._values) & (self._values > (0 if log else -np.inf))]
        low, high = (float(drawn.min()), float(drawn.max())) if drawn.size else (1.0, 2.0)
        self._range, self._log = value_range or (low, high), log
        below, above = low < self._range[0], high > self._range[1]
        self._extend = [["neither", "max"], ["min", "both"]][below][above]

    def _look(self) -> tuple[object, ...]:
        grid = self._x.tobytes(), self._rows.tobytes()
        return *super()._look(), *grid, tuple(self._range), self._log, self._extend

    def _in_legend(self) -> bool:
        return False

    def _extent(self, log_y: bool) -> tuple[Floats, Floats]:
        return _edges(self._x), _edges(self._rows)

    def _moved(self, marks: Sequence[Mark]) -> Flags:
        return np.array([False])  # it leaves no ghost

    def _create(self, axes: Axes, color: str, variant: int, ghost: bool) -> Artist:
        if ghost:
            return Line2D([], [])  # colours cannot show through colours
        axes.grid(False)
        axes.patch.set(hatch="////", edgecolor="#BBBBBB")
        norm = (LogNorm if self._log else Normalize)(*self._range)
        edges = self._extent(False)
        mesh = axes.pcolormesh(*edges, self._values, cmap="viridis", norm=norm, zorder=0.4)
        bar = axes.figure.colorbar(mesh, ax=axes, label=self._label, extend=self._extend, pad=0.02)
        bar.ax.yaxis.set_major_formatter(FuncFormatter(tick_label))
        bar.ax.yaxis.set_minor_formatter(NullFormatter())
        if self._log and self._range[1] / self._range[0] < 500:
            bar.ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
        return mesh

    def _move(self, artist: Any) -> None:
        if not isinstance(artist, Line2D):
            artist.set_array(np.ma.masked_invalid(self._values))


def _edges(centres: Floats) -> Floats:
    """Halfway between neighbours; by ratio if the centres are evenly spread on a log scale."""
    if centres.size == 1:
        return np.linspace(centres.item() - 0.5, centres.item() + 0.5, 2)
    logs = np.log(centres) if (centres > 0).all() else None
    if logs is not None and centres.size > 2 and np.ptp(np.diff(logs)) < 1e-9:
        return np.asarray(np.exp(_halfway(logs)))
    return _halfway(centres)


def _halfway(centres: Floats) -> Floats:
    padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
    return np.asarray((padded[1:] + padded[:-1]) / 2)
