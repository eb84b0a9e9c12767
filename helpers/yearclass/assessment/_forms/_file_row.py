"""One file of a stock form, with the options for reading it."""

import csv
import io
import re
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from yearclass._core.errors import InputError
from yearclass.assessment._forms._upload import Upload
from yearclass.views._widget_base import result_of

_QUOTES = "\"' "


class FileRow:
    """One file: typed as a path or uploaded, whichever came last."""

    def __init__(self, name: str, label: str, on_change: Callable[[], None]) -> None:
        self.upload: tuple[str, bytes | InputError] | None = None
        self._on_change = on_change
        hint = f"a path{' or a number' * (name == 'M')}, then Enter"
        self.path = text_box(label, hint, "520px", "150px")
        self.sheet, self.column = (text_box("", hint, "110px", "0") for hint in ("sheet", "column"))
        self.where = text_box("where", "such as river=East, sex=F", "360px", "150px")
        self.sum_over = text_box("sum_over", "such as season, fleet", "250px")
        self.count = widgets.Checkbox(
            description="count: one row a fish", indent=False, layout={"width": "220px"}
        )
        self._selection = widgets.HBox(
            [self.where, self.sum_over, self.count],
            layout={"display": "none", "margin": "0 0 10px 0"},
        )
        self.options = [self.sheet, self.column, *self._selection.children]
        for field in (self.path, *self.options):
            field.observe(self._changed, "value")
        self.button = Upload(self.receive)
        if name == "tuning":
            lines = [widgets.HBox([self.path, self.button])]
        else:
            lines = [
                widgets.HBox([self.path, self.button, self.sheet, self.column]),
                self._selection,
            ]
        self.widget = widgets.VBox(lines).add_class(f"yearclass-{name}")

    def _changed(self, _change: object) -> None:
        self._selection.layout.display = None if self.path.value.strip() else "none"
        self._on_change()

    def receive(self, name: str, content: bytes | InputError) -> None:
        self.upload, label = (name, content), f"uploaded: {name}"
        if self.path.value == label:
            self._on_change()
        self.path.value = label

    @property
    def uploaded(self) -> bool:
        return self.upload is not None and self.path.value == f"uploaded: {self.upload[0]}"

    def source(self) -> Any:
        if self.upload is None or not self.uploaded:
            return self.path.value.strip().strip('"') or None  # Windows copies paths in quotes
        name, content = self.upload
        file = io.BytesIO(result_of(content))
        file.name = name
        return file

    def choices(self) -> dict[str, Any]:
        """The options that are filled in, as `read_table` takes them."""
        options = {
            "sheet": self.sheet.value,
            "column": self.column.value,
            "where": _conditions(self.where.value),
            "sum_over": _names(self.sum_over.value),
            "count": self.count.value,
        }
        return {name: value for name, value in options.items() if value}


def _conditions(text: str) -> dict[str, str]:
    """From `river=East, sex=F`, or from `where={"river": "East"}` as an error message has it."""
    if pasted := re.fullmatch(r"\s*(?:where=)?\{(.*)\}\s*", text):
        text = re.sub(r"(?<=[\"']):", "=", pasted[1])
    found: dict[str, str] = {}
    # A comma starts a new condition only if an = follows, so a value may hold commas.
    for condition in re.split(r"[,;](?=[^,;=]*=)", text) if text.strip() else ():
        name, _, value = (part.strip(_QUOTES) for part in condition.partition("="))
        if not name or not value or name in found:
            raise InputError(
                f"The box named where holds {text!r:.80}. Give each column once, with one value, "
                "as in river=East, sex=F."
            )
        found[name] = value
    return found


def _names(text: str) -> list[str]:
    """From `season, fleet`. A name that holds a comma goes in double quotes."""
    text = re.sub(r"^\[(.*)\]$", r"\1", text.strip().removeprefix("sum_over="))
    cells = next(csv.reader([text], skipinitialspace=True))
    return [name for cell in cells if (name := cell.strip(_QUOTES))]


def text_box(label: str, hint: str, width: str, label_width: str = "70px") -> Any:
    return widgets.Text(
        description=label,
        placeholder=hint,
        continuous_update=False,
        layout={"width": width},
        style={"description_width": label_width},
    )
