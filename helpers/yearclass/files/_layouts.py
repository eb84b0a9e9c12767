"""Find the table in a sheet: years in rows, years in columns, long form, or a plain series."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

from yearclass.files._grid import Cell, Row, Sheet
from yearclass.files._labels import age_of, is_summary, names_ages, names_years, year_of
from yearclass.files._numbers import is_number

Recogniser = Callable[[Cell], int | None]

_MOST_TITLE_ROWS = 60
_ROWS_SAMPLED = 1000


@dataclass(frozen=True)
class Layout:
    """Where the table starts. `keys` are its label columns; `across` is None unless it is wide."""

    name: str
    header: Row
    body: list[Row]
    keys: dict[str, int]
    across: str | None = None


RECOGNISERS: dict[str, Recogniser] = {"year": year_of, "age": age_of}


def find_layout(sheet: Sheet) -> Layout | None:
    """A wide table is preferred, since "Year, Age" may be a heading above one."""
    narrow = None
    for i, header in enumerate(sheet.rows[:_MOST_TITLE_ROWS]):
        body = sheet.rows[i + 1 :]
        data = list(islice(filter(_holds_data, body), _ROWS_SAMPLED))
        if not data:
            break
        if (
            sheet.delimiter
            and all(len(row.cells) == len(header.cells) + 1 for row in data)
            and data[0].cells[-1] != ""
        ):
            header = Row(header.number, ["", *header.cells])  # R gives row names no heading
        if wide := _wide(header, body, data, "year", "age") or _wide(
            header, body, data, "age", "year"
        ):
            return wide
        if _holds_data(header) and (narrow or sum(map(is_number, header.cells)) > 2):
            break  # a later row of data must not pass for a heading
        named = any(names_years(cell) or names_ages(cell) for cell in header.cells)
        if named or (body[0] is data[0] and not narrow):  # else it may be a title
            narrow = _narrow(header, body, data) or narrow
    return narrow


def _holds_data(row: Row) -> bool:
    return any(is_number(cell) or year_of(cell) for cell in row.cells)


def _mostly(recognise: Recogniser, rows: list[Row], column: int) -> bool:
    """So that one mistyped label is reported as such, and not as a missing table."""
    sample = [row for row in rows if not any(map(is_summary, row.cells[:2]))]
    return 2 * sum(recognise(row[column]) is not None for row in sample) >= max(len(sample), 1)


def _wide(header: Row, body: list[Row], data: list[Row], down: str, across: str) -> Layout | None:
    labels = [RECOGNISERS[across](cell) for cell in header.cells]
    one_age = (
        across == "age" and len(labels) == 2 and labels[1] is not None and is_number(header[1])
    )
    if len(set(labels) - {None}) < 2 and not one_age:
        return None
    keys = [
        column
        for column, heading in enumerate(header.cells)
        if labels[column] is None
        and not is_number(heading)
        and RECOGNISERS[down](heading) is None
        and _mostly(RECOGNISERS[down], data, column)
    ]
    if not keys:
        return None
    # R's row numbers look like ages, and have no heading.
    key = next((column for column in keys if header[column] != ""), keys[0])
    return Layout(
        "years in rows" if down == "year" else "years in columns", header, body, {down: key}, across
    )


def _narrow(header: Row, body: list[Row], data: list[Row]) -> Layout | None:
    headed = [column for column, cell in enumerate(header.cells) if cell != ""]
    if len(headed) < 2 or any(map(is_number, header.cells)):
        return None
    years = [column for column in headed if _mostly(year_of, data, column)]
    years = [column for column in years if names_years(header[column])] or years
    ages = [
        column for column in headed if names_ages(header[column]) and _mostly(age_of, data, column)
    ]
    if not years:
        return Layout("one value an age", header, body, {"age": ages[0]}) if ages else None
    seen = [year_of(row[years[0]]) for row in data]
    if not ages and len(set(seen)) <= len(seen) / 2:
        # With no known heading, the ages are the column that repeats within each year's rows.
        kinds = {
            column: len({row[column] for row in data}) for column in headed if column != years[0]
        }
        ages = [
            column
            for column, count in kinds.items()
            if 1 < count <= len(data) / 2 and _mostly(age_of, data, column)
        ]
    if ages:
        return Layout("long form", header, body, {"year": years[0], "age": ages[0]})
    return Layout("one value a year", header, body, {"year": years[0]})
