"""The controls of an explorer."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from math import floor, isclose, log10
from typing import Any

import ipywidgets as widgets
import numpy as np

from yearclass._core.errors import InputError

_ROUND_VALUES = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)


def _appearance(label: str) -> dict[str, Any]:
    return {
        "description": label,
        "tooltip": label,
        "style": {"description_width": "240px"},
        "layout": {"width": "450px", "max_width": "98%"},
    }


@dataclass(frozen=True)
class Slider:
    """A number from `low` to `high` that starts at `value`. Put name, symbol and unit in `label`.

    Give either `step`, or `log=True` for ten round values to each power of ten.
    """

    label: str
    value: float
    low: float
    high: float
    step: float = 1
    _: KW_ONLY
    log: bool = False

    def __post_init__(self) -> None:
        if not (self.low <= self.value <= self.high and self.low < self.high and self.step > 0):
            raise InputError(
                f"Slider {self.label!r} starts at {self.value}, runs from {self.low} to "
                f"{self.high} and steps by {self.step}. Give low <= value <= high and step > 0."
            )
        if self.log and self.low <= 0:
            raise InputError(f"Slider {self.label!r} is logarithmic, so give a low end above 0.")
        steps = (self.value - self.low) / self.step
        if not self.log and not isclose(steps, round(steps), abs_tol=1e-6):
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
        return [round(self.low + i * self.step, 12) for i in range(count + 1)]

    def _accepts(self, value: Any) -> bool:
        if self.log or self._whole():
            return value in self._stops()
        return isinstance(value, int | float) and self.low <= value <= self.high

    def _whole(self) -> bool:
        return all(isinstance(x, int | np.integer) for x in (self.value, self.low, self.step))

    def _describe(self, value: Any) -> str:
        return f"{self.label} = {value:g}"

    def _widget(self) -> Any:
        look = _appearance(self.label)
        if self.log:
            options = [(f"{x:,.10g}", x) for x in self._stops()]
            return widgets.SelectionSlider(options=options, value=self.value, **look)
        scale = {"value": self.value, "min": self.low, "max": self.high, "step": self.step}
        if self._whole():
            return widgets.IntSlider(**scale, **look)
        decimals = max(
            -int(Decimal(f"{x:.10g}").as_tuple().exponent) for x in (self.step, self.low)
        )
        return widgets.FloatSlider(**scale, readout_format=f".{max(decimals, 0)}f", **look)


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
        if not self._named() or not (self.value is None or self._accepts(self.value)):
            raise InputError(
                f"Choice {self.label!r} starts at {self.value!r}, which is not among its options. "
                "Add it to them, or start at one of them."
            )

    def _named(self) -> list[tuple[str, Any]]:
        if isinstance(self.options, Mapping):
            return list(self.options.items())
        return [(str(option), option) for option in self.options]

    def _stops(self) -> list[Any]:
        return [value for _, value in self._named()]

    def _accepts(self, value: Any) -> bool:
        return value in self._stops()

    def _describe(self, value: Any) -> str:
        return f"{self.label} = {self._named()[self._stops().index(value)][0]}"

    def _widget(self) -> Any:
        index = 0 if self.value is None else self._stops().index(self.value)
        return widgets.Dropdown(options=self._named(), index=index, **_appearance(self.label))


Control = Slider | Choice
