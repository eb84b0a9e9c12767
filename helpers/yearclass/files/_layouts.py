"""Find the table in a sheet: years in rows, years in columns, long form, or a plain series."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from yearclass._core.labels import age_of, is_summary, names_ages, names_years, says_age, surely_age
from yearclass.files._grid import Cell, Row, Sheet, as_seen, cells_of
from yearclass.files._labels import ages_like, denies_age, names_amount, says_year, text_of, year_of
from yearclass.files._numbers import is_missing, is_number
from yearclass.files._options import Options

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
        labels = cells_of(self.body, self.keys["age"]) if down else self.header.cells[1:]
        return {"year": year_of, "age": ages_like(labels)}

    @cached_property
    def plus_column(self) -> int | None:
        """DATRAS's PlusGr holds an age. After the ages, in any other table, it holds fish."""
        names = [text_of(cell).casefold() for cell in self.header.cells]
        if self.across != "age" or "plusgr" not in names:
            return None
        column = names.index("plusgr")
        before_ages = not any(map(age_of, names[:column]))
        return column if before_ages or "indexarea" in names else None

    @cached_property
    def labelled_columns(self) -> list[int]:
        """Those headed by an age or a year, in a wide table."""
        return [
            i
            for i, cell in enumerate(self.header.cells)
            if self.across
            and self.recognisers[self.across](cell) is not None
            and i not in (self.plus_column, *self.keys.values())
        ]

    @cached_property
    def other_columns(self) -> list[int]:
        """Those that have a heading and no part in labelling the years and ages."""
        taken = {*self.keys.values(), *self.labelled_columns, self.plus_column}
        return [i for i, cell in enumerate(self.header.cells) if cell != "" and i not in taken]

    def columns_named(self, name: str) -> list[int]:
        return _columns_named(self.header, name)


def _columns_named(header: Row, name: str) -> list[int]:
    names = list(map(text_of, header.cells))
    exact = [i for i, x in enumerate(names) if x == name]
    return exact or [i for i, x in enumerate(names) if as_seen(x) == as_seen(name)]


def find_layout(sheet: Sheet, options: Options) -> Layout | None:
    """A wide table is preferred, since "Year, Age" may be a heading above one.

    If the user has named a column of values, the table is not wide.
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
            header = Row(header.number, ("", *header.cells))
        if options.column is None and (
            found := _wide(header, body, data, "year", options)
            or _wide(header, body, data, "age", options)
        ):
            wide = found  # a title that mentions years can pass for a heading, till the real one
        elif sum(map(is_number, header.cells)) > (0 if narrow else 2):
            break  # a later row of data must not pass for a heading
        elif any(names_years(x) or names_ages(x) for x in header.cells) or (
            body[0] is data[0] and not narrow
        ):
            narrow = _narrow(header, body, data, options) or narrow
    return wide or narrow


def find_series_in_rows(sheet: Sheet, options: Options) -> tuple[Sheet, Layout] | None:
    """As in "Age, 1, 2" over "M, 0.4, 0.3". The sheet is turned to make columns of them."""
    for i, header in enumerate(sheet.rows[:_MOST_TITLE_ROWS]):
        corner, *labels = (cell for cell in header.cells if cell != "")
        rows = sheet.rows[i : i + _MOST_TITLE_ROWS]
        if (names_ages(corner) or names_years(corner)) and any(map(_is_label, labels)):
            width = max(len(row.cells) for row in rows)
            columns = (Row(j + 1, tuple(cells_of(rows, j))) for j in range(width))
            turned = replace(
                sheet,
                rows=[row for row in columns if any(cell != "" for cell in row.cells)],
                merged=frozenset(),
                turned=tuple(row.number for row in rows),
            )
            layout = find_layout(turned, options)
            if layout and not layout.across and len(layout.keys) == 1:
                return turned, layout
    return None


def _is_label(cell: Cell) -> bool:
    return year_of(cell) is not None or age_of(cell) is not None


def _is_data_of(layout: Layout, row: Row) -> bool:
    label = all(layout.recognisers[kind](row[i]) is not None for kind, i in layout.keys.items())
    return label and any(map(is_number, row.cells))


def _holds_data(row: Row) -> bool:
    return any(is_number(cell) or year_of(cell) for cell in row.cells)


def _lacks_first_heading(header: Row, data: list[Row]) -> bool:
    """R gives row names no heading. But under "Year, 1, 2" it is the last column that has none."""
    longer = all(len(row.cells) == len(header.cells) + 1 for row in data)
    corner_fits = not names_years(header[0]) or year_of(data[0][0]) is not None
    no_corner = _is_label(header[0]) or not corner_fits or not any(map(_is_label, header.cells))
    return longer and data[0].cells[-1] != "" and no_corner


def _mostly(recognise: Recogniser, rows: list[Row], column: int) -> bool:
    """So that one mistyped label is reported as such, and not as a missing table."""
    sample = [row for row in rows if not any(map(is_summary, row.cells[:2]))] or rows
    return 2 * sum(recognise(row[column]) is not None for row in sample) >= max(len(sample), 1)


def _wide(
    header: Row, body: list[Row], data: list[Row], down: str, options: Options
) -> Layout | None:
    by_year = down == "year"
    labels = list(map(ages_like(header.cells[1:]) if by_year else year_of, header.cells))
    one_age = by_year and len(labels) == 2 and labels[1] is not None and is_number(header[1])
    if by_year and options.beside_catch == "survey":  # elsewhere "age 1" may name a series
        one_age |= any(map(surely_age, filter(says_age, header.cells)))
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
    named = says_year if by_year else says_age
    key = min(keys, key=lambda column: (not named(header[column]), header[column] == ""))
    name = "years in rows" if by_year else "years in columns"
    return Layout(name, header, body, {down: key}, "age" if by_year else "year")


def _narrow(header: Row, body: list[Row], data: list[Row], options: Options) -> Layout | None:
    headed = [column for column, cell in enumerate(header.cells) if cell != ""]
    if any(map(is_number, header.cells)):
        return None
    ages = [column for column in headed if names_ages(header[column])]
    ages = [column for column in ages if options.count or _mostly_ages(data, column)]
    years = [column for column in headed if _mostly(year_of, data, column)]
    years = (
        [column for column in years if names_years(header[column])]
        or [column for column in years if says_year(header[column])]
        # Beside ages, numbers of fish can look like years.
        or [column for column in years if not (ages and names_amount(header[column]))]
    )
    if not years or len(headed) < 2:
        return Layout("one value an age", header, body, {"age": ages[0]}) if ages else None
    seen = [year_of(row[years[0]]) for row in data]
    if not ages and (options.count or len(set(seen)) <= len(seen) / 2):
        # With no known heading, the ages are the column that repeats within each year's rows.
        groups = {i for name in options.group_names for i in _columns_named(header, name)}
        ages = [
            column
            for column in headed
            if column not in {years[0], *groups}
            and not (denies_age(header[column]) or names_amount(header[column]))
            and (says_age(header[column]) or 1 < len(set(cells_of(data, column))) <= len(data) / 2)
            and _mostly_ages(data, column)
        ]
        ages.sort(key=lambda column: not says_age(header[column]))
    if ages:
        return Layout("long form", header, body, {"year": years[0], "age": ages[0]})
    return Layout("one value a year", header, body, {"year": years[0]})


def _mostly_ages(rows: list[Row], column: int) -> bool:
    return _mostly(age_of, [row for row in rows if not is_missing(row[column])], column)
