"""Lay panels out on a matplotlib figure, with their scales, marks and legends."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import cycle
from math import ceil
from textwrap import fill

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, FuncFormatter, LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import offset_copy

from yearclass._core.lock import GLOBAL_SETTINGS
from yearclass.views import _style
from yearclass.views._panel import Limits, Panel


@contextmanager
def house_style() -> Iterator[None]:
    """JupyterLab runs callbacks on a thread of their own, and matplotlib's settings are global."""
    with GLOBAL_SETTINGS, matplotlib.style.context(["default", _style.RC]):
        yield


def lay_out(
    figure: Figure, panels: Sequence[Panel], limits: Sequence[Limits]
) -> list[tuple[Axes, list[Artist]]]:
    """Put the panels on `figure`, two to a row, and return their axes and marks' artists."""
    columns = 1 if len(panels) == 1 else 2
    rows = max(1, ceil(len(panels) / columns))
    drawn = []
    with house_style():
        figure.set(
            size_inches=(_style.WIDTH, _style.ROW_HEIGHT * rows), dpi=_style.DPI, facecolor="white"
        )
        figure.set_layout_engine("constrained", wspace=0.05, h_pad=0.08, w_pad=0.06)
        for i, (panel, limit) in enumerate(zip(panels, limits, strict=True)):
            across = 1 if i == len(panels) - 1 and i % 2 == 0 else 2  # an odd one fills its row
            axes = figure.add_subplot(rows, columns, (i + 1, i + 1 + columns // across - 1))
            _set_up_axes(axes, panel, limit, title_width=96 // across - 4)
            live = add_marks(axes, panel, ghost=False)
            _add_legend(axes, panel, live, width=100 // across)
            drawn.append((axes, live))
    return drawn


def _set_up_axes(axes: Axes, panel: Panel, limits: Limits, title_width: int) -> None:
    axes.set(xscale="log" if panel.log_x else "linear", yscale="log" if panel.log_y else "linear")
    axes.set(xlabel=panel.x, ylabel=_style.wrapped_label(panel.y))
    axes.set_title(fill(panel.title, title_width))
    set_scales(axes, panel, limits)


def set_scales(axes: Axes, panel: Panel, limits: Limits) -> None:
    axes.set(xlim=limits[0], ylim=limits[1])
    sides = (axes.xaxis, axes.yaxis), limits, (panel.log_x, panel.log_y)
    for axis, (low, high), log in zip(*sides, strict=True):
        largest = max(-low, high)
        axis.set_major_locator(LogLocator() if log else AutoLocator())
        axis.set_major_formatter(
            FuncFormatter(partial(_style.tick_label, largest=largest, log=log))
        )
        if axis is axes.xaxis and largest >= _style.IN_WORDS_FROM:  # words need room
            axis.set_major_locator(LogLocator(numticks=4) if log else MaxNLocator(3))
        if low > 1800 and high < 2200:  # calendar years
            axis.set_major_formatter("{x:g}")
            axis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
        axis.set_minor_locator(NullLocator())
        crowded = axis is axes.xaxis and largest >= _style.IN_WORDS_FROM and high > 20 * low
        if log and high / low < 500 and not crowded:
            narrow = high / low < 5  # it might hold only one of 1, 2 and 5
            axis.set_major_locator(MaxNLocator(4) if narrow else LogLocator(subs=(1, 2, 5)))
    whole = all((mark._x % 1 == 0).all() for mark in panel.marks if np.isfinite(mark._x).all())
    spec = axes.get_subplotspec()
    fills_row = spec is None or (spec.is_first_col() and spec.is_last_col())
    if whole and not panel.log_x and 2 <= limits[0][1] - limits[0][0] <= 30 and limits[0][0] < 1800:
        axes.xaxis.set_major_locator(MaxNLocator(16 if fills_row else 11, integer=True))  # ages
    if panel.y.startswith("Age (") and not panel.log_y:
        axes.yaxis.set_major_locator(MaxNLocator(9, integer=True, min_n_ticks=1))
    for axis, names in [(axes.xaxis, panel.x_names), (axes.yaxis, panel.y_names)]:
        if len(names):
            # Many rows leave no room for a second line.
            width = 16 if axis is axes.xaxis else 44 if fills_row and len(names) > 7 else 22
            wrapped = ["\n".join(fill(line, width) for line in x.splitlines()) for x in names]
            axis.set_ticks(range(len(names)), wrapped)


def add_marks(axes: Axes, panel: Panel, ghost: bool) -> list[Artist]:
    artists = []
    seen: Counter[object] = Counter()
    for mark, default in zip(panel.marks, cycle(_style.COLORS)):
        color, kind = mark._color or default, mark._kind()
        artist = mark._create(axes, _style.COLORS.get(color, color), seen[kind], ghost)
        seen[kind] += bool(mark._label)
        artist.set_in_layout(False)
        mark._move(artist)
        artists.append(artist)
    return artists


def _add_legend(axes: Axes, panel: Panel, artists: list[Artist], width: int) -> None:
    """Below the axes, where no setting can put data under it."""
    named = [(a, m._label) for m, a in zip(panel.marks, artists, strict=True) if m._in_legend()]
    if named:
        handles, labels = zip(*named, strict=True)
        below = offset_copy(axes.transAxes, axes.get_figure(root=True), y=-32, units="points")
        one_row = sum(len(label) + 7 for label in labels) <= width
        axes.legend(
            handles,
            labels,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=below,
            ncols=len(labels) if one_row else max(1, width // (max(map(len, labels)) + 7)),
            columnspacing=1.2,
        )
