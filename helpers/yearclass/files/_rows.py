"""Tell a table's rows from its totals and remarks, or say what is wrong with one."""

import re
from dataclasses import dataclass
from math import isclose

from yearclass._core.labels import is_summary
from yearclass._core.number_text import parse
from yearclass._core.options import option
from yearclass.files._grid import Cell, Row, Sheet, cells_of
from yearclass.files._labels import in_words, quoted, text_of
from yearclass.files._layouts import Layout
from yearclass.files._numbers import is_missing, is_number
from yearclass.files._options import Options
from yearclass.files._source import Source

_COMMENT = re.compile(r"#(?!(REF|DIV/0|VALUE|NUM|NULL|SPILL)!|NAME\?|N/A)")
_CONTINUED = re.compile(r"\bcont(inued|'?d)?\b", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """A table as it was found, and how the user wants it read."""

    source: Source
    sheet: Sheet
    layout: Layout
    options: Options

    def is_unaged(self, age: Cell) -> bool:
        return self.options.count and (is_missing(age) or text_of(age) in self.options.missing)


def data_rows(table: Table) -> list[Row]:
    source, sheet, layout = table.source, table.sheet, table.layout
    doubtful = _doubtful(table)
    rows: list[Row] = []
    between: list[Row] = []
    for row in layout.body:
        if row.number in doubtful and not _is_data(table, row, rows, between):
            continue
        if between:
            if rows:
                _check_break(table, between)
            between = []
        rows.append(row)
    if not rows:
        raise source.error("it has a heading and no rows under it. Fill in the table.")
    if sheet.delimiter == " " and table.options.count:
        refuse_short(table, rows, len(layout.header.cells) - 1)
    return rows


def refuse_short(table: Table, rows: list[Row], column: int) -> None:
    if table.sheet.delimiter and (short := [row for row in rows if len(row.cells) <= column]):
        raise table.source.error(
            f"{table.sheet.place(short[0])} is shorter than the heading. Give every cell, with NA "
            "for a missing one."
        )


def _doubtful(table: Table) -> set[int]:
    """The numbers of the rows that need a closer look. Each distinct label is judged once."""
    body, width = table.layout.body, len(table.layout.header.cells)
    found = {row.number for row in body if len(row.cells) != width or "" in row.cells}
    for i in {0, *table.layout.keys.values()}:
        kinds = [kind for kind, key in table.layout.keys.items() if key == i]
        cells = cells_of(body, i)
        wrong = {x for x in set(cells) if not all(_is_label(table, kind, x) for kind in kinds)}
        if wrong := wrong | {x for x in set(cells) if str(x).startswith("#")}:
            found |= {row.number for row, cell in zip(body, cells, strict=True) if cell in wrong}
    return found


def _is_label(table: Table, kind: str, cell: Cell) -> bool:
    known = table.layout.recognisers[kind](cell) is not None
    return known or (kind == "age" and table.is_unaged(cell))


def _is_data(table: Table, row: Row, above: list[Row], between: list[Row]) -> bool:
    """If the row is a title or a heading, it joins `between`."""
    source, sheet, layout = table.source, table.sheet, table.layout
    if _COMMENT.match(text_of(row[0])):
        return False
    wrong = [(kind, i) for kind, i in layout.keys.items() if not _is_label(table, kind, row[i])]
    if not wrong:
        return not _is_prose(sheet, row)
    if _is_heading(layout, row) or _is_prose(sheet, row):
        between.append(row)
    elif any(is_summary(row[i]) for i in (0, *layout.keys.values())) or (
        layout.across and _sums_up(row, above, layout)
    ):
        source.notes.append(f"A total or mean was left out: {sheet.place(row)}.")
    elif any(map(is_number, row.cells)):
        kind, i = wrong[0]
        below = (other[i] for other in layout.body if other.number > row.number)
        last = all(layout.recognisers[kind](cell) is None for cell in below)
        if not (layout.across and in_words(row[i]) and last):
            unaged = table.options.count and kind == "age"
            raise source.error(
                f"{sheet.place(row, i)} has {quoted([row[i]])} where the {kind} should be. Correct "
                f"it, or {'name it in ' + option('missing') if unaged else 'delete that row'}."
            )
        source.note_and_warn(
            f"{quoted([row[i]])} in {sheet.place(row)} is no {kind}, and was left out.",
            "row-left-out",
        )
    else:
        between.append(row)
    return False


def _is_heading(layout: Layout, row: Row) -> bool:
    header = layout.header
    return row.cells == header.cells or all(
        header[i] != "" and row[i] == header[i] for i in layout.keys.values()
    )


def _is_prose(sheet: Sheet, row: Row) -> bool:
    """A title or a footnote, which may well mention a year."""
    filled = [cell for cell in row.cells if cell != ""]
    sentence = sheet.delimiter == " " and sum(map(is_number, filled)) <= len(filled) / 2
    return (len(filled) == 1 or sentence) and not is_number(filled[0])


def _check_break(table: Table, between: list[Row]) -> None:
    """Text between rows of data may be a page break, or the start of another quantity."""
    headings = [row for row in between if _is_heading(table.layout, row)]
    first = table.layout.header.number
    known = {row.cells for row in table.sheet.rows[:first] if row.number < first}
    titles = [row for row in between if row not in headings and row.cells not in known]
    if any(_CONTINUED.search(str(row.cells)) for row in titles):
        titles = []
    place = table.sheet.place(between[0])
    if headings and (titles or headings[-1].cells != table.layout.header.cells):
        raise table.source.error(
            f"a second table starts at {place}. Give each table its own file or sheet."
        )
    text = " ".join(map(text_of, between[0].cells)).strip()
    table.source.note_and_warn(
        f"{quoted([text])} interrupts the table at {place}. The rows below it were read as more "
        "of the same table; if they are not, remove them.",
        "table-interrupted",
    )


def adds_to(total: Cell, parts: list[Cell]) -> bool:
    for mark in ".,":
        value, terms = parse(total, mark), [parse(part, mark) or 0 for part in parts]
        if value is not None and isclose(value, sum(terms), rel_tol=1e-3):
            return True
    return False


def _sums_up(row: Row, above: list[Row], layout: Layout) -> bool:
    """A total in any language."""
    last_key = max(layout.keys.values())
    columns = [i for i, cell in enumerate(row.cells) if is_number(cell) and i > last_key]
    enough = len(above) > 1 and bool(columns)
    return enough and all(adds_to(row[i], cells_of(above, i)) for i in columns)
