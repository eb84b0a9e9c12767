"""One look for every figure."""

from typing import Any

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

RC: dict[Any, Any] = {
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
    "legend.fontsize": 10,
    "figure.facecolor": "white",
    "text.parse_math": False,  # a "$" in a label is a dollar sign
}


def tick_label(value: float, _position: object = None) -> str:
    text = f"{value:,.10g}" if value == 0 or 1e-5 <= abs(value) < 1e10 else f"{value:.3g}"
    return "0" if text == "-0" else text.replace("-", "\N{MINUS SIGN}")
