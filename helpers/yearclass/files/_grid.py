"""Rows of cells that remember where they came from, and how text splits into them."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

from yearclass.files._source import Source

Cell = str | float

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060]")


@dataclass(frozen=True)
class Row:
    number: int
    cells: list[Cell]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows that hold anything. `delimiter` is None for a workbook's sheet."""

    rows: list[Row]
    description: str
    delimiter: str | None = None

    def place(self, row: Row, column: int | None = None) -> str:
        where = f"line {row.number}" if self.delimiter else f"{self.description}, row {row.number}"
        return where if column is None else f"{where}, column {column + 1}"


def tidy(text: str) -> str:
    return _INVISIBLE.sub("", text).strip()


def ways_to_split(source: Source, lines: list[str]) -> Iterator[Sheet]:
    """Likeliest first. Commas come late, because they may be decimal marks."""
    sample = [line for line in lines[:300] if re.search(r"\d", line)]
    for delimiter, name in _DELIMITERS.items():
        if 2 * sum(delimiter in line for line in sample) < max(len(sample), 1):
            continue
        text = (
            " ".join(re.split(r"[ \t]+", line.strip())) if delimiter == " " else line
            for line in lines
        )
        reader = csv.reader(
            (f"{line}\n" for line in text), delimiter=delimiter, skipinitialspace=True
        )
        try:
            rows = [Row(reader.line_num, [tidy(cell) for cell in cells]) for cells in reader]
        except csv.Error:
            raise source.error(
                f"line {reader.line_num} has an unclosed quote or a huge cell. Correct it."
            ) from None
        yield Sheet([row for row in rows if any(row.cells)], f"text split at {name}", delimiter)
