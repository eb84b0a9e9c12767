"""A form that reads a user's stock from paths or uploads, and says how it was read."""

import io
import os
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from yearclass._core.errors import InputError
from yearclass.files.stock import Stock, read_stock
from yearclass.files.tables import read_series, read_table
from yearclass.stored import FORM_TITLE
from yearclass.views._explorer import Explorer
from yearclass.views._follower import Follower
from yearclass.views._messages import alert, caught_warnings, in_words, live_view
from yearclass.views._plot import Bundle, Plot
from yearclass.views._tables import text_table
from yearclass.views._upload import Upload

_FILES = {
    "catch": "Catch at age (needed)",
    "M": "Natural mortality",
    "weight": "Weight at age",
    "maturity": "Maturity at age",
    "tuning": "Tuning (Lowestoft)",
    "effort": "Effort by year",
}


class _FileRow:
    """One file: typed as a path or uploaded, whichever came last."""

    def __init__(self, name: str, on_change: Callable[[], None]) -> None:
        self.upload: tuple[str, bytes | InputError] | None = None
        self._on_change = on_change
        self.path = _text(_FILES[name], "a path, then Enter", "520px", "150px")
        self.sheet, self.column = (_text("", hint, "110px", "0") for hint in ("sheet", "column"))
        for field in (self.path, self.sheet, self.column):
            field.observe(lambda _: on_change(), "value")
        self.button = Upload(self.receive)
        choosers = [] if name == "tuning" else [self.sheet, self.column]
        self.widget = widgets.HBox([self.path, self.button, *choosers]).add_class(
            f"yearclass-{name}"
        )

    def receive(self, name: str, content: bytes | InputError) -> None:
        self.upload, label = (name, content), f"uploaded: {name}"
        if self.path.value == label:
            self._on_change()
        self.path.value = label

    def source(self) -> Any:
        if self.upload is None or self.path.value != f"uploaded: {self.upload[0]}":
            return self.path.value.strip().strip('"') or None  # Windows copies paths in quotes
        name, content = self.upload
        if isinstance(content, InputError):
            raise InputError(str(content))
        file = io.BytesIO(content)
        file.name = name
        return file

    def choices(self) -> dict[str, Any]:
        return {
            name: field.value
            for name, field in [("sheet", self.sheet), ("column", self.column)]
            if field.value
        }


class StockForm:
    """Shows `example` until a catch file is given. `paths` are as in `set`."""

    def __init__(self, example: Stock, **paths: str | os.PathLike[str]) -> None:
        self._example, self._waiting = example, True
        self._followers: list[Follower] = []
        self._rows = {name: _FileRow(name, self._read) for name in _FILES}
        marks = [("work it out", ""), ("point: 1.5", "."), ("comma: 1,5", ",")]
        self._decimal = widgets.Dropdown(
            description="decimal", options=marks, style={"description_width": "150px"}
        )
        self._missing, self._encoding = (
            _text("missing", "such as -1", "220px"),
            _text("encoding", "such as cp1251", "220px"),
        )
        options = [self._decimal, self._missing, self._encoding]
        for option in options:
            option.observe(lambda _: self._read(), "value")
        self._report = widgets.HTML()
        rows = [row.widget for row in self._rows.values()]
        self._widget = widgets.VBox([*rows, widgets.HBox(options), self._report]).add_class(
            "yearclass-form"
        )
        self.set(**paths)

    @property
    def stock(self) -> Stock:
        """The stock as read. Raises the InputError on show, if any."""
        if isinstance(self._stock, InputError):
            raise InputError(str(self._stock))
        return self._stock

    def set(self, **paths: str | os.PathLike[str]) -> None:
        """Fill in catch, M, weight, maturity, tuning or effort from code; "" clears one."""
        if unknown := paths.keys() - _FILES.keys():
            raise InputError(
                f"The form has no file {min(unknown)}. Choose from: {', '.join(_FILES)}."
            )
        texts = {name: os.fspath(path) for name, path in paths.items()}
        self._waiting = True
        for name, text in texts.items():
            self._rows[name].path.value = text
        self._waiting = False
        self._read()

    def follow(self, function: Callable[[Stock], Plot | Explorer]) -> Follower:
        """Show `function(stock)`, and again whenever the files change. `.current` is its result."""
        self._followers.append(Follower(lambda: function(self.stock)))
        return self._followers[-1]

    def _read(self) -> None:
        if self._waiting:
            return
        self._stock: Stock | InputError
        try:
            with caught_warnings() as caught:
                self._stock = self._read_files()
            doubts = " ".join(str(warning.message) for warning in caught)
            self._table = text_table(self._stock.describe(), f"{self._stock.name}. {doubts}")
            self._report.value = self._table._repr_html_()
        except Exception as error:  # a callback's traceback goes unseen, leaving the old stock
            self._stock = InputError(in_words(error))
            self._report.value = alert(str(self._stock))
        for follower in self._followers:
            follower._update()

    def _read_files(self) -> Stock:
        files = {name: source for name, row in self._rows.items() if (source := row.source())}
        if not files:
            return self._example
        if "catch" not in files:
            raise InputError("Give the catch at age too: the other files are read with it.")
        options = {
            "decimal": self._decimal.value or None,
            "missing": self._missing.value.split(),
            "encoding": self._encoding.value.strip() or None,
        }
        for name in files.keys() - {"tuning"}:
            if choices := self._rows[name].choices():
                files[name] = (read_series if name == "effort" else read_table)(
                    files[name], **options, **choices
                )
        return read_stock(**files, **options)

    def _repr_mimebundle_(self, **_: object) -> Bundle:
        invitation = f"{FORM_TITLE} run the notebook to give it your files."
        text = self._stock if isinstance(self._stock, InputError) else repr(self._table)
        data = {
            "text/plain": f"{invitation}\n{text}",
            "text/html": f"<p>{invitation}</p>{self._report.value}",
        }
        return data | live_view(self._widget), {}


def _text(label: str, hint: str, width: str, label_width: str = "70px") -> Any:
    return widgets.Text(
        description=label,
        placeholder=hint,
        continuous_update=False,
        layout={"width": width},
        style={"description_width": label_width},
    )
