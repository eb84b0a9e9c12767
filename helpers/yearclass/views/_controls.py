"""The controls of an explorer."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from math import floor, isclose, log10
from numbers import Real
from typing import Any

import ipywidgets as widgets
import numpy as np
import pandas as pd

from yearclass._core.errors import InputError
from yearclass._core.values import one_number
from yearclass.views._messages import as_text
from yearclass.views._stop_slider import StopSlider, appearance

_ROUND_VALUES = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)


@dataclass(frozen=True)
class Slider:
    """A number from `low` to `high` that starts at `value`. Put name, symbol and unit in `label`.

    Give either `step`, or `log=True` for ten round values to each power of ten. `also` is a label
    and a function: a second slider shows that function of the value, and the two move together.
    """

    label: str
    value: float
    low: float
    high: float
    step: float = 1
    _: KW_ONLY
    log: bool = False
    also: tuple[str, Callable[[float], float]] | None = None

    def __post_init__(self) -> None:
        for name in ("value", "low", "high", "step"):
            one_number(f"{name} of slider {self.label!r}", getattr(self, name))
        if not (self.low <= self.value <= self.high and self.low < self.high and self.step > 0):
            raise InputError(
                f"Slider {self.label!r} starts at {self.value}, runs from {self.low} to "
                f"{self.high} and steps by {self.step}. Give low <= value <= high and step > 0."
            )
        if self.log and self.low <= 0:
            raise InputError(f"Slider {self.label!r} is logarithmic, so give a low end above 0.")
        is_pair = isinstance(self.also, tuple | list) and len(self.also) == 2
        if self.also is not None and not (is_pair and callable(self.also[1])):
            raise InputError(f"also is {self.also!r:.60}. Give a label and a function.")
        steps = (self.value - self.low) / self.step
        if not self._by_stops() and not isclose(steps, round(steps), abs_tol=1e-6):
            raise InputError(
                f"Slider {self.label!r} could never return to {self.value} in steps of {self.step} "
                f"from {self.low}. Choose a step that reaches it."
            )

    def _stops(self) -> list[Any]:
        if self.log:
            powers = range(floor(log10(self.low)), floor(log10(self.high)) + 1)
            spread = (float(f"{digits}e{power}") for power in powers for digits in _ROUND_VALUES)
            inside = (x for x in spread if self.low < x < self.high)
            return sorted({self.low, self.value, self.high, *inside})
        count = int((self.high - self.low) / self.step + 1e-6)
        stops = [round(self.low + i * self.step, 12) for i in range(count + 1)]
        if self.also:
            return sorted([self.value, *(x for x in stops if not isclose(x, self.value))])
        return stops

    def _by_stops(self) -> bool:
        """Whether the stops may be uneven, so that the widget needs a list of them."""
        return self.log or self.also is not None

    def _accepts(self, value: Any) -> bool:
        if not isinstance(value, Real):
            return False
        if self._by_stops() or self._whole():
            return value in self._stops()
        return self.low <= float(value) <= self.high

    def _read(self, widget: Any) -> Any:
        return widget.value

    def _move(self, widget: Any, value: Any) -> None:
        widget.value = int(value) if self._whole() and not self.log else float(value)

    def _whole(self) -> bool:
        return all(isinstance(x, int | np.integer) for x in (self.value, self.low, self.step))

    def _describe(self, value: Any) -> str:
        return f"{self.label} = {value:g}"

    def _widget(self) -> Any:
        if self._by_stops():
            stops = self._stops()
            scales = [(self.label, stops)]
            if self.also:
                scales.append((self.also[0], [self.also[1](x) for x in stops]))
            return StopSlider(scales, self.value)
        look = appearance(self.label)
        scale = {"value": self.value, "min": self.low, "max": self.high, "step": self.step}
        if self._whole():
            return widgets.IntSlider(**scale, **look)
        return widgets.FloatSlider(**scale, readout_format=f".{self._decimals()}f", **look)

    def _decimals(self) -> int:
        exponents = (Decimal(f"{x:.10g}").as_tuple().exponent for x in (self.step, self.low))
        return max(0, *(-int(exponent) for exponent in exponents))


@dataclass(frozen=True)
class Choice:
    """One of `options`, a list of values or a dict from names to values.

    It starts at `value`, or at the first. With `switch=True`, each option has a figure of its own,
    with its own axes and ghost.
    """

    label: str
    options: Sequence[Any] | Mapping[str, Any]
    value: Any = None
    _: KW_ONLY
    switch: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.options, Collection) or not self._named():
            raise InputError(
                f"Choice {self.label!r} has options {self.options!r:.60}. Give a list or a dict of "
                "one or more."
            )
        if not (self.value is None or self._accepts(self.value)):
            raise InputError(
                f"Choice {self.label!r} starts at {self.value!r:.60}, which is not among its "
                "options. Add it to them, or start at one of them."
            )

    def _named(self) -> list[tuple[str, Any]]:
        if isinstance(self.options, Mapping):
            return list(self.options.items())
        return [(_name(option, i), option) for i, option in enumerate(self.options, 1)]

    def _stops(self) -> list[Any]:
        return [value for _, value in self._named()]

    def _position(self, value: Any) -> int | None:
        return next((i for i, stop in enumerate(self._stops()) if _same(stop, value)), None)

    def _accepts(self, value: Any) -> bool:
        return self._position(value) is not None

    def _read(self, widget: Any) -> Any:
        return self._stops()[widget.index]

    def _move(self, widget: Any, value: Any) -> None:
        widget.index = self._position(value)

    def _describe(self, value: Any) -> str:
        return f"{self.label} = {self._named()[self._position(value) or 0][0]}"

    def _widget(self) -> Any:
        # A Dropdown compares its values with == and takes None for no choice, so all but plain
        # text and numbers have a stand-in there.
        options = [
            (name, value if isinstance(value, str | Real) and value == value else object())
            for name, value in self._named()
        ]
        index = self._position(self.value) if self.value is not None else 0
        return widgets.Dropdown(options=options, index=index, **appearance(self.label))


def _name(option: Any, number: int) -> str:
    if "\n" not in (text := str(option)):
        return text
    return as_text(option.name if isinstance(option, pd.Series) else None) or f"option {number}"


def _same(first: Any, second: Any) -> bool:
    """As ==, but one answer for arrays, tables and whatever holds them."""
    if first is second:
        return True
    if isinstance(first, pd.Series | pd.DataFrame):
        return first.equals(second)
    try:
        if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
            return np.array_equal(first, second)
        return bool(first == second)
    except (ValueError, TypeError):
        return False


Control = Slider | Choice
