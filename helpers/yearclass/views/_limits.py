"""Choose axis limits that hold all the data and seldom change."""

import numpy as np

from yearclass._core.values import Floats
from yearclass.views._heat_map import HeatMap
from yearclass.views._marks import Range
from yearclass.views._panel import Panel

Limits = tuple[Range, Range]


def _data(panel: Panel) -> tuple[Floats, Floats]:
    extents = [mark._extent(panel.log_y) for mark in panel.marks] or [(np.empty(0), np.empty(0))]
    return np.concatenate([x for x, _ in extents]), np.concatenate([y for _, y in extents])


def _placeable(values: Floats, log: bool) -> Floats:
    """The values that have a place on the axis, in the axis's own scale."""
    values = values[np.abs(values) < 1e150]
    return np.log10(values[values > 1e-150]) if log else values


def off_scale(panel: Panel) -> int:
    """How many values no axis could hold: the infinite, and on a log axis 0 or less."""
    return sum(
        int(np.count_nonzero(~np.isnan(values))) - _placeable(values, log).size
        for values, log in zip(_data(panel), (panel.log_x, panel.log_y), strict=True)
    )


def home_limits(panel: Panel) -> Limits:
    x, y = _data(panel)
    margin = 0 if any(isinstance(mark, HeatMap) for mark in panel.marks) else 1
    return (
        _home(panel.x_range, _snug(x, panel.log_x, 0.04 * margin)),
        _home(panel.y_range, _snug(y, panel.log_y, 0.07 * margin)),
    )


def _home(asked: tuple[float, float | None] | None, snug: Range) -> Range:
    low, high = asked or snug
    return low, low + 1.5 * (max(snug[1] - low, 0) or 1) if high is None else high


def widened(home: Limits, panel: Panel) -> Limits:
    x, y = _data(panel)
    return _widen(home[0], x, panel.log_x), _widen(home[1], y, panel.log_y)


def _snug(values: Floats, log: bool, margin: float) -> Range:
    values = _placeable(values, log)
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    pad = margin * (high - low if high - low > 1e-9 * abs(high) else abs(high) or 1.0)
    if log:
        return 10 ** (low - pad), 10 ** (high + pad)
    return (0.0 if low == 0 else low - pad), high + pad


def _widen(home: Range, values: Floats, log: bool) -> Range:
    """Grow in doubling steps, so that dragging a slider meets few different axes."""
    values = _placeable(values, log)
    low, high = np.log10(home) if log else home
    if values.size == 0:
        return home

    def reach(excess: float) -> float:
        half = (high - low) / 2
        if excess <= 1e-9 * half:
            return 0.0
        return float(half * 2 ** max(0, np.ceil(np.log2(excess / half))))

    below, above = reach(low - values.min()), reach(values.max() - high)
    if log:
        return home[0] / 10 ** min(below, 150), home[1] * 10 ** min(above, 150)
    return home[0] - below, home[1] + above
