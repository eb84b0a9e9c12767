"""Read a table of years by ages from a text file or a workbook."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from yearclass._core.errors import InputError, as_ranges
from yearclass.files import lowestoft
from yearclass.files._entries import Entry, entries
from yearclass.files._grid import Sheet, ways_to_split
from yearclass.files._labels import UNNUMBERED_PLUS, age_of, is_plus, year_of
from yearclass.files._layouts import Layout, find_layout
from yearclass.files._numbers import decimal_mark, to_values
from yearclass.files._source import Readable, Source, open_source
from yearclass.files._workbook import read_sheets

__all__ = ["read_series", "read_table"]


def read_table(
    path: Readable,
    *,
    sheet: str | None = None,
    column: str | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: Sequence[str] = (),
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a Lowestoft, CSV, TSV, xlsx, xls or ods file as integer years by integer ages.

    Missing cells are NaN. The options are needed only when an error asks for them. `.attrs` says
    how the file was read: "source", "layout", "plus_group" (None if the file cannot say) and
    "notes". docs/files.md gives the forms and limits.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal is {decimal!r}. Choose "." or ",".')
    codes = [
        str(code)
        for code in ([missing] if isinstance(missing, str | int | float) else missing or ())
    ]
    source = open_source(path)
    if source.is_workbook:
        sheets = read_sheets(source, sheet)
        found = [
            (each, layout) for each in sheets if (layout := find_layout(each, column is not None))
        ]
        found = [pair for pair in found if pair[1].across or len(pair[1].keys) == 2] or found
        if len(found) > 1:
            listed = ", ".join(each.description for each, _ in found)
            raise source.error(f"there are tables in {listed}. Pass sheet= the name of one.")
    else:
        if sheet is not None:
            raise source.error("it is a text file, and has no sheets. Leave sheet= out.")
        lines = source.lines(encoding)
        if kind := lowestoft._kind(lines):
            if kind != "table":
                raise source.error(f"this is a Lowestoft {kind} file. Read it with read_{kind}.")
            return _described(source, *lowestoft._table(source, lines, decimal or ".", codes), None)
        tried = (
            (each, layout)
            for each in ways_to_split(source, lines)
            if (layout := find_layout(each, column is not None))
        )
        found = [pair] if (pair := next(tried, None)) else []
    if not found and column is not None:
        raise source.error(
            f"no table with a column {column!r} beside its years was found. Leave column= out."
        )
    if not found:
        raise source.error(
            "no table was found. It needs four-digit years down one side and ages across the top, "
            "or the reverse, or columns headed year, age and a value; or the Lowestoft format."
        )
    return _from_sheet(source, *found[0], column, decimal, codes)


def read_series(path: Readable, **options: object) -> pd.Series:
    """Read one value a year, such as effort, or one an age. The options are `read_table`'s."""
    table = read_table(path, **options)  # type: ignore[arg-type]
    if (table.nunique(axis="columns") > 1).any():
        raise InputError(
            f"{table.attrs['source']}: it has several values a year. Read it with read_table."
        )
    return table.iloc[:, 0]


def _from_sheet(
    source: Source,
    sheet: Sheet,
    layout: Layout,
    column: str | None,
    decimal: str | None,
    missing: list[str],
) -> pd.DataFrame:
    found, heading = entries(source, sheet, layout, column)
    cells = [(entry.value, entry.place) for entry in found]
    mark = decimal or decimal_mark(source, cells, sheet.delimiter)
    values = to_values(source, cells, mark, missing)
    if np.isnan(values).all():
        raise source.error("its table has no numbers in it. Fill it in.")

    labels = {
        entry.age: age
        for entry in found
        if entry.age is not None and (age := age_of(entry.age)) is not None
    }
    after_oldest = max((age for age in labels.values() if age != UNNUMBERED_PLUS), default=0) + 1
    ages = {label: after_oldest if age == UNNUMBERED_PLUS else age for label, age in labels.items()}
    keys = [
        (None if e.year is None else year_of(e.year), None if e.age is None else ages[e.age])
        for e in found
    ]
    _refuse_repeats(source, found, keys)
    table = _spread(source, keys, values, heading)

    plus = {ages[label] for label in ages if is_plus(label)}
    if plus and plus != {max(ages.values())} and len(plus) < len(set(ages.values())) - 1:
        raise source.error(
            f"age {min(plus)} is marked as a plus group, but older ages follow. Keep one or the "
            "other."
        )
    described = f"{sheet.description}, {layout.name}" + (", decimal commas" if mark == "," else "")
    return _described(source, table, described, len(plus) == 1)


def _refuse_repeats(
    source: Source, found: list[Entry], keys: list[tuple[int | None, int | None]]
) -> None:
    seen: dict[tuple[int | None, int | None], Entry] = {}
    for entry, key in zip(found, keys, strict=True):
        if (earlier := seen.setdefault(key, entry)) is not entry:
            what = " and ".join(
                f"{kind} {x}" for kind, x in zip(("year", "age"), key, strict=True) if x is not None
            )
            raise source.error(
                f"the value for {what} is repeated, in {earlier.place} and {entry.place}. Keep "
                "one, or add them up."
            )


def _spread(
    source: Source, keys: list[tuple[int | None, int | None]], values: list[float], heading: str
) -> pd.DataFrame:
    axes = {}
    for kind, labels in zip(("year", "age"), zip(*keys, strict=True), strict=True):
        if labels[0] is not None:
            axes[kind] = np.array(labels)
    spans = {kind: pd.Index(np.arange(x.min(), x.max() + 1), name=kind) for kind, x in axes.items()}
    for kind, span in spans.items():
        if (absent := np.setdiff1d(span, axes[kind])).size:
            source.note_and_warn(f"It has no {kind} {as_ranges(absent)}, which counts as missing.")
    table = np.full([span.size for span in spans.values()], np.nan)
    table[tuple(x - x.min() for x in axes.values())] = values
    index, *columns = spans.values()
    return pd.DataFrame(table, index, columns[0] if columns else [heading])


def _described(
    source: Source, table: pd.DataFrame, layout: str, plus_group: bool | None
) -> pd.DataFrame:
    table.attrs |= {
        "source": source.name,
        "layout": layout,
        "plus_group": plus_group,
        "plus_age": int(table.columns[-1]) if plus_group and table.columns.name == "age" else None,
        "notes": tuple(dict.fromkeys(source.notes)),
    }
    return table
