"""A figure: panels, and a sentence that reads the result off them."""

import io
import os
from base64 import b64encode
from functools import cached_property
from pathlib import Path
from textwrap import fill
from typing import Any

from matplotlib.figure import Figure

from yearclass._core.errors import InputError
from yearclass._core.lock import GLOBAL_SETTINGS
from yearclass._core.saving import target, write_all
from yearclass.notebook_saving import FIGURE_TITLE
from yearclass.views._layout import lay_out
from yearclass.views._messages import as_text
from yearclass.views._panel import Limits, Panel, home_limits, off_scale, widened
from yearclass.views._scene import Pixels, Scene, png, with_caption

Bundle = tuple[dict[str, Any], dict[str, Any]]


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

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Save as .png or .svg."""
        return write_all(self._file(path), overwrite)[0]

    def _file(self, path: str | os.PathLike[str], footnote: str = "") -> dict[Path, bytes]:
        file, content = target(path, ".png", ".svg"), io.BytesIO()
        with GLOBAL_SETTINGS:
            figure = self.figure()
            if footnote:
                figure.supxlabel(fill(footnote, 110), fontsize=9, parse_math=False)
            figure.savefig(content, format=file.suffix[1:].lower(), dpi=200)
        return {file: content.getvalue()}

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


def picture_bundle(pixels: Pixels, title: str, caption: list[str], alt: str) -> Bundle:
    """The text repeats the caption, so that nbval checks the numbers in it."""
    lines = [line for line in caption if line]
    picture = b64encode(png(with_caption(pixels, lines), level=9)).decode()
    data = {"image/png": picture, "text/plain": "\n".join([title, *lines])}
    return data, {"image/png": {"alt": " ".join([alt, *lines])}}
