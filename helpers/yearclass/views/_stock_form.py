"""A form that reads a user's stock from paths or uploads, and says how it was read."""

import os
from collections.abc import Callable

import ipywidgets as widgets

from yearclass._core.errors import InputError
from yearclass.files.stock import Stock, read_stock
from yearclass.files.tables import read_series, read_table
from yearclass.stored import FORM_TITLE
from yearclass.views._explorer import Explorer
from yearclass.views._file_row import FileRow, text_box
from yearclass.views._follower import Follower
from yearclass.views._live import Live, attempt, result_of, with_warnings
from yearclass.views._messages import alert
from yearclass.views._plot import Bundle, Plot
from yearclass.views._tables import text_table

_FILES = {
    "catch": "Catch at age (needed)",
    "M": "Natural mortality",
    "weight": "Weight at age",
    "maturity": "Maturity at age",
    "tuning": "Tuning (Lowestoft)",
    "effort": "Effort by year",
}


class StockForm(Live):
    """Shows `example` until a catch file is given. `paths` are as in `set`."""

    def __init__(self, example: Stock, **paths: str | os.PathLike[str]) -> None:
        if not isinstance(example, Stock):
            raise InputError(
                f"The example is a {type(example).__name__}. Give a Stock, as from read_stock."
            )
        self._example, self._waiting = example, True
        self._followers: list[Follower] = []
        self._rows = {name: FileRow(name, label, self._read) for name, label in _FILES.items()}
        marks = [("work it out", ""), ("point: 1.5", "."), ("comma: 1,5", ",")]
        self._decimal = widgets.Dropdown(
            description="decimal", options=marks, style={"description_width": "150px"}
        )
        self._missing, self._encoding = (
            text_box("missing", "such as -1", "220px"),
            text_box("encoding", "such as cp1251", "220px"),
        )
        self._discards = widgets.Dropdown(
            description="discards",
            options=[("not chosen", None), ("add them", True), ("leave them out", False)],
            layout={"width": "220px"},
        )
        options = [self._decimal, self._missing, self._encoding, self._discards]
        for option in options:
            option.observe(lambda _: self._read(), "value")
        self._report = widgets.HTML()
        rows = [row.widget for row in self._rows.values()]
        self._widget = widgets.VBox(
            [*rows, widgets.HBox(options, layout={"flex_flow": "row wrap"}), self._report]
        ).add_class("yearclass-form")
        self.set(**paths)

    @property
    def stock(self) -> Stock:
        """The stock as read. Raises the InputError on show, if any."""
        return result_of(self._stock)

    def set(self, **paths: str | os.PathLike[str]) -> None:
        """Fill in catch, M, weight, maturity, tuning or effort from code; "" clears one."""
        if unknown := paths.keys() - _FILES.keys():
            raise InputError(
                f"The form has no file {min(unknown)}. Choose from: {', '.join(_FILES)}."
            )
        for name, path in paths.items():
            if not isinstance(path, str | os.PathLike):
                raise InputError(f'{name} is a {type(path).__name__}. Give a path, or "" for none.')
        self._waiting = True
        for name, path in paths.items():
            self._rows[name].path.value = os.fspath(path)
        self._waiting = False
        self._read()

    def follow(self, function: Callable[[Stock], Plot | Explorer]) -> Follower:
        """Show `function(stock)`, and again whenever the files change. `.current` is its result."""
        if not callable(function):
            raise InputError(f"{function!r:.60} is not a function. Give one that takes a stock.")
        self._followers.append(Follower(lambda: function(self.stock)))
        return self._followers[-1]

    def _read(self) -> None:
        if self._waiting:
            return
        self._stock: Stock | InputError = attempt(self._read_and_describe)
        if isinstance(self._stock, InputError):
            self._report.value = alert(str(self._stock))
        for follower in self._followers:
            follower._update()

    def _read_and_describe(self) -> Stock:
        stock, doubts = with_warnings(self._read_files, prefix="")
        self._table = text_table(stock.describe(), " ".join([f"{stock.name}.", *doubts]))
        self._report.value = self._table._repr_html_()
        return stock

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
        for name in files:
            if choices := self._rows[name].choices():
                files[name] = (read_series if name == "effort" else read_table)(
                    files[name], **options, **choices
                )
        return read_stock(**files, **options, discards=self._discards.value)

    def _stored(self) -> Bundle:
        invitation = f"{FORM_TITLE} run the notebook to give it your files."
        text = self._stock if isinstance(self._stock, InputError) else repr(self._table)
        data = {
            "text/plain": f"{invitation}\n{text}",
            "text/html": f"<p>{invitation}</p>{self._report.value}",
        }
        return data, {}
