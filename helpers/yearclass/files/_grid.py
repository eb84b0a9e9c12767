"""Rows of cells that remember where they came from, and how text splits into them."""

import csv
import gc
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from yearclass.files._source import Source

Cell = str | float

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060]")


@dataclass(slots=True)
class Row:
    number: int
    cells: tuple[Cell, ...]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows that hold anything. `delimiter` is None for a workbook's sheet.

    `merged` holds the row number and column of each cell that shares a number with another. If the
    sheet was turned on its side, `turned` holds the number of the row that each column was.
    """

    rows: list[Row]
    description: str
    delimiter: str | None = None
    merged: frozenset[tuple[int, int]] = frozenset()
    turned: tuple[int, ...] = ()

    def place(self, row: Row, column: int | None = None) -> str:
        number = row.number
        if self.turned:
            number, column = self.turned[column or 0], number - 1
        where = f"line {number}" if self.delimiter else f"{self.description}, row {number}"
        return where if column is None else f"{where}, column {column + 1}"


def cells_of(rows: list[Row], column: int) -> list[Cell]:
    try:
        return [row.cells[column] for row in rows]
    except IndexError:
        return [row[column] for row in rows]


def tidy(text: str) -> str:
    return _INVISIBLE.sub("", text).strip()


def as_seen(text: str) -> str:
    """The same for names that differ only in case, or in how a letter or a space is coded."""
    return unicodedata.normalize("NFKC", tidy(text)).casefold()


def ways_to_split(source: Source, lines: list[str]) -> Iterator[Sheet]:
    """Likeliest first. Commas come late, because they may be decimal marks."""
    sample = [line for line in lines[:300] if re.search(r"\d", line)]
    half = max(len(sample), 1) / 2
    common = [x for x in _DELIMITERS if sum(x in line for line in sample) >= half]
    for delimiter in common or [","]:  # a list of ages has one column
        collecting = gc.isenabled()
        gc.disable()  # or it searches the growing list again and again, for half the time taken
        try:
            rows = _split(source, lines, delimiter)
        finally:
            if collecting:
                gc.enable()
        yield Sheet(rows, f"text split at {_DELIMITERS[delimiter]}", delimiter)


def _split(source: Source, lines: list[str], delimiter: str) -> list[Row]:
    if delimiter == " ":
        lines = [
            " ".join(filter(None, line.strip().replace("\t", " ").split(" "))) for line in lines
        ]
    text = "".join(lines)
    bare = text.replace(delimiter, "")
    if bare.isascii() and bare.isprintable() and " " not in bare and '"' not in bare:
        cells = (tuple(line.split(delimiter)) for line in lines)  # nothing to unquote or trim
        return [row for row in map(Row, count(1), cells) if any(row.cells)]
    clean = tidy if _INVISIBLE.search(text) else str.strip
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [Row(reader.line_num, tuple(map(clean, cells))) for cells in reader]
    except csv.Error:
        raise source.error(
            f"line {reader.line_num} has an unclosed quote or a huge cell. Correct it."
        ) from None
    return [row for row in rows if any(row.cells)]
