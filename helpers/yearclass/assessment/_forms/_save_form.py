"""A form that saves results and their figure."""

from collections.abc import Callable, Mapping
from pathlib import Path
from time import monotonic

import ipywidgets as widgets
import pandas as pd

from yearclass._core.doubts import collected_warnings
from yearclass._core.errors import InputError
from yearclass._core.options import naming_fields
from yearclass._core.saving import write_all
from yearclass.files.writers import remark_on_old_files, remark_on_plus_groups, result_files
from yearclass.notebook_saving import FORM_TITLE
from yearclass.views._follower import Follower
from yearclass.views._messages import alert, as_warnings, status
from yearclass.views._plot import Bundle, Plot
from yearclass.views._widget_base import Live, attempt

Results = tuple[Mapping[str, pd.DataFrame], Mapping[str, object], Plot | None]
_DOUBLE_CLICK = 0.5  # seconds


class SaveForm(Live):
    """On each click, saves what `results()` returns: tables, settings, and a plot or None.

    `shown` is the output of a `StockForm.follow` that they come from. Its caption is repeated here.
    """

    def __init__(
        self,
        results: Callable[[], Results],
        name: str = "results/my_stock",
        *,
        shown: Follower | None = None,
    ) -> None:
        if not callable(results):
            raise InputError(
                "A SaveForm takes a function that returns tables, settings and a plot: pass "
                "results, not results()."
            )
        if not isinstance(shown, Follower | None):
            raise InputError(f"shown is a {type(shown).__name__}. Give what form.follow returned.")
        self._results, self._fields = results, shown._fields if shown else None
        self._last_entries: list[object] = []
        self._finished = 0.0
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
        preview = [widgets.HTML("<b>What will be saved</b>"), shown._in_words] if shown else []
        self._widget = widgets.VBox([*preview, *map(widgets.HBox, rows)]).add_class(
            "yearclass-save"
        )

    def _save(self, _button: object) -> None:
        # The second click of a double click waits in line until the first is done with.
        if self._entries() == self._last_entries and monotonic() < self._finished + _DOUBLE_CLICK:
            return
        self._button.disabled, self._report.value = True, status(["Saving…"])
        try:
            outcome = attempt(self._write)
        finally:
            self._button.disabled, self._report.value = False, ""
        if isinstance(outcome, InputError):
            self._report.value = alert(str(outcome))
        else:
            self._report.value = status(outcome)
            self._last_entries, self._finished = self._entries(), monotonic()

    def _entries(self) -> list[object]:
        return [x.value for x in (self._name, self._tables, self._figure, self._overwrite)]

    def _write(self) -> list[str]:
        """Save, and return what the user should be told."""
        name = self._name.value.strip()
        if not Path(name).name or name.endswith(("/", "\\")):
            raise InputError("Give a name to save under, such as results/my_stock.")
        name = name.removesuffix(self._tables.value)
        with collected_warnings(from_anyone=True) as doubts, naming_fields(self._fields):
            tables, settings, plot = self._results()
            subject = _subject(settings)
            files, old = result_files(name + self._tables.value, tables, settings)
            if plot and self._figure.value:
                files |= plot._file(name + self._figure.value, subject)
            saved = write_all(files, self._overwrite.value, "tick overwrite")
            remark_on_plus_groups(saved, tables)
            if self._overwrite.value:
                figures = (Path(name + suffix).expanduser() for suffix in (".png", ".svg"))
                old += [x for x in figures if x.is_file() and x not in saved]
            remark_on_old_files(old)
        self._overwrite.value = False  # leave it ticked, and the next save would be silent
        names = ", ".join(path.name for path in saved)
        lines = [f"Saved in {saved[0].parent.resolve()}:", names, subject, *as_warnings(doubts)]
        return [line for line in lines if line]

    def _stored(self) -> Bundle:
        return {"text/plain": f"{FORM_TITLE} run the notebook to save your results."}, {}


def _subject(settings: Mapping[str, object]) -> str:
    """Whose results these are, if the settings are an analysis's."""
    keys = ("stock", "M", "source of M", "last year's F") if "stock" in settings else ()
    return " ".join(f"{x[0].upper()}{x[1:]}: {settings[x]}." for x in keys if x in settings)
