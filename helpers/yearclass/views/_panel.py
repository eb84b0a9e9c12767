"""One pair of axes and its marks, as plain data."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from yearclass._core.errors import InputError
from yearclass.views._marks import Mark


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
        for name, span, log in [("x", self.x_range, self.log_x), ("y", self.y_range, self.log_y)]:
            low, high = span or (1, None)
            if not (0 if log else -np.inf) < low < (1e300 if high is None else high) < np.inf:
                raise InputError(
                    f"{name}_range of panel {self.title!r} is {span}. Give (low, high) with low "
                    "below high, and above 0 on a log axis."
                )

    def _axes(self) -> tuple[object, ...]:
        spans = (
            tuple(span or ()) for span in (self.x_range, self.y_range, self.x_names, self.y_names)
        )
        return self.x, self.y, self.log_x, self.log_y, *spans

    def _look(self) -> tuple[object, ...]:
        return self.title, self._axes(), *(mark._look() for mark in self.marks)
