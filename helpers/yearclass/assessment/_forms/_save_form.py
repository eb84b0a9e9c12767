"""A form that saves results and their figure."""

from collections.abc import Callable, Mapping
from pathlib import Path

import ipywidgets as widgets
import pandas as pd

from yearclass._core.doubts import collected_warnings
from yearclass._core.errors import InputError
from yearclass._core.saving import write_all
from yearclass.files.writers import remark_on_old_files, remark_on_plus_groups, result_files
from yearclass.notebook_saving import FORM_TITLE
from yearclass.views._messages import alert, as_warnings, status
from yearclass.views._plot import Bundle, Plot
from yearclass.views._widget_base import Live, attempt

Results = tuple[Mapping[str, pd.DataFrame], Mapping[str, object], Plot | None]


class SaveForm(Live):
    """On each click, saves what `results()` returns: tables, settings, and a plot or None."""

    def __init__(self, results: Callable[[], Results], name: str = "results/my_stock") -> None:
        if not callable(results):
            raise InputError(
                "A SaveForm takes a function that returns tables, settings and a plot: pass "
                "results, not results()."
            )
        self._results = results
        self._name = widgets.Text(str(name), description="Save as", layout={"width": "400px"})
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
        outcome = attempt(self._write)
        self._report.value = (
            alert(str(outcome)) if isinstance(outcome, InputError) else status(outcome)
        )

    def _write(self) -> list[str]:
        """Save, and return what the user should be told."""
        name = self._name.value.strip()
        if not Path(name).name or name.endswith(("/", "\\")):
            raise InputError("Give a name to save under, such as results/my_stock.")
        name = name.removesuffix(self._tables.value)
        with collected_warnings(from_anyone=True) as doubts:
            tables, settings, plot = self._results()
            files, old = result_files(name + self._tables.value, tables, settings)
            if plot and self._figure.value:
                files |= plot._file(name + self._figure.value)
            saved = write_all(files, self._overwrite.value, "tick overwrite")
            remark_on_plus_groups(saved, tables)
            if self._overwrite.value:
                figures = (Path(name + suffix).expanduser() for suffix in (".png", ".svg"))
                old += [x for x in figures if x.is_file() and x not in saved]
            remark_on_old_files(old)
        self._overwrite.value = False  # leave it ticked, and the next save would be silent
        names = ", ".join(path.name for path in saved)
        return [f"Saved in {saved[0].parent.resolve()}:", names, *as_warnings(doubts)]

    def _stored(self) -> Bundle:
        return {"text/plain": f"{FORM_TITLE} run the notebook to save your results."}, {}
