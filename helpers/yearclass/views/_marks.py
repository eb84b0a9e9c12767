"""The series that a panel can show, as plain data."""

from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import is_color_like, to_hex
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from yearclass._core.errors import InputError
from yearclass._core.values import Flags, Floats, as_floats, one_number
from yearclass.views._messages import as_text
from yearclass.views._style import COLORS, DASHES, GHOST_ALPHA, MARKERS

Range = tuple[float, float]


def checked_range(name: str, span: Any, log: bool, *, open_top: bool = False) -> Any:
    """`span` as a tuple. With `open_top`, its top may be None."""
    ends = as_floats(name, span)
    if ends.shape == (2,):
        low, high = float(ends[0]), None if open_top and list(span)[1] is None else float(ends[1])
        if (0 if log else -np.inf) < low < (1e300 if high is None else high) < np.inf:
            return low, high
    raise InputError(
        f"{name} is {span!r:.60}. Give (low, high) with low below high, and above 0 on a log axis."
    )


class Mark:
    """One labelled series. NaN leaves a gap."""

    def __init__(self, x: ArrayLike, ys: list[ArrayLike], label: str, color: str | None) -> None:
        if color is not None and not is_color_like(color) and str(color) not in COLORS:
            raise InputError(
                f"Series {label!r} has color {color!r:.60}. Choose from: {', '.join(COLORS)}, or "
                "any that matplotlib knows."
            )
        self._label = as_text(label)
        self._color = color if color is None or isinstance(color, str) else to_hex(color, True)
        arrays = [np.atleast_1d(as_floats(f"series {label!r}", values)) for values in (x, *ys)]
        sizes = {array.size for array in arrays} - {1}
        if len(sizes) > 1 or any(array.ndim > 1 for array in arrays):
            shapes = " and ".join(str(array.shape) for array in arrays)
            raise InputError(f"Series {label!r} has shapes {shapes}. Give one y for each x.")
        self._x, *self._ys = np.broadcast_arrays(*arrays)

    def _in_legend(self) -> bool:
        return bool(self._label)

    def _kind(self) -> object:
        return type(self)

    def _look(self) -> tuple[object, ...]:
        """All but the data. A mark with the same look can reuse this one's artist."""
        return type(self), self._kind(), self._label, self._color

    def _extent(self, log_y: bool) -> tuple[Floats, Floats]:
        return self._x, np.ravel(self._ys)

    def _numbers(self) -> Floats:
        """A column for each point."""
        return np.array([self._x, *self._ys])

    def _same_points(self, marks: Sequence["Mark"]) -> list[Any]:
        """For each of `marks` that could be this one, which points it has in the same place."""
        own = self._numbers()
        alike = (x._numbers() for x in marks if type(x) is type(self) and x._label == self._label)
        return [
            np.isclose(other, own, rtol=1e-9, atol=0, equal_nan=True).all(axis=0)
            for other in alike
            if other.shape == own.shape
        ]

    def _moved(self, marks: Sequence["Mark"]) -> Flags:
        """Whether this starting case differs from the `marks` now on show: one flag a part."""
        return np.array([not any(same.all() for same in self._same_points(marks))])

    def _part(self, moved: Flags) -> "Mark":
        return self

    def _create(self, axes: Axes, color: str, variant: int, ghost: bool) -> Artist:
        """`variant` counts the earlier marks of this kind, to differ from by more than colour."""
        raise NotImplementedError

    def _move(self, artist: Any) -> None:
        raise NotImplementedError


class Line(Mark):
    """A line through (x, y), with a marker on each point if there are few. `y` may be one level."""

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        label: str = "",
        *,
        color: str | None = None,
        dashed: bool = False,
    ) -> None:
        super().__init__(x, [y], label, color)
        self._dashed = dashed
        self._marked = not dashed and self._x.size <= 20 and np.ndim(y) > 0

    def _kind(self) -> object:
        return self._dashed, self._marked

    def _create(self, axes: Axes, color: str, variant: int, ghost: bool) -> Artist:
        if ghost:
            width = 2 if self._dashed else 5
            return axes.add_line(Line2D([], [], color=color, linewidth=width, alpha=GHOST_ALPHA))
        line = Line2D([], [], color=color, linewidth=1.8, markersize=4.5)
        if self._marked:
            line.set_marker(MARKERS[variant % len(MARKERS)])
        else:
            line.set_linestyle("--" if self._dashed else DASHES[variant % len(DASHES)])
        return axes.add_line(line)

    def _move(self, artist: Any) -> None:
        artist.set_data(self._x, self._ys[0])


class Points(Line):
    """Open markers at (x, y)."""

    def __init__(
        self, x: ArrayLike, y: ArrayLike, label: str = "", *, color: str | None = None
    ) -> None:
        super().__init__(x, y, label, color=color)
        self._marked = True

    def _create(self, axes: Axes, color: str, variant: int, ghost: bool) -> Artist:
        marker = MARKERS[variant % len(MARKERS)]
        points = Line2D([], [], color=color, linestyle="none", marker=marker, markersize=7)
        if ghost:
            points.set(alpha=GHOST_ALPHA)
        else:
            points.set(fillstyle="none", markeredgewidth=1.5)
        return axes.add_line(points)


class Lines(Mark):
    """A bundle of thin lines under one label: one for each row of `rows`."""

    def __init__(
        self, x: ArrayLike, rows: ArrayLike, label: str = "", *, color: str | None = None
    ) -> None:
        table = np.atleast_2d(as_floats(f"series {label!r}", rows))
        super().__init__(x, list(table), label, color)

    def _create(self, axes: Axes, color: str, variant: int, ghost: bool) -> Artist:
        bundle = LineCollection([], colors=color, linewidths=0.9, alpha=0.1 if ghost else 0.55)
        bundle.set_linestyle(DASHES[variant % len(DASHES)])
        return axes.add_collection(bundle, autolim=False)

    def _move(self, artist: Any) -> None:
        artist.set_segments([np.column_stack([self._x, y]) for y in self._ys])


class Bubbles(Mark):
    """Circles at (x, y) with areas in proportion to `size`.

    `largest` is the width, in points, of the greatest size, or of `full_size` if that is given.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        size: ArrayLike,
        label: str = "",
        *,
        largest: float = 16,
        full_size: float | None = None,
        hollow: bool = False,
        color: str | None = None,
    ) -> None:
        super().__init__(x, [y, size], label, color)
        size = np.nan_to_num(self._ys.pop(), posinf=np.inf)
        if (size < 0).any() or np.isinf(size).any():
            raise InputError(
                f"Series {label!r} has a negative or infinite size. Give sizes of 0 or more."
            )
        full = size.max(initial=0)
        if full_size is not None:
            full = one_number("full_size", full_size, above=0)
        self._areas = one_number("largest", largest) ** 2 * size / (full or 1)
        self._hollow = hollow

    def _kind(self) -> object:
        return Bubbles, self._hollow

    def _numbers(self) -> Floats:
        return np.array([self._x, self._ys[0], self._areas])

    def _create(self, axes: Axes, color: str, variant: int, ghost: bool) -> Artist:
        if self._hollow:
            alpha = 0.1 if ghost else 1
            return axes.scatter([], [], facecolors="none", edgecolors=color, alpha=alpha)
        return axes.scatter([], [], color=color, alpha=0.1 if ghost else 0.55, linewidths=0)

    def _move(self, artist: Any) -> None:
        x, y, areas = self._numbers()[:, self._areas > 0]  # an outline would show even at size 0
        artist.set(offsets=np.column_stack([x, y]), sizes=areas)


class Bars(Mark):
    """Bars of `height` at x. Stack them by giving the lower bars' height as `bottom`."""

    def __init__(
        self,
        x: ArrayLike,
        height: ArrayLike,
        label: str = "",
        *,
        bottom: ArrayLike = 0.0,
        width: float = 0.7,
        horizontal: bool = False,
        color: str | None = None,
    ) -> None:
        super().__init__(x, [bottom, height], label, color)
        self._ys[1] = self._ys[0] + self._ys[1]
        self._half, self._horizontal = one_number("width", width) / 2, horizontal

    def _extent(self, log_y: bool) -> tuple[Floats, Floats]:
        sides = np.concatenate([self._x - self._half, self._x + self._half])
        if self._horizontal:
            return np.concatenate(self._ys), sides
        return sides, self._ys[1] if log_y else np.concatenate(self._ys)

    def _moved(self, marks: Sequence[Mark]) -> Flags:
        """Each bar on its own."""
        return np.asarray(~np.any([np.zeros(self._x.size, bool), *self._same_points(marks)], 0))

    def _part(self, moved: Flags) -> Mark:
        part = copy(self)
        part._x, part._ys = self._x[moved], [y[moved] for y in self._ys]
        return part

    def _create(self, axes: Axes, color: str, variant: int, ghost: bool) -> Artist:
        if ghost:
            bars = PolyCollection([], facecolors="none", edgecolors="#999999", linewidths=1)
        else:
            bars = PolyCollection([], facecolors=color, edgecolors="white", linewidths=0.5)
        return axes.add_collection(bars, autolim=False)

    def _move(self, artist: Any) -> None:
        # The ghost is a little wider, so that it shows beside a taller bar.
        half = self._half * (1 if len(artist.get_facecolor()) else 1.18)
        left, right, (bottom, top) = self._x - half, self._x + half, self._ys
        corners = np.array([[left, bottom], [left, top], [right, top], [right, bottom]])
        artist.set_verts(corners.transpose(2, 0, 1)[..., :: -1 if self._horizontal else 1])


class Histogram(Line):
    """The outline of a histogram, in per cent of all `values`. NaN counts in the total only."""

    def __init__(
        self, values: ArrayLike, bin_width: float, label: str = "", *, color: str | None = None
    ) -> None:
        width = one_number("bin_width", bin_width, above=0)
        sample = as_floats(f"series {label!r}", values).ravel()
        bins, counts = np.unique(np.floor(sample[~np.isnan(sample)] / width), return_counts=True)
        heights = 100 * counts / max(sample.size, 1)
        # Each bin is left, top left, top right, right; neighbours join without dropping to 0.
        x = width * (bins[:, None] + [0, 0, 1, 1])
        y = heights[:, None] * [0, 1, 1, 0]
        joined = np.flatnonzero(bins[1:] == bins[:-1] + 1)
        y[joined, 3], y[joined + 1, 0] = heights[joined], heights[joined + 1]
        super().__init__(x.ravel(), y.ravel(), label, color=color)
        self._marked = False


class Band(Mark):
    """The area between `low` and `high`."""

    def __init__(
        self,
        x: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        label: str = "",
        *,
        color: str | None = None,
    ) -> None:
        super().__init__(x, [low, high], label, color)

    def _create(self, axes: Axes, color: str, variant: int, ghost: bool) -> Artist:
        band = PolyCollection([], facecolors=color, linewidths=0, alpha=0.07 if ghost else 0.25)
        return axes.add_collection(band, autolim=False)

    def _move(self, artist: Any) -> None:
        low, high = (np.column_stack([self._x, y]) for y in self._ys)
        known = np.flatnonzero(np.isfinite(low + high).all(axis=1))
        runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        artist.set_verts([np.vstack([low[run], high[run][::-1]]) for run in runs if run.size])
