"""A pure function and its controls in, a live figure out."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import ipywidgets as widgets

from yearclass._core.doubts import collected_warnings
from yearclass._core.errors import InputError
from yearclass._core.lock import GLOBAL_SETTINGS
from yearclass._core.options import form_fields, naming_fields, naming_symbols
from yearclass.notebook_saving import EXPLORER_TITLE
from yearclass.views._controls import Choice, Control
from yearclass.views._messages import NO_RESULT, as_warnings
from yearclass.views._painter import Painter
from yearclass.views._plot import Bundle, Plot, picture_bundle
from yearclass.views._style import DPI, WIDTH
from yearclass.views._widget_base import Live, Picture, attempt

GHOST_KEY = "Pale marks show the starting case."
NO_DATA = "Axes with no data."


class Explorer(Live):
    """Calls `function` with one keyword for each control, and shows the Plot that it returns.

    The starting case stays on the plot as a ghost. An InputError shows in place of the data.
    Without a kernel the output is a picture.
    """

    def __init__(self, function: Callable[..., Plot], /, **controls: Control) -> None:
        if not callable(function):
            raise InputError(f"{function!r:.60} is not a function. Give one that returns a Plot.")
        for name, control in controls.items():
            if not isinstance(control, Control):
                raise InputError(f"Control {name} is {control!r}. Give a Slider or a Choice.")
        self._function, self._controls = function, controls
        self._inputs = {name: control._widget() for name, control in controls.items()}
        self._start = self.values
        self._fields = form_fields()  # the controls move long after a form has made us
        self._setting_many = False
        self._caption: list[str] = []
        self._painters: dict[tuple[int, ...], Painter] = {}
        self._title = self._painter.title  # a bug in the function raises here, with its traceback
        self._assemble()

    @property
    def values(self) -> dict[str, Any]:
        """Where each control stands."""
        return {name: x._read(self._inputs[name]) for name, x in self._controls.items()}

    @property
    def message(self) -> str:
        """The text under the figure, or the reason why there is no figure."""
        return self._problem or " ".join(self._caption)

    @property
    def plot(self) -> Plot:
        """The figure for the controls as they stand."""
        return self._call(self.values)[0]

    def set(self, **values: Any) -> None:
        """Move controls from code, and redraw once."""
        for name, value in values.items():
            if name not in self._controls:
                raise InputError(
                    f"There is no control {name}. Choose from: {', '.join(self._inputs)}."
                )
            if not self._controls[name]._accepts(value):
                stops = self._controls[name]._stops()
                raise InputError(
                    f"Control {name} has no setting {value!r:.60}. Choose one of its stops, "
                    f"which run from {stops[0]!r:.60} to {stops[-1]!r:.60}."
                )
        self._setting_many = True
        try:
            for name, value in values.items():
                self._controls[name]._move(self._inputs[name], value)
        finally:
            self._setting_many = False
        self._redraw()

    def reset(self) -> None:
        """Return to the starting case."""
        self.set(**self._start)

    def _take_over(self, old: "Explorer") -> list[str]:
        """Make the moves that were made on `old`, and return what the user should be told."""
        kept, told = {}, []
        for name, value in old.values.items():
            was, control = old._controls[name], self._controls.get(name)
            if control is None or (said := was._describe(value)) == was._describe(old._start[name]):
                continue
            # A menu's values are made afresh, so its options go by their names.
            is_menu = isinstance(control, Choice)
            like = [x for x in control._stops() if control._describe(x) == said]
            if found := like if is_menu else list(filter(control._accepts, [value])):
                kept[name] = found[0]
                told.append(f"Your choice is kept: {control._describe(found[0])}.")
            else:
                told.append(f"Your choice is no longer on offer, and was reset: {said}.")
        if kept:
            self.set(**kept)
        return told

    def _reopen(self) -> None:
        """A form closes the explorer that it replaces, but the user may have kept it."""
        if self._widget.comm is None:
            values = self.values
            self._inputs = {name: control._widget() for name, control in self._controls.items()}
            for name, value in values.items():
                self._controls[name]._move(self._inputs[name], value)
            self._assemble()

    def _assemble(self) -> None:
        for widget in self._inputs.values():
            widget.observe(self._on_move, "value")
        reset = widgets.Button(description="Reset", icon="undo", layout={"width": "90px"})
        reset.on_click(lambda _: self.reset())
        self._picture, self._key = Picture(), widgets.Label()
        controls = widgets.HBox(list(self._inputs.values()), layout={"flex_flow": "row wrap"})
        rows = [controls, self._picture, widgets.HBox([reset, self._key])]
        self._widget = widgets.VBox(rows, layout={"max_width": f"{round(WIDTH * DPI)}px"})
        self._widget.add_class("yearclass-explorer")
        self._redraw()

    def _on_move(self, _change: object) -> None:
        if not self._setting_many:
            self._redraw()

    @property
    def _painter(self) -> Painter:
        switches = [name for name, x in self._controls.items() if getattr(x, "switch", False)]
        key = tuple(self._inputs[name].index for name in switches)
        if key not in self._painters:
            self._painters[key] = Painter(None)  # stays if the starting case is infeasible
            with suppress(InputError):
                start = self._start | {name: self.values[name] for name in switches}
                self._painters[key] = Painter(self._call(start)[0])
        return self._painters[key]

    def _call(self, values: dict[str, Any]) -> tuple[Plot, list[str]]:
        with (
            collected_warnings(from_anyone=True) as doubts,
            naming_symbols(),
            naming_fields(self._fields),
        ):
            plot = self._function(**values)
        if not isinstance(plot, Plot):
            raise TypeError(f"An explorer's function must return a Plot, not {plot!r:.60}.")
        return plot, as_warnings(doubts)

    def _redraw(self) -> None:
        with GLOBAL_SETTINGS:
            if isinstance(error := attempt(self._paint), InputError):
                self._problem, self._caption = f"{NO_RESULT} {error}", []
                self._pixels, self._alt = self._painter.without_data(), NO_DATA
            self._picture.show(self._pixels, self._alt, self._caption, self._problem)
            self._key.value = GHOST_KEY if self._painter.shows_ghost else ""

    def _paint(self) -> None:
        plot, warned = self._call(self.values)
        self._pixels, widened = self._painter.paint(plot)
        self._alt = plot._in_words()
        self._problem, self._caption = "", plot._caption(*warned, *widened)

    def _stored(self) -> Bundle:
        self._reopen()
        settings = "; ".join(self._controls[name]._describe(x) for name, x in self.values.items())
        lines = [line for line in (self._problem, *self._caption) if line]
        title = f"{EXPLORER_TITLE} {self._title}"
        caption = [*lines, f"Settings: {settings}."]
        data, metadata = picture_bundle(self._pixels, title, caption, self._alt)
        # Only the text speaks of running, since the picture also goes on exported pages.
        text = "\n".join([title, *lines, f"Run the notebook to move the controls: {settings}."])
        return data | {"text/plain": text}, metadata
