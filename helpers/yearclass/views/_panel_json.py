"""A panel as JSON. Ticks and styles are read off matplotlib's own, so that the two agree."""

import json
import re
from typing import Any

import numpy as np
from matplotlib.collections import QuadMesh
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from yearclass._core.values import Floats
from yearclass.views._heat_map import HeatMap
from yearclass.views._layout import _set_up_axes, add_marks, house_style
from yearclass.views._marks import Band, Bars, Bubbles, Mark
from yearclass.views._panel import Limits, Panel
from yearclass.views._style import DPI, tick_label

_PIXELS = DPI / 72  # in a point
_SHAPES = {  # matplotlib's markers, as SVG paths
    "o": "M1,0A1,1 0 0 1 -1,0A1,1 0 0 1 1,0Z",
    "s": "M-1,-1H1V1H-1Z",
    "^": "M0,-1L1,1H-1Z",
    "D": "M0,-1.4L1.4,0L0,1.4L-1.4,0Z",
    "v": "M0,1L1,-1H-1Z",
    "P": "M-.33,-1H.33V-.33H1V.33H.33V1H-.33V.33H-1V-.33H-.33Z",
}


class PanelJson:
    """Each distinct list of numbers, style, series or pair of axes is in `parts` once, as JSON."""

    def __init__(self) -> None:
        self.parts: dict[str, int] = {}
        self._known: dict[object, Any] = {}

    def panel(self, panel: Panel, limits: Limits, ghost: Panel | None) -> dict[str, Any]:
        ghosts = []
        if ghost and ghost._axes() == panel._axes():
            for mark, style in zip(ghost.marks, self._styles(ghost, True), strict=True):
                if (moved := mark._moved(panel.marks)).any():
                    ghosts.append(self._series(mark._part(moved), style))
        marks = list(map(self._series, panel.marks, self._styles(panel, False)))
        return {"axes": self._axes(panel, limits), "ghosts": ghosts, "marks": marks}

    def _keep(self, part: object) -> int:
        return self.parts.setdefault(json.dumps(part, allow_nan=False), len(self.parts))

    def _numbers(self, values: Floats) -> int:
        """Five figures, and more where they would not tell the values apart, as with years."""
        if (key := values.tobytes()) not in self._known:
            finite = values[np.isfinite(values)]
            spread = np.ptp(finite) if finite.size else 0
            extra = int(np.clip(np.log10(np.abs(finite).max() / spread), 0, 10)) if spread else 1
            text = f"%.{5 + extra}g," * values.size % tuple(values.tolist())
            text = f"[{re.sub('nan|-?inf', 'null', text[:-1])}]"
            self._known[key] = self.parts.setdefault(text, len(self.parts))
        return int(self._known[key])

    def _series(self, mark: Mark, style: int) -> int:
        series: dict[str, Any] = {"style": style, "x": self._numbers(mark._x), "kind": "lines"}
        rows = mark._ys
        if isinstance(mark, Bars):
            series |= {"kind": "bars", "half": mark._half, "horizontal": bool(mark._horizontal)}
        elif isinstance(mark, Band):
            series["kind"] = "band"
        elif isinstance(mark, Bubbles):
            series |= {"kind": "bubbles", "areas": self._numbers(mark._areas * _PIXELS**2)}
        elif isinstance(mark, HeatMap):
            rows, mesh = list(mark._values), self._known[mark._look()]
            colours = mesh.to_rgba(np.ma.masked_invalid(mark._values), bytes=True)
            series |= {
                "kind": "cells",
                "y": self._numbers(mark._rows),
                "edges": [self._numbers(edges) for edges in mark._extent(False)],
                "colours": [[f"#{cell.tobytes().hex()}" for cell in row] for row in colours],
            }
        return self._keep(series | {"rows": [self._numbers(row) for row in rows]})

    def _styles(self, panel: Panel, ghost: bool) -> list[int]:
        if (key := (ghost, *(mark._look() for mark in panel.marks))) not in self._known:
            with house_style():
                artists = add_marks(Figure().add_subplot(), panel, ghost)
            self._known[key] = []
            for mark, artist in zip(panel.marks, artists, strict=True):
                if isinstance(artist, QuadMesh):
                    self._known[mark._look()] = artist
                self._known[key].append(self._keep(_style(artist) | {"label": mark._label}))
        return list(self._known[key])

    def _axes(self, panel: Panel, limits: Limits) -> int:
        if (key := (panel._look(), limits)) not in self._known:
            with house_style():
                axes = Figure((4.8, 3.6)).add_subplot()
                _set_up_axes(axes, panel, limits, title_width=44)
                x = _axis(axes.xaxis, limits[0], panel.log_x, bool(panel.x_names))
                y = _axis(axes.yaxis, limits[1], panel.log_y, bool(panel.y_names))
            self._known[key] = self._keep({"title": panel.title, "x": x, "y": y})
        return int(self._known[key])


def _axis(axis: Any, span: tuple[float, float], log: bool, named: bool) -> dict[str, Any]:
    places, slack = axis.get_majorticklocs(), 0 if log else 1e-9 * (span[1] - span[0])
    labels = axis.get_major_formatter().format_ticks(places)
    shown = [i for i, x in enumerate(places) if span[0] - slack <= x <= span[1] + slack]
    return {
        "title": axis.get_label_text().splitlines(),
        "domain": [float(end) for end in span],
        "log": bool(log),
        "named": named,
        "ticks": [float(np.clip(places[i], *span)) for i in shown],
        "labels": [labels[i].splitlines() for i in shown],
    }


def _style(artist: Any) -> dict[str, Any]:
    if hasattr(artist, "get_coordinates"):  # a heat map's mesh
        levels = artist.norm.inverse(np.linspace(0, 1, 5))
        key = [[tick_label(float(f"{x:.3g}")), to_hex(artist.to_rgba(x))] for x in levels]
        return {"key": key}
    style: dict[str, Any] = {"opacity": artist.get_alpha() or 1}
    if isinstance(artist, Line2D):
        colour = to_hex(artist.get_color(), keep_alpha=True)
        if artist.get_linestyle() != "None":
            dashes = artist._dash_pattern[1]  # type: ignore[attr-defined]
            style |= _stroke(colour, artist.get_linewidth(), dashes)
        if shape := _SHAPES.get(str(artist.get_marker())):
            style["marker"] = {
                "shape": shape,
                "size": round((artist.get_markersize() * _PIXELS) ** 2),
                "fill": None if artist.get_fillstyle() == "none" else colour,
            } | _stroke(colour, artist.get_markeredgewidth(), None)
        return style
    if len(faces := artist.get_facecolor()):
        style["fill"] = to_hex(faces[0])
    if len(edges := artist.get_edgecolor()) and (width := artist.get_linewidth()[0]):
        style |= _stroke(to_hex(edges[0]), width, artist.get_linestyle()[0][1])
    return style


def _stroke(colour: str, width: float, dashes: Any) -> dict[str, Any]:
    return {
        "stroke": colour,
        "strokeWidth": round(width * _PIXELS, 2),
        "strokeDash": [round(x * _PIXELS, 2) for x in dashes or ()],
    }
