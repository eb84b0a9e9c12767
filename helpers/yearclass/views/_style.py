"""One look for every figure."""

from math import ceil
from pathlib import Path
from textwrap import fill
from typing import Any

from matplotlib import rc_params_from_file

# Okabe and Ito's palette, which readers with a colour deficiency can tell apart.
COLORS = {
    "blue": "#0072B2",
    "red": "#D55E00",
    "green": "#009E73",
    "purple": "#CC79A7",
    "orange": "#E69F00",
    "sky": "#56B4E9",
    "grey": "#777777",
    "black": "#000000",
}
MARKERS: list[Any] = list("os^DvP")
DASHES: list[Any] = ["-", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (8, 2))]
GHOST_ALPHA = 0.22
DPI = 100
WIDTH, ROW_HEIGHT = 9.2, 3.8  # inches
RC: Any = rc_params_from_file(Path(__file__).with_suffix(".mplstyle"), use_default_template=False)

_WORDS = {1e12: "trillion", 1e9: "billion", 1e6: "million", 1e3: "thousand"}
IN_WORDS_FROM = 1e5
_LABEL_WIDTH = 32  # characters


def tick_label(
    value: float, _position: object = None, *, largest: float = 0, log: bool = False
) -> str:
    """As in "2.5 million", on an axis whose `largest` value calls for it.

    The ticks of a linear axis share one word. The word is on the tick, so it stays true whatever
    unit the axis's label names.
    """
    largest = max(largest, abs(value))
    size = abs(value) if log else largest
    if value and largest >= IN_WORDS_FROM and 1000 <= size < 1e15:
        unit = next(unit for unit in _WORDS if size >= unit)
        text = f"{value / unit:.10g} {_WORDS[unit]}"
    else:
        text = f"{value:,.10g}" if value == 0 or 1e-5 <= abs(value) < 1e15 else f"{value:.3g}"
    return "0" if text == "-0" else text.replace("-", "\N{MINUS SIGN}")


def wrapped_label(label: str) -> str:
    """A long label breaks before its unit, and otherwise into lines of like length."""
    if len(label) <= _LABEL_WIDTH:
        return label
    lines = []
    for part in label.replace(" (", "\n(", 1).splitlines():
        count = ceil(len(part) / _LABEL_WIDTH)
        even = min(len(part) // count + 6, _LABEL_WIDTH) if count > 1 else _LABEL_WIDTH
        lines.append(fill(part, even))
    return "\n".join(lines)
