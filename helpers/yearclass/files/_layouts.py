"""Find the table in a sheet: years in rows, years in columns, long form, or a plain series."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from yearclass._core.labels import names_ages, names_years
from yearclass.files._grid import Cell, Row, Sheet
from yearclass.files._labels import (
    age_of,
    ages_like,
    is_summary,
    text_of,
    year_of,
)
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

    @cached_property
    def recognisers(self) -> dict[str, Recogniser]:
        down = "age" in self.keys
        labels = [row[self.keys["age"]] for row in self.body] if down else self.header.cells[1:]
        return {"year": year_of, "age": ages_like(labels)}


def find_layout(sheet: Sheet, by_column: bool = False) -> Layout | None:
    """A wide table is preferred, since "Year, Age" may be a heading above one.

    With `by_column`, the user has named a column of values, so the table is not wide.
    """
    narrow = wide = None
    for i, header in enumerate(sheet.rows[:_MOST_TITLE_ROWS]):
        body = sheet.rows[i + 1 :]
        data = list(islice(filter(_holds_data, body), _ROWS_SAMPLED))
        if not data or (wide and _is_data_of(wide, header)):
            break
        if text_of(header[0]).partition(" ")[0] == "#":
            continue
        if sheet.delimiter and _lacks_first_heading(header, data):
            header = Row(header.number, ["", *header.cells])
        found = (
            None
            if by_column
            else _wide(header, body, data, "year") or _wide(header, body, data, "age")
        )
        if found:
            wide = found  # a title that mentions years can pass for a heading, till the real one
        elif sum(map(is_number, header.cells)) > (0 if narrow else 2):
            break  # a later row of data must not pass for a heading
        elif any(names_years(x) or names_ages(x) for x in header.cells) or (
            body[0] is data[0] and not narrow
        ):
            narrow = _narrow(header, body, data) or narrow
    return wide or narrow


def _is_label(cell: Cell) -> bool:
    return year_of(cell) is not None or age_of(cell) is not None


def _is_data_of(layout: Layout, row: Row) -> bool:
    label = all(layout.recognisers[kind](row[i]) is not None for kind, i in layout.keys.items())
    return label and any(map(is_number, row.cells))


def _holds_data(row: Row) -> bool:
    return any(is_number(cell) or year_of(cell) for cell in row.cells)


def _lacks_first_heading(header: Row, data: list[Row]) -> bool:
    """R gives row names no heading. But under "Year, 1, 2" it is the last column that has none."""
    longer = (
        all(len(row.cells) == len(header.cells) + 1 for row in data) and data[0].cells[-1] != ""
    )
    corner_fits = not names_years(header[0]) or year_of(data[0][0]) is not None
    return longer and (
        _is_label(header[0]) or not corner_fits or not any(map(_is_label, header.cells))
    )


def _mostly(recognise: Recogniser, rows: list[Row], column: int) -> bool:
    """So that one mistyped label is reported as such, and not as a missing table."""
    sample = [row for row in rows if not any(map(is_summary, row.cells[:2]))]
    return 2 * sum(recognise(row[column]) is not None for row in sample) >= max(len(sample), 1)


def _wide(header: Row, body: list[Row], data: list[Row], down: str) -> Layout | None:
    by_year = down == "year"
    labels = list(map(ages_like(header.cells[1:]) if by_year else year_of, header.cells))
    one_age = by_year and len(labels) == 2 and labels[1] is not None and is_number(header[1])
    if len(set(labels) - {None}) < 2 and not one_age:
        return None
    if by_year and any(map(names_years, header.cells)) and any(map(names_ages, header.cells)):
        return None  # long form, whose value columns have numbered names
    keys = [
        column
        for column, heading in enumerate(header.cells)
        if labels[column] is None
        and not (is_number(heading) or year_of(heading))
        and _mostly(year_of if by_year else age_of, data, column)
    ]
    if not keys:
        return None
    # Row numbers look like ages, so a known heading comes first, and R's blank one last.
    named = names_years if by_year else names_ages
    key = min(keys, key=lambda column: (not named(header[column]), header[column] == ""))
    name = "years in rows" if by_year else "years in columns"
    return Layout(name, header, body, {down: key}, "age" if by_year else "year")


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
