"""A figure: panels, and a sentence that reads the result off them."""

import io
import os
from base64 import b64encode
from functools import cached_property
from pathlib import Path
from textwrap import fill
from typing import Any

from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import offset_copy

from yearclass._core.errors import InputError
from yearclass._core.lock import GLOBAL_SETTINGS
from yearclass._core.saving import target, write_all
from yearclass.notebook_saving import FIGURE_TITLE
from yearclass.views._layout import lay_out
from yearclass.views._messages import as_text
from yearclass.views._panel import Limits, Panel, home_limits, off_scale, widened
from yearclass.views._scene import Pixels, Scene, png, with_caption
from yearclass.views._style import RC

Bundle = tuple[dict[str, Any], dict[str, Any]]
_LONGEST_SIDE = 50  # inches; more is likely to be meant as pixels
_LEAST_SCALE = 0.64  # 7-point text


class Plot:
    """Shows as a picture when it ends a cell; an explorer's function returns one."""

    def __init__(self, *panels: Panel, note: str = "") -> None:
        if not panels or not all(isinstance(panel, Panel) for panel in panels):
            raise InputError("A Plot takes one or more panels: Plot(Panel(...), Panel(...)).")
        self.panels = panels
        self.note = note

    def figure(self, figure: Figure | None = None) -> Figure:
        """Draw on a matplotlib figure, to change it further or to call its `savefig`."""
        figure = Figure() if figure is None else figure
        lay_out(figure, self.panels, self._limits())
        return figure

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        size: tuple[float, float] | None = None,
        overwrite: bool = False,
    ) -> Path:
        """Save as .png, .svg or .pdf. `size` is (width, height) in inches; the text grows too."""
        return write_all(self._file(path, size=size), overwrite)[0]

    def _file(
        self, path: str | os.PathLike[str], footnote: str = "", size: Any = None
    ) -> dict[Path, bytes]:
        file, content = target(path, ".png", ".svg", ".pdf"), io.BytesIO()
        with GLOBAL_SETTINGS:
            figure = self.figure() if size is None else self._at_size(size)
            if footnote:
                figure.supxlabel(fill(footnote, 110), fontsize=9, parse_math=False)
            figure.savefig(content, format=file.suffix[1:].lower(), dpi=200)
        return {file: content.getvalue()}

    def _at_size(self, size: Any) -> Figure:
        """Text and lines are scaled by the tighter side, so that what fitted still fits."""
        try:
            width, height = (float(x) for x in size if not isinstance(size, str))
        except (TypeError, ValueError):
            width = height = 0
        if not (0 < width <= _LONGEST_SIDE and 0 < height <= _LONGEST_SIDE):
            raise InputError(
                f"size must be (width, height) in inches, each up to {_LONGEST_SIDE}, not "
                f"{size!r:.40}. A whole 16:9 slide is (13.33, 7.5)."
            )
        narrow = len(self.panels) == 1 and width < 1.5 * height
        figure = Plot(*self.panels * (1 + narrow)).figure()
        usual = figure.get_size_inches() / (1 + narrow, 1)
        if narrow:  # as one of a pair, it has its title and legend wrapped to half the width
            figure.axes[1].remove()
            figure.axes[0].set_subplotspec(figure.add_gridspec()[0])
        scale = min((width, height) / usual)
        if scale < _LEAST_SCALE:
            raise InputError(
                "At that size the text would be too small to read. Give at least "
                "size=({:.1f}, {:.1f}), or save fewer panels.".format(*usual * _LEAST_SCALE + 0.05)
            )
        figure.set_size_inches(width, height)
        _magnify(figure, scale)
        return figure

    def _limits(self) -> list[Limits]:
        return [widened(home_limits(panel), panel) for panel in self.panels]

    def _caption(self, *remarks: str) -> list[str]:
        """The lines under the figure."""
        not_drawn = [
            f'{count} value(s) in "{panel.title}" are not drawn: they are infinite, or 0 or less '
            "on a log axis."
            for panel in self.panels
            if (count := off_scale(panel))
        ]
        lines = as_text(self.note).splitlines()
        return [x for x in [*lines, *(x for x in remarks if x not in lines), *not_drawn] if x]

    def _titles(self) -> str:
        return " | ".join(panel.title for panel in self.panels)

    @cached_property
    def _pixels(self) -> Pixels:
        return Scene(self.panels, self._limits()).frame(self.panels)

    def _in_words(self) -> str:
        """Alt text: each panel's point, axes and series."""
        panels = []
        for panel in self.panels:
            axes = " against ".join(filter(None, (panel.y, panel.x)))
            series = ", ".join(dict.fromkeys(mark._label for mark in panel.marks if mark._label))
            panels.append(f"{panel.title}: {axes}" + (f", showing {series}." if series else "."))
        return " ".join(panels)

    def _repr_mimebundle_(self, **_: object) -> Bundle:
        title = f"{FIGURE_TITLE} {self._titles()}"
        return picture_bundle(self._pixels, title, self._caption(), self._in_words())


def _magnify(figure: Figure, scale: float) -> None:
    for part in set(figure.findobj()):
        if isinstance(part, Text):
            part.set_fontsize(scale * part.get_fontproperties().get_size_in_points())
        elif isinstance(part, Line2D):
            part.set(linewidth=scale * part.get_linewidth(), ms=scale * part.get_markersize())
        elif isinstance(part, PathCollection):
            part.set_sizes(scale**2 * part.get_sizes())
    for axes in figure.axes:
        axes.tick_params(labelsize=scale * RC["font.size"])  # which also spaces the ticks
        if legend := axes.get_legend():
            drop = (axes.bbox.y0 - legend.get_bbox_to_anchor().y0) / figure.dpi
            below = offset_copy(axes.transAxes, figure, y=-scale * drop)
            legend.set_bbox_to_anchor((0.5, 0), below)


def picture_bundle(pixels: Pixels, title: str, caption: list[str], alt: str) -> Bundle:
    """The text repeats the caption, so that nbval checks the numbers in it."""
    lines = [line for line in caption if line]
    picture = b64encode(png(with_caption(pixels, lines), level=9)).decode()
    data = {"image/png": picture, "text/plain": "\n".join([title, *lines])}
    return data, {"image/png": {"alt": " ".join([alt, *lines])}}
