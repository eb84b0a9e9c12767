"""A form that reads a user's stock from paths or uploads, and says how it was read."""

import json
import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import ipywidgets as widgets
import pandas as pd

from yearclass._core.doubts import collected_warnings
from yearclass._core.errors import InputError
from yearclass._core.grid import catch_grid
from yearclass._core.number_text import parse
from yearclass._core.options import ANSWERS, naming_fields
from yearclass._core.values import require_known, yes_or_no
from yearclass.assessment._forms._file_row import FileRow, text_box
from yearclass.files.fetch import PUBLISHED_STOCKS, fetch_stock
from yearclass.files.stock import Stock, read_stock
from yearclass.files.tables import read_series, read_table
from yearclass.notebook_saving import FORM_TITLE
from yearclass.views._follower import Follower, Shown
from yearclass.views._messages import alert, status
from yearclass.views._plot import Bundle
from yearclass.views._reruns import replaced_by
from yearclass.views._tables import text_table
from yearclass.views._widget_base import Live, attempt, result_of

_FILES = {
    "catch": "Catch file, or a folder",
    "M": "Natural mortality",
    "weight": "Weight at age",
    "maturity": "Maturity at age",
    "tuning": "Tuning (Lowestoft)",
    "effort": "Effort by year",
}
_OPTIONS = ["sheet", "column", "where", "sum_over", "count", "decimal", "missing", "encoding"]
_FIELDS = _FILES | {"plus_group": "The last age"} | {x: x for x in [*_OPTIONS, "discards"]}


class StockForm(Live):
    """Shows `example` until another stock is chosen. The other arguments are as in `set`.

    If its cell is run again with the same arguments, the form keeps what its user entered.
    """

    def __init__(
        self,
        example: Stock,
        *,
        published: str | None = None,
        plus_group: bool | None = None,
        **paths: str | os.PathLike[str],
    ) -> None:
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
            options=_answers("discards", "not chosen"),
            layout={"width": "220px"},
        )
        options = self._options = [self._decimal, self._missing, self._encoding, self._discards]
        stocks = [(f"{title} (download)", name) for name, title in PUBLISHED_STOCKS.items()]
        self._published = _menu("Stock", [("the example, or my files below", ""), *stocks])
        self._last_age = _menu(
            _FIELDS["plus_group"], _answers("plus_group", "as the file marks it")
        )
        self._answered_for: object = None
        for option in [*options, self._published, self._last_age]:
            option.observe(lambda _: self._read(), "value")
        self._report = widgets.HTML()
        rows = [row.widget for row in self._rows.values()]
        self._files = widgets.VBox([*rows, widgets.HBox(options, layout={"flex_flow": "row wrap"})])
        menus = widgets.HBox([self._published, self._last_age], layout={"flex_flow": "row wrap"})
        self._widget = widgets.VBox([menus, self._files, self._report]).add_class("yearclass-form")
        self._fill_in(published, plus_group, paths)
        self._as_coded = example.name, published, plus_group, paths
        if old := replaced_by(self):
            self._take_over(old)
        self._waiting = False
        self._read()

    @property
    def stock(self) -> Stock:
        """The stock as read. Raises the InputError on show, if any."""
        return result_of(self._stock)

    @property
    def plus_group(self) -> bool | None:
        """The answer to pass to `analyse`: None if the catch marks its plus group itself.

        Until there is an answer it raises the question, which `follow` shows in place of a result.
        """
        grid = catch_grid(self.stock.catch)[0]
        answer = _answer(self._last_age)
        if answer is None and grid.plus_age is None:
            raise InputError(
                f"Is age {grid.ages[-1]} a plus group, which holds all older fish too? The catch "
                "does not say, and the answer can change the result a hundredfold. In most "
                'assessments it is one. Answer under "The last age" in the form.'
            )
        return answer

    def set(
        self,
        *,
        published: str | None = None,
        plus_group: bool | None = None,
        **paths: str | os.PathLike[str],
    ) -> None:
        """Fill in catch, M, weight, maturity, tuning or effort from code; "" clears one.

        M may also be one rate for all ages, as in "0.15".

        `published` names a stock to download in their place. `plus_group` says whether the last
        age holds all older fish too; that answer is forgotten when the catch changes.
        """
        self._fill_in(published, plus_group, paths)
        self._waiting = False
        self._read()

    def follow(self, function: Callable[[Stock], Shown]) -> Follower:
        """Show `function(stock)`, and again whenever the files change. `.current` is its result."""
        if not callable(function):
            raise InputError(f"{function!r:.60} is not a function. Give one that takes a stock.")
        follower = Follower(lambda: function(self.stock), _FIELDS)
        self._followers = [x for x in self._followers if not x._retired] + [follower]
        return follower

    def _fill_in(self, published: str | None, plus_group: Any, paths: dict[str, Any]) -> None:
        if published:
            require_known("published stock", published, list(PUBLISHED_STOCKS))
            if any(paths.values()):
                raise InputError("Give either a published stock or your own files, not both.")
        answer = None if plus_group is None else yes_or_no("plus_group", plus_group)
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
        if published is not None or any(paths.values()):
            self._published.value = published or ""
        self._forget_an_old_answer()
        if answer is not None:
            self._last_age.value = answer

    def _entries(self) -> list[Any]:
        in_rows = (x for row in self._rows.values() for x in (row.path, *row.options))
        return [self._published, *in_rows, *self._options]

    def _take_over(self, old: "StockForm") -> None:
        if old._as_coded == self._as_coded:
            for name, row in self._rows.items():
                row.upload = old._rows[name].upload
            for field, was in zip(self._entries(), old._entries(), strict=True):
                field.value = was.value
            self._answered_for, self._last_age.value = old._answered_for, old._last_age.value
        for follower in old._followers:
            follower._retire()

    def _read(self) -> None:
        if self._waiting:
            return
        self._forget_an_old_answer()
        self._files.layout.display = "none" if self._published.value else None
        self._report.value = status(["Fetching…" if self._published.value else "Reading…"])
        self._stock: Stock | InputError = attempt(self._read_and_describe)
        if isinstance(self._stock, InputError):
            self._report.value = alert(str(self._stock))
        report = self._report.value
        for i, follower in enumerate(self._followers, 1):
            self._report.value = (
                status([f"Updating result {i} of {len(self._followers)}…"]) + report
            )
            follower._update()
        self._report.value = report

    def _forget_an_old_answer(self) -> None:
        """What is true of one stock's last age must not pass silently to the next."""
        row = self._rows["catch"]
        if (catch := (self._published.value, row.path.value, row.upload)) != self._answered_for:
            self._answered_for, waiting, self._waiting = catch, self._waiting, True
            self._last_age.value = ""
            self._waiting = waiting

    def _read_and_describe(self) -> Stock:
        with collected_warnings(from_anyone=True) as doubts, naming_fields(_FIELDS):
            stock = self._read_files()
        if (answer := _answer(self._last_age)) is not None:
            stock = _with_last_age(stock, answer)
        # Notes go under the table: in a column of it, they squeeze all the others.
        described = stock.describe()
        notes = [f"{name}: {note}" for name, note in described.pop("notes").items() if note]
        caption = " ".join([f"{stock.name}.", *doubts, *notes])
        self._table = text_table(described[described["missing"] != ""], caption)
        self._report.value = self._table._repr_html_() + status(self._how_to_keep())
        return stock

    def _how_to_keep(self) -> list[str]:
        """A notebook's file holds no widget's state, so only code can keep a stock for good."""
        rows = {} if self._published.value else self._rows
        given = {"published": self._published.value}
        given |= {name: getattr(x.source(), "name", x.source()) for name, x in rows.items()}
        typed = [f"{name}={json.dumps(x, ensure_ascii=False)}" for name, x in given.items() if x]
        if (answer := _answer(self._last_age)) is not None:
            typed.append(f"plus_group={answer}")
        if not typed:
            return []
        lines = [
            "The form forgets its stock when the kernel stops. To keep this one, make it with:",
            f"form = views.StockForm(example, {', '.join(typed)})",
        ]
        if any(row.uploaded for row in rows.values()):
            lines.append("Put each uploaded file beside the notebook first.")
        options = [*self._options, *(x for row in rows.values() for x in row.options)]
        if rows and (any(x.value for x in options) or _answer(self._discards) is not None):
            lines.append("That line leaves out the options for reading, so fill those in again.")
        return lines

    def _read_files(self) -> Stock:
        if self._published.value:
            return fetch_stock(self._published.value)
        files = {name: source for name, row in self._rows.items() if (source := row.source())}
        M = _number_in(files.get("M"))
        if M is None:
            return self._stock_in(files)
        stock = self._stock_in({name: x for name, x in files.items() if name != "M"})
        by_age = pd.Series(M, pd.Index(catch_grid(stock.catch)[0].ages, name="age"))
        by_age.attrs["notes"] = [f"It is {M:g} per year at all ages, as typed."]
        return replace(stock, M=by_age)

    def _stock_in(self, files: dict[str, Any]) -> Stock:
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
        return read_stock(**files, **options, discards=_answer(self._discards))

    def _stored(self) -> Bundle:
        invitation = f"{FORM_TITLE} run the notebook to give it your files."
        text = self._stock if isinstance(self._stock, InputError) else repr(self._table)
        data = {
            "text/plain": f"{invitation}\n{text}",
            "text/html": f"<p>{invitation}</p>{self._report.value}",
        }
        return data, {}


def _menu(label: str, options: list[tuple[str, Any]]) -> Any:
    return widgets.Dropdown(
        description=label,
        options=options,
        style={"description_width": "150px"},
        layout={"width": "420px"},
    )


def _answers(name: str, for_none: str) -> list[tuple[str, Any]]:
    no, yes = ANSWERS[name]
    return [(for_none, ""), (yes, True), (no, False)]  # a Dropdown shows a blank for None


def _number_in(entry: Any) -> float | None:
    if not isinstance(entry, str) or os.path.exists(entry):
        return None
    return next((x for mark in ".," if (x := parse(entry, mark)) is not None), None)


def _answer(menu: Any) -> bool | None:
    return None if menu.value == "" else bool(menu.value)


def _with_last_age(stock: Stock, plus_group: bool) -> Stock:
    """A copy whose catch carries the answer, as if its file had."""
    catch = stock.catch.copy()
    last = int(catch_grid(catch)[0].ages[-1])
    catch.attrs |= {"plus_group": plus_group, "plus_age": last if plus_group else None}
    return replace(stock, catch=catch)
