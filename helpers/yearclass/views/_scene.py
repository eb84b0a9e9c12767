"""Turn laid-out panels into pixels, and redraw only what changes."""

import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import fill

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from yearclass._core.lock import GLOBAL_SETTINGS
from yearclass.views._layout import add_marks, house_style, lay_out, set_scales
from yearclass.views._marks import Mark
from yearclass.views._panel import Limits, Panel
from yearclass.views._style import DPI, WIDTH

Pixels = NDArray[np.uint8]

_SCALES_KEPT = 8  # about 1.5 MB each


@dataclass(frozen=True)
class _Home:
    """A panel as it was first laid out."""

    limits: Limits
    box: Bbox  # of the axes, in shares of the figure
    area: Bbox  # with all its text, in pixels


def _make_room(axes: Axes, home: _Home) -> None:
    """Longer tick labels take their room from the axes. Narrowing those moves the labels again."""
    for _ in range(3):
        y = axes.yaxis.get_tightbbox(for_layout_only=True) or axes.bbox
        x = axes.xaxis.get_tightbbox(for_layout_only=True) or axes.bbox
        left, right = max(home.area.x0 - y.x0, 0), max(x.x1 - home.area.x1, 0)
        inwards = np.array([[left, 0], [-right, 0]]) / (WIDTH * DPI)
        axes.set_position(Bbox(axes.get_position().get_points() + inwards))
        if max(left, right) < 1:
            break
    box = axes.get_position()  # the title stays where it was, or it might run off the edge
    axes.set_title(axes.get_title("left"), x=(home.box.x0 - box.x0) / box.width)


class Scene:
    """Axes drawn once. Each frame paints the marks over a copy of them and of the ghosts."""

    def __init__(
        self, panels: Sequence[Panel], limits: Sequence[Limits], ghosts: Sequence[Panel] = ()
    ) -> None:
        self._canvas = FigureCanvasAgg(Figure())
        with house_style():
            drawn = lay_out(self._canvas.figure, panels, limits)
            self._artists = [artist for _, artists in drawn for artist in artists]
            self._ghosts: list[tuple[int, Mark, Artist]] = []
            for i, (ghost, panel) in enumerate(zip(ghosts, panels, strict=False)):
                if ghost._axes() == panel._axes():
                    pale = add_marks(drawn[i][0], ghost, ghost=True)
                    self._ghosts += [(i, *pair) for pair in zip(ghost.marks, pale, strict=True)]
            for artist in [*self._artists, *(artist for *_, artist in self._ghosts)]:
                artist.set_animated(True)
            self._canvas.draw()  # type: ignore[no-untyped-call]
        self._pixels: Pixels = np.asarray(self._canvas.buffer_rgba())  # type: ignore[no-untyped-call]
        self._bare = self._backdrop = self._pixels.copy()
        self._backdrop_of: list[bytes] = []
        self._canvas.figure.set_layout_engine("none")
        self._axes, self._limits = [axes for axes, _ in drawn], tuple(limits)
        self._first_picture = self._bare
        self._homes = [
            _Home(limit, axes.get_position().frozen(), axes.get_tightbbox() or axes.bbox)
            for axes, limit in zip(self._axes, limits, strict=True)
        ]
        self._scales = {self._limits: (self._bare, [home.box for home in self._homes])}

    def rescale(self, panels: Sequence[Panel], limits: Sequence[Limits]) -> bool:
        """Move to other limits without laying the figure out again. Whether it had to draw."""
        if (key := tuple(limits)) == self._limits:
            return False
        with house_style():
            if new := key not in self._scales:
                if len(self._scales) >= _SCALES_KEPT:
                    del self._scales[next(iter(self._scales))]
                self._scales[key] = self._draw_at(panels, limits)
            self._bare, boxes = self._scales[key]
            for axes, box, (x, y) in zip(self._axes, boxes, limits, strict=True):
                axes.set(position=box, xlim=x, ylim=y)
        self._limits, self._backdrop, self._backdrop_of = key, self._bare, []
        return new

    def _draw_at(
        self, panels: Sequence[Panel], limits: Sequence[Limits]
    ) -> tuple[Pixels, list[Bbox]]:
        """Only the panels that left their first limits are wiped and drawn again."""
        self._pixels[:], boxes = self._first_picture, []
        for axes, panel, limit, home in zip(self._axes, panels, limits, self._homes, strict=True):
            axes.set_position(home.box)
            if limit != home.limits:
                set_scales(axes, panel, limit)
                _make_room(axes, home)
                left, bottom, right, top = np.maximum(home.area.padded(2).extents, 0).astype(int)
                self._pixels[::-1][bottom:top, left:right] = 255
                self._canvas.figure.draw_artist(axes)
            boxes.append(axes.get_position().frozen())
        return self._pixels.copy(), boxes

    @property
    def background(self) -> Pixels:
        """The axes and every ghost, with no data."""
        with GLOBAL_SETTINGS:
            return self._with_ghosts([()] * len(self._canvas.figure.axes))

    @property
    def shows_ghost(self) -> bool:
        return any(map(any, self._backdrop_of))

    def _with_ghosts(self, marks: Sequence[Sequence[Mark]]) -> Pixels:
        """Only what has moved leaves a ghost. That seldom changes, so the last picture is kept."""
        moved = [ghost._moved(marks[i]) for i, ghost, _ in self._ghosts]
        if (key := [flags.tobytes() for flags in moved]) != self._backdrop_of:
            self._pixels[:] = self._bare
            for (_, ghost, artist), flags in zip(self._ghosts, moved, strict=True):
                if flags.any():
                    ghost._part(flags)._move(artist)
                    self._canvas.figure.draw_artist(artist)
            self._backdrop, self._backdrop_of = self._pixels.copy(), key
        return self._backdrop

    def frame(self, panels: Sequence[Panel]) -> Pixels:
        marks = [mark for panel in panels for mark in panel.marks]
        with GLOBAL_SETTINGS:
            self._pixels[:] = self._with_ghosts([panel.marks for panel in panels])
            for mark, artist in zip(marks, self._artists, strict=True):
                mark._move(artist)
                self._canvas.figure.draw_artist(artist)
            return self._pixels.copy()


def with_caption(pixels: Pixels, paragraphs: Sequence[str]) -> Pixels:
    """The picture with text under it, for outputs that cannot hold both."""
    text = "\n".join(fill(paragraph, 118) for paragraph in paragraphs if paragraph)
    if not text:
        return pixels
    with house_style():
        canvas = FigureCanvasAgg(Figure((WIDTH, 0.19 * (text.count("\n") + 1) + 0.12), DPI))
        canvas.figure.text(0.01, 0.5, text, va="center", fontsize=9.5, linespacing=1.4)
        canvas.draw()  # type: ignore[no-untyped-call]
    return np.vstack([pixels, np.asarray(canvas.buffer_rgba())])  # type: ignore[no-untyped-call]


def png(pixels: Pixels, level: int) -> bytes:
    """Encode without row filters: choosing them takes Pillow longer than the whole redraw."""

    def chunk(kind: bytes, body: bytes) -> bytes:
        checksum = zlib.crc32(kind + body)
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", checksum)

    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 4 * width), dtype=np.uint8)
    rows[:, 1:] = pixels.reshape(height, -1)
    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0))
        + chunk(b"IDAT", zlib.compress(rows.data, level))
        + chunk(b"IEND", b"")
    )
