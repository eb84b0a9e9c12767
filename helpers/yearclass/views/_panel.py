"""One pair of axes and its marks as plain data, and limits that hold them and seldom change."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from yearclass._core.errors import InputError
from yearclass._core.values import Floats
from yearclass.views._heat_map import HeatMap
from yearclass.views._marks import Mark, Range, checked_range
from yearclass.views._messages import as_text

Limits = tuple[Range, Range]


@dataclass(frozen=True)
class Panel:
    """One pair of axes. `x` and `y` are their labels, with units.

    `x_range` and `y_range` are the least that the axes show; they widen if the data need it.
    A top of None is set from the data, with room to spare.
    `x_names` and `y_names` label positions 0, 1, 2 and so on, in place of numbers.
    """

    title: str
    marks: Sequence[Mark]
    _: KW_ONLY
    x: str
    y: str
    x_range: tuple[float, float | None] | None = None
    y_range: tuple[float, float | None] | None = None
    log_x: bool = False
    log_y: bool = False
    x_names: Sequence[str] = ()
    y_names: Sequence[str] = ()

    def __post_init__(self) -> None:
        marks = list(self.marks) if isinstance(self.marks, Iterable) else [self.marks]
        for mark in marks:
            if not isinstance(mark, Mark):
                raise InputError(
                    f"Panel {self.title!r} holds {mark!r:.60}. Give a list of marks, such as "
                    "[Line(x, y)]."
                )
        # A list stays the user's own, so marks added to it later are drawn.
        tidy: dict[str, object] = {"marks": self.marks if isinstance(self.marks, list) else marks}
        tidy |= {name: as_text(getattr(self, name)) for name in ("title", "x", "y")}
        for name, log in [("x_range", self.log_x), ("y_range", self.log_y)]:
            if (span := getattr(self, name)) is not None:
                described = f"{name} of panel {self.title!r}"
                tidy[name] = checked_range(described, span, log, open_top=True)
        for name in ("x_names", "y_names"):
            if not isinstance(names := getattr(self, name), Iterable):
                raise InputError(
                    f"{name} of panel {self.title!r} is {names!r:.60}. Give a list of names."
                )
            tidy[name] = tuple(map(as_text, names))
        for name, value in tidy.items():
            object.__setattr__(self, name, value)

    def _axes(self) -> tuple[object, ...]:
        spans = self.x_range, self.y_range, self.x_names, self.y_names
        return self.x, self.y, self.log_x, self.log_y, *spans

    def _look(self) -> tuple[object, ...]:
        return self.title, self._axes(), *(mark._look() for mark in self.marks)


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
