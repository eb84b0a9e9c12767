"""An output that is made afresh whenever a form's stock changes."""

from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as widgets
import pandas as pd

from yearclass._core.doubts import collected_warnings
from yearclass._core.errors import InputError
from yearclass._core.options import naming_fields
from yearclass.notebook_saving import FIGURE_TITLE, FORM_TITLE
from yearclass.views._explorer import Explorer
from yearclass.views._messages import NO_RESULT, alert, as_warnings, status
from yearclass.views._plot import Bundle, Plot
from yearclass.views._reruns import replaced_by
from yearclass.views._tables import text_table
from yearclass.views._widget_base import Live, Picture, attempt, close, result_of

Shown = Plot | Explorer | pd.DataFrame


class Follower(Live):
    def __init__(self, make: Callable[[], Shown], fields: Mapping[str, str]) -> None:
        self._make, self._fields, self._widget = make, fields, widgets.VBox()
        before = replaced_by(self)
        self._explorer: Explorer | None = before._explorer if before else None  # the last on show
        self._in_words: Any = before._in_words if before else widgets.HTML()  # for a SaveForm
        self._retired = False
        if before:
            before._retired = True
        self._update(catching=InputError)  # a bug in the function raises here, with its traceback

    @property
    def current(self) -> Any:
        """The plot, explorer or table on show. Raises the InputError on show instead, if any."""
        return result_of(self._current)

    def _retire(self) -> None:
        """A form that is made afresh may hold another stock, so old results must not stand."""

        def out_of_date() -> Shown:
            raise InputError("The form's cell has been run again. Run the cells below it too.")

        self._make, self._retired = out_of_date, True
        self._update()

    def _update(self, catching: type[Exception] = Exception) -> None:
        old = self._widget.children
        self._current: Shown | InputError = attempt(self._show, catching)
        if isinstance(self._current, InputError):
            self._in_words.value = alert(f"{NO_RESULT} {self._current}")
            self._widget.children = [widgets.HTML(self._in_words.value)]
        for widget in set(old) - set(self._widget.children):
            close(widget)

    def _show(self) -> Shown:
        with collected_warnings(from_anyone=True) as messages, naming_fields(self._fields):
            shown = self._make()
        warned = as_warnings(messages)
        if isinstance(shown, Explorer):
            self._show_explorer(shown, warned)
        elif isinstance(shown, Plot):
            pixels, picture = shown._pixels, Picture()
            picture.show(pixels, shown._in_words(), shown._caption(*warned))
            self._widget.children = [picture]
            self._in_words.value = status(shown._caption())
        elif isinstance(shown, pd.DataFrame):
            self._table = text_table(shown, " ".join([shown.attrs.get("note", ""), *warned]))
            self._in_words.value = self._table._repr_html_()
            self._widget.children = [widgets.HTML(self._in_words.value)]
        else:
            raise InputError(
                f"The function gave {shown!r:.60}. Return a Plot or an Explorer, or a DataFrame."
            )
        return shown

    def _show_explorer(self, explorer: Explorer, warned: list[str]) -> None:
        explorer._reopen()
        old, self._explorer = self._explorer, explorer
        told = explorer._take_over(old) if old and old is not explorer else []
        remarks = widgets.HTML(status([*warned, *told])) if warned or told else None
        self._widget.children = [explorer._widget, *filter(None, [remarks])]

        def describe(change: object = None) -> None:
            problem = explorer._problem
            self._in_words.value = alert(problem) if problem else status(explorer._caption)
            if change and remarks:
                remarks.value = status(warned)

        explorer._picture.observe(describe, "frame")
        describe()

    def _stored(self) -> Bundle:
        if isinstance(self._current, InputError):
            return {"text/plain": f"{FORM_TITLE} {self._current}"}, {}
        if isinstance(self._current, pd.DataFrame):
            text = f"{FIGURE_TITLE} a table\n{self._table!r}"
            return {"text/plain": text, "text/html": self._in_words.value}, {}
        return self._current._repr_mimebundle_()
