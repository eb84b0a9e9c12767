"""A form that saves results and their figure."""

from collections.abc import Callable, Mapping
from pathlib import Path

import ipywidgets as widgets
import pandas as pd

from yearclass._core.errors import InputError
from yearclass._core.saving import write_all
from yearclass.files.writers import result_files
from yearclass.stored import FORM_TITLE
from yearclass.views._messages import alert, in_words, live_view, status
from yearclass.views._plot import Bundle, Plot

Results = tuple[Mapping[str, pd.DataFrame], Mapping[str, object], Plot | None]


class SaveForm:
    """On each click, saves what `results()` returns: tables, settings, and a plot or None."""

    def __init__(self, results: Callable[[], Results], name: str = "results/my_stock") -> None:
        self._results = results
        self._name = widgets.Text(name, description="Save as", layout={"width": "400px"})
        self._tables = widgets.Dropdown(
            description="Tables",
            options={"Excel": ".xlsx", "CSV": ".csv", "Lowestoft": ".dat"},
            layout={"width": "200px"},
        )
        self._figure = widgets.Dropdown(
            description="Figure",
            options={"PNG": ".png", "SVG": ".svg", "none": ""},
            layout={"width": "200px"},
        )
        self._overwrite = widgets.Checkbox(
            description="overwrite files of the same name", indent=False
        )
        self._button, self._report = widgets.Button(description="Save", icon="save"), widgets.HTML()
        self._button.on_click(self._save)
        rows = [
            [self._name, self._tables, self._figure],
            [self._button, self._overwrite],
            [self._report],
        ]
        self._widget = widgets.VBox([widgets.HBox(row) for row in rows]).add_class("yearclass-save")

    def _save(self, _button: object) -> None:
        try:
            name = self._name.value.strip()
            if not Path(name).name or name.endswith(("/", "\\")):
                raise InputError("Give a name to save under, such as results/my_stock.")
            name = name.removesuffix(self._tables.value)
            tables, settings, plot = self._results()
            files = result_files(name + self._tables.value, tables, settings)
            if plot and self._figure.value:
                files |= plot._file(name + self._figure.value)
            saved = write_all(files, self._overwrite.value, "tick overwrite")
            self._overwrite.value = False  # leave it ticked, and the next save would be silent
            self._report.value = status(
                [f"Saved in {saved[0].parent.resolve()}:", ", ".join(path.name for path in saved)]
            )
        except Exception as error:  # a callback's traceback goes unseen
            self._report.value = alert(in_words(error))

    def _repr_mimebundle_(self, **_: object) -> Bundle:
        return {"text/plain": f"{FORM_TITLE} run the notebook to save your results."} | live_view(
            self._widget
        ), {}
