"""A slider over a list of numbers, with a box to type in. ipywidgets' own ignores what is typed."""

from collections.abc import Sequence
from functools import partial
from math import isfinite
from typing import Any

import ipywidgets as widgets
import numpy as np
import traitlets

from yearclass._core.number_text import parse
from yearclass.views._messages import as_text

_BOX_WIDTH = 76  # px, as ipywidgets' readout with its margin
_WIDTH = 450


def appearance(label: str, width: int = _WIDTH) -> dict[str, Any]:
    return {
        "description": as_text(label),
        "tooltip": as_text(label),
        "style": {"description_width": "240px"},
        "layout": {"width": f"{width}px", "max_width": "98%"},
    }


class StopSlider(widgets.HBox):  # type: ignore[misc]
    """One slider for each of `scales`: a label, and the same stops in its own unit.

    They move together, and `value` is on the first scale.
    """

    value = traitlets.Any()

    def __init__(self, scales: Sequence[tuple[str, Sequence[float]]], value: float) -> None:
        rows = [self._row(label, numbers, scales[0][1], value) for label, numbers in scales]
        super().__init__(rows, value=value, layout={"flex_flow": "row wrap", "max_width": "100%"})
        for row in rows:
            traitlets.link((self, "value"), (row.children[0], "value"))

    @staticmethod
    def _row(label: str, numbers: Sequence[float], stops: Sequence[float], value: float) -> Any:
        look = appearance(label, _WIDTH - _BOX_WIDTH)
        options = list(zip(_labels(numbers), stops, strict=True))
        slider = widgets.SelectionSlider(options=options, value=value, readout=False, **look)
        box = widgets.Text(
            slider.label,
            placeholder=as_text(label),  # which names it for a screen reader
            continuous_update=False,
            layout={"width": f"{_BOX_WIDTH - 4}px", "flex": "none"},
        )
        slider.observe(lambda _: setattr(box, "value", slider.label), "label")
        box.observe(partial(_go_to_typed, slider, box, numbers), "value")
        return widgets.HBox([slider, box], layout={"width": f"{_WIDTH + 4}px", "max_width": "100%"})


def _labels(numbers: Sequence[float]) -> list[str]:
    """A typed number in full, and a computed one to as few digits as tell the stops apart."""
    for digits in range(3, 11):
        short = (x if x == float(f"{x:.6g}") else float(f"{x:.{digits}g}") for x in numbers)
        labels = [f"{x:,.10g}" for x in short]
        if len(set(labels)) == len(set(numbers)):
            break
    return labels


def _go_to_typed(slider: Any, box: Any, numbers: Sequence[float], _change: object) -> None:
    """The box then shows where the slider stands, whatever was typed."""
    text = box.value.strip()
    typed = [x for mark in ".," if (x := parse(text, mark)) is not None and isfinite(x)]
    if typed and text != slider.label:
        within = np.clip(typed[0], min(numbers), max(numbers))
        slider.index = int(np.argmin(np.abs(np.subtract(numbers, within))))
    box.value = slider.label
