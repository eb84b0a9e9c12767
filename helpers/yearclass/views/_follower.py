"""An output that is made afresh whenever a form's stock changes."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from yearclass._core.doubts import collected_warnings
from yearclass._core.errors import InputError
from yearclass.notebook_saving import FORM_TITLE
from yearclass.views._explorer import Explorer
from yearclass.views._messages import NO_RESULT, alert, as_warnings, status
from yearclass.views._plot import Bundle, Plot
from yearclass.views._widget_base import Live, Picture, attempt, close, result_of


class Follower(Live):
    def __init__(self, make: Callable[[], Plot | Explorer]) -> None:
        self._make, self._widget = make, widgets.VBox()
        self._update(catching=InputError)  # a bug in the function raises here, with its traceback

    @property
    def current(self) -> Any:
        """The plot or explorer on show. Raises the InputError that is on show instead, if any."""
        return result_of(self._current)

    def _update(self, catching: type[Exception] = Exception) -> None:
        old = self._widget.children
        self._current: Plot | Explorer | InputError = attempt(self._show, catching)
        if isinstance(self._current, InputError):
            self._widget.children = [widgets.HTML(alert(f"{NO_RESULT} {self._current}"))]
        for widget in set(old) - set(self._widget.children):
            close(widget)

    def _show(self) -> Plot | Explorer:
        with collected_warnings(from_anyone=True) as messages:
            shown = self._make()
        warned = as_warnings(messages)
        if isinstance(shown, Explorer):
            shown._reopen()
            doubts = [widgets.HTML(status(warned))] if warned else []
            self._widget.children = [shown._widget, *doubts]
        elif isinstance(shown, Plot):
            pixels, picture = shown._pixels, Picture()
            picture.show(pixels, shown._in_words(), shown._caption(*warned))
            self._widget.children = [picture]
        else:
            raise InputError(f"The function gave {shown!r:.60}. Return a Plot or an Explorer.")
        return shown

    def _stored(self) -> Bundle:
        if isinstance(self._current, InputError):
            return {"text/plain": f"{FORM_TITLE} {self._current}"}, {}
        return self._current._repr_mimebundle_()
