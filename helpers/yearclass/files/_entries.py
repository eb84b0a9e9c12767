"""Pick a table's values out from among its totals and remarks, or say what is wrong with it."""

from dataclasses import dataclass
from math import isclose

from yearclass.files._grid import Cell, Row, Sheet
from yearclass.files._labels import is_summary, names_year_classes, text_of
from yearclass.files._layouts import Layout
from yearclass.files._numbers import is_number, parse
from yearclass.files._source import Source


@dataclass(frozen=True)
class Entry:
    """One value with its labels as written; a series lacks one of the two."""

    year: Cell | None
    age: Cell | None
    value: Cell
    place: str


def entries(
    source: Source, sheet: Sheet, layout: Layout, column: str | None
) -> tuple[list[Entry], str]:
    """The table's values, and the heading of their column if there is just one."""
    header, rows = layout.header, _data_rows(source, sheet, layout)
    if "year" in layout.keys and names_year_classes(header[layout.keys["year"]]):
        raise source.error("its rows are year classes. Give them by the year of the catch instead.")
    if layout.across:
        columns = _labelled_columns(source, sheet, layout, rows)
    else:
        columns = [_value_column(source, layout, rows, column)]
    found = []
    for row in rows:
        if sheet.delimiter and len(row.cells) <= max(columns):
            raise source.error(
                f"{sheet.place(row)} is shorter than the heading. Give every cell, with NA for a "
                "missing one."
            )
        for i in columns:
            labels: dict[str, Cell] = {kind: row[key] for kind, key in layout.keys.items()}
            labels |= {layout.across: header[i]} if layout.across else {}
            found.append(Entry(labels.get("year"), labels.get("age"), row[i], sheet.place(row, i)))
    return found, text_of(header[columns[0]])


def _data_rows(source: Source, sheet: Sheet, layout: Layout) -> list[Row]:
    rows: list[Row] = []
    for row in layout.body:
        if _is_remark(sheet, layout, row):
            continue
        wrong = [
            (kind, i) for kind, i in layout.keys.items() if layout.recognisers[kind](row[i]) is None
        ]
        if not wrong:
            rows.append(row)
        elif any(is_summary(row[i]) for i in (0, *layout.keys.values())) or (
            layout.across and _sums_up(row, rows, layout)
        ):
            source.notes.append(f"A total or mean was left out: {sheet.place(row)}.")
        elif any(map(is_number, row.cells)):
            kind, i = wrong[0]
            below = (other[i] for other in layout.body if other.number > row.number)
            if (
                layout.across
                and _in_words(row[i])
                and all(layout.recognisers[kind](x) is None for x in below)
            ):
                source.note_and_warn(
                    f"{text_of(row[i])!r:.40} in {sheet.place(row)} is no {kind}, and was left out."
                )
                continue
            raise source.error(
                f"{sheet.place(row, i)} has {text_of(row[i])!r:.40} where the {kind} should be. "
                "Correct it, or delete that row."
            )
    if not rows:
        raise source.error("it has a heading and no rows under it. Fill in the table.")
    return rows


def _in_words(label: Cell) -> bool:
    """As "TONSLAND" and "F2-3" are, and a mistyped "199O" is not."""
    return text_of(label)[:1].isalpha() and len(text_of(label)) > 2


def _is_remark(sheet: Sheet, layout: Layout, row: Row) -> bool:
    """A comment, the heading again, or a footnote, which may well mention a year."""
    filled = [cell for cell in row.cells if cell != ""]
    in_words = not is_number(filled[0])
    prose = sheet.delimiter == " " and sum(map(is_number, filled)) <= len(filled) / 2
    return (
        row.cells == layout.header.cells
        or text_of(row[0]).startswith("#")
        or (in_words and (prose or len(filled) == 1))
    )


def _adds_to(total: Cell, parts: list[Cell]) -> bool:
    for mark in ".,":
        value, terms = parse(total, mark), [parse(part, mark) or 0 for part in parts]
        if value is not None and isclose(value, sum(terms), rel_tol=1e-3):
            return True
    return False


def _sums_up(row: Row, above: list[Row], layout: Layout) -> bool:
    """A total in any language."""
    columns = [
        i for i, cell in enumerate(row.cells) if is_number(cell) and i > max(layout.keys.values())
    ]
    return (
        len(above) > 1
        and bool(columns)
        and all(_adds_to(row[i], [other[i] for other in above]) for i in columns)
    )


def _numbers_rows(column: int, rows: list[Row]) -> bool:
    values = [parse(row[column], ".") for row in rows]
    return values in (list(range(len(rows))), list(range(1, len(rows) + 1)))


def _refuse_unheaded(source: Source, sheet: Sheet, rows: list[Row], column: int) -> None:
    row = next(row for row in rows if is_number(row[column]))
    raise source.error(
        f"{sheet.place(row, column)} has {text_of(row[column])!r:.40} under no heading. Add one, "
        "or remove the value; if a comma split a number in two, put that number in quotes."
    )


def _labelled_columns(source: Source, sheet: Sheet, layout: Layout, rows: list[Row]) -> list[int]:
    header, kind = layout.header, str(layout.across)
    columns = [
        i for i, cell in enumerate(header.cells) if layout.recognisers[kind](cell) is not None
    ]
    for i in range(max(len(row.cells) for row in rows)):
        filled = any(is_number(row[i]) for row in rows)
        if (
            i in columns
            or i in layout.keys.values()
            or not filled
            or (i < columns[0] and _numbers_rows(i, rows))
        ):
            continue
        name = f"column {i + 1}, {text_of(header[i])!r:.40}"
        if is_summary(header[i]) or all(
            _adds_to(row[i], [row[j] for j in columns]) for row in rows
        ):
            source.notes.append(f"A total or mean was left out: {name}.")
        elif header[i] == "":
            _refuse_unheaded(source, sheet, rows, i)
        elif columns[0] < i < columns[-1] or not _in_words(header[i]):
            raise source.error(
                f"{sheet.place(header, i)} has {text_of(header[i])!r:.40} where the {kind} should "
                "be. Correct it, or delete that column."
            )
        else:
            source.note_and_warn(f"Its {name}, is no {kind} and was left out.")
    return columns


def _value_column(source: Source, layout: Layout, rows: list[Row], wanted: str | None) -> int:
    header = layout.header
    width = max(i for i, cell in enumerate(header.cells) if cell != "") + 1
    for row in rows:
        if any(map(is_number, row.cells[width:])):
            raise source.error(
                f"row {row.number} has more values than headings. If a comma split a number in "
                "two, put that number in quotes."
            )
    others = [i for i in range(width) if i not in layout.keys.values() and header[i] != ""]
    names = {text_of(header[i]): i for i in others}
    if wanted is not None:
        if wanted not in names:
            raise source.error(
                f"it has no column {wanted!r}. Pass column= one of: {', '.join(names)}."
            )
        return names[wanted]
    numeric = [i for i in others if any(is_number(row[i]) for row in rows)] or others
    after_row_numbers = [i for i in numeric if not (i == 0 and _numbers_rows(i, rows))] or numeric
    # FLR adds a column "iter" that is 1 throughout.
    choices = [i for i in after_row_numbers if text_of(header[i]) != "iter"]
    if not choices:
        raise source.error("it has labels and no column of values. Add one.")
    if len(choices) > 1:
        raise source.error(
            "it is not clear which column holds the values. Pass column= one of: "
            f"{', '.join(names)}."
        )
    return choices[0]
