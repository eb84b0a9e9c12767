"""An output that is made afresh whenever a form's stock changes."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from yearclass._core.errors import InputError
from yearclass.stored import FORM_TITLE
from yearclass.views._explorer import Explorer
from yearclass.views._messages import alert, caught_warnings, in_words, live_view
from yearclass.views._picture import Picture
from yearclass.views._plot import Bundle, Plot


class Follower:
    def __init__(self, make: Callable[[], Plot | Explorer]) -> None:
        self._make, self._widget = make, widgets.VBox()
        self._current: Plot | Explorer | InputError = InputError("Nothing has been read yet.")
        self._update(first=True)

    @property
    def current(self) -> Any:
        """The plot or explorer on show. Raises the InputError that is on show instead, if any."""
        if isinstance(self._current, InputError):
            raise InputError(str(self._current))
        return self._current

    def _update(self, first: bool = False) -> None:
        try:
            with caught_warnings() as caught:
                self._current = shown = self._make()
            if isinstance(shown, Explorer):
                self._widget.children = [shown._widget]
            else:
                lines = [
                    *shown.note.splitlines(),
                    *shown._remarks(),
                    *(f"Warning: {w.message}" for w in caught),
                ]
                picture = Picture()
                picture.show(shown._pixels, shown._in_words(), lines)
                self._widget.children = [picture]
        except Exception as error:  # a callback's traceback goes unseen, leaving a stale figure
            if first and not isinstance(error, InputError):
                raise
            self._current = InputError(in_words(error))
            self._widget.children = [widgets.HTML(alert(f"No result: {self._current}"))]

    def _repr_mimebundle_(self, **_: object) -> Bundle:
        if isinstance(self._current, InputError):
            return {"text/plain": f"{FORM_TITLE} {self._current}"} | live_view(self._widget), {}
        data, metadata = self._current._repr_mimebundle_()
        return data | live_view(self._widget), metadata
