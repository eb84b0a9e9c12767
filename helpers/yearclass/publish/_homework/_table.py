"""Find the headings of a class list or a table of answers, and the rows under them."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from yearclass._core.errors import InputError
from yearclass.files._grid import Row, Sheet
from yearclass.files._source import Readable, Source, open_source
from yearclass.files._workbook import read_sheets

# As in Q3a, Q3(a), "Q3 a." or "1. Q3a".
_LABEL = re.compile(
    r"(?:\d+[.)]\s*)?q(\d+)(?:([a-z])(?![a-z0-9])|\s*\(([a-z])\)|\s([a-z])(?![\w\s]))"
)
# Of two columns with one role, the one that stands earlier here is used.
_ROLES = {
    "name": "yourname fullname studentname student name",
    "first name": "firstname givenname forename firstnames givennames forenames",
    "last name": "lastname surname familyname",
    "id": "studentid studentnumber studentno idnumber orgdefinedid sisuserid yourid id",
    "sheet": "sheetcode sheet code",
}


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def folded(text: str) -> str:
    """For comparing. An apostrophe may be one that kept the text from being a formula."""
    return re.sub(r"['’]", "", tidy(text).casefold())


def _role(heading: str) -> tuple[str, int] | None:
    """What the column holds, and the rank of its heading among those that say so."""
    if label := _LABEL.match(folded(heading)):
        return f"Q{label[1]}{label[2] or label[3] or label[4]}", 0
    word = re.sub(r"\(.*\)|[\W_]", "", folded(heading))
    return next(((x, y.split().index(word)) for x, y in _ROLES.items() if word in y.split()), None)


@dataclass
class Table:
    """`columns` has the place of each role and question that was found."""

    source: Source
    sheet: Sheet
    header: Row
    rows: list[Row]
    columns: dict[str, int]

    def cells(self, row: Row) -> dict[str, str]:
        return {role: str(row[i]) for role, i in self.columns.items()}

    def place(self, row: Row) -> str:
        return f"{self.source.name}, {self.sheet.place(row)}"

    def spills(self, row: Row) -> bool:
        width = max(i for i, heading in enumerate(self.header.cells, 1) if heading)
        return any(row.cells[width:])

    def notes(self) -> list[str]:
        used = (f"{self.header[i]!r} as the {x}" for x, i in self.columns.items() if x in _ROLES)
        notes = [f"{self.source.name}: read {', '.join(used) or 'no names, ids or codes'}."]
        if self.source.encoding_guessed:
            notes.append(
                f"{self.source.name} is not UTF-8, so it was read as Windows-1252. If a name "
                "looks garbled, save the file as CSV UTF-8."
            )
        return notes


def read_table(file: Readable) -> Table:
    source = open_source(file)
    found = []
    for sheet in _sheets(source):
        for i, row in enumerate(sheet.rows):
            if any((role := _role(str(x))) and role[0] in _ROLES for x in row.cells):
                found.append(Table(source, sheet, row, sheet.rows[i + 1 :], {}))
                break
    if not found:
        raise InputError(f"{source.name} has no column headed name or id. Add a row of headings.")
    if source.is_workbook and len(found) > 1:
        raise InputError(
            f"{source.name} lists students in {' and '.join(x.sheet.description for x in found)}. "
            "Hide all but one, or save that one as CSV."
        )
    table = max(found, key=lambda each: len(each.header.cells))
    headed = [(role, i) for i, x in enumerate(table.header.cells) if (role := _role(str(x)))]
    if twice := [role for role, i in headed if any(role == x and j < i for x, j in headed)]:
        raise InputError(f"{source.name} has two columns for {twice[0][0]}. Rename or delete one.")
    # A form may have a column of its own for names, and leave it empty.
    headed.sort(key=lambda each: (not any(row[each[1]] for row in table.rows), each[0][1]))
    for (name, _), i in headed:
        table.columns.setdefault(name, i)
    return table


def _sheets(source: Source) -> Iterator[Sheet]:
    if source.is_workbook:
        for sheet in read_sheets(source, None):
            rows = [Row(row.number, tuple(map(_text, row.cells))) for row in sheet.rows]
            yield Sheet(rows, sheet.description)
        return
    lines = source.lines(None)
    for mark in "\t;,":  # tabs first, so that in a single column "Smith, Jo" stays one name
        try:
            yield Sheet([row for row in _split(lines, mark) if any(row.cells)], "text", mark)
        except csv.Error as error:
            raise InputError(f"{source.name} cannot be read ({error}). Save it as CSV.") from None


def _text(cell: str | float) -> str:
    return tidy(cell) if isinstance(cell, str) else f"{cell:.15g}"


def _split(lines: list[str], mark: str) -> Iterator[Row]:
    """Unlike in a table of catches, a quotation mark left open spoils only its own line.

    Invisible letters stay too, since a student's numbers depend on every letter of their name.
    """
    at = 0
    while at < len(lines):
        rest = (f"{lines[i]}\n" for i in range(at, len(lines)))
        reader = csv.reader(rest, delimiter=mark, skipinitialspace=True, strict=True)
        try:
            cells = next(reader)
        except csv.Error:
            cells = next(reader := csv.reader([lines[at]], delimiter=mark, skipinitialspace=True))
        yield Row(at + 1, tuple(map(tidy, cells)))
        at += reader.line_num
