"""Find a table's values, in its columns or as a count of its rows, and account for the rest."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from yearclass._core.labels import is_summary
from yearclass._core.number_text import parse
from yearclass._core.options import option
from yearclass.files import _labels
from yearclass.files._grid import Cell, Row, cells_of
from yearclass.files._labels import quoted, text_of
from yearclass.files._numbers import has_words, is_missing, is_number
from yearclass.files._rows import Table, adds_to

_WIDEST_GAP_IN_AGES = 20


def labelled_columns(table: Table, rows: list[Row], groups: Collection[int]) -> list[int]:
    """Those of a wide table that are headed by an age, or by a year."""
    source, sheet, layout = table.source, table.sheet, table.layout
    header, kind, columns = layout.header, str(layout.across), layout.labelled_columns
    known = {*columns, *layout.keys.values(), *groups}
    for i in range(max(len(row.cells) for row in rows)):
        if i in known or not _holds_numbers(i, rows) or (i < columns[0] and _numbers_rows(i, rows)):
            continue
        name = f"column {i + 1}, {quoted([header[i]])}"
        if is_summary(header[i]) or all(adds_to(row[i], [row[j] for j in columns]) for row in rows):
            source.notes.append(f"A total or mean was left out: {name}.")
        elif header[i] == "":
            row = next(row for row in rows if is_number(row[i]))
            raise source.error(
                f"{sheet.place(row, i)} has {quoted([row[i]])} under no heading. Add one, or "
                "remove the value; if a comma split a number in two, put that number in quotes."
            )
        elif columns[0] < i < columns[-1] or not _labels.in_words(header[i]):
            raise source.error(
                f"{sheet.place(header, i)} has {quoted([header[i]])} where the {kind} should be. "
                "Correct it, or delete that column."
            )
        elif layout.plus_column is None and not _is_one_group(table, i, rows):
            source.note_and_warn(f"Its {name}, is no {kind} and was left out.", "column-left-out")
    return columns


def value_column(table: Table, rows: list[Row], groups: Collection[int]) -> int:
    """That of a long table or a series."""
    source, header, wanted = table.source, table.layout.header, table.options.column
    width = max(i for i, cell in enumerate(header.cells) if cell != "") + 1
    for row in rows:
        if len(row.cells) > width and any(map(is_number, row.cells[width:])):
            raise source.error(
                f"row {row.number} has more values than headings. If a comma split a number in "
                "two, put that number in quotes."
            )
    others = [i for i in table.layout.other_columns if i not in groups]
    names = {text_of(header[i]): i for i in others}
    if wanted is not None:
        if not (named := [i for i in table.layout.columns_named(str(wanted)) if i in others]):
            raise source.error(
                f"it has no column {wanted!r}.",
                f"Pass {option('column')} one of: {', '.join(names)}.",
            )
        return named[-1]
    choices = [i for i in others if _holds_numbers(i, rows)] or others
    choices = [i for i in choices if not (i == 0 and _numbers_rows(i, rows))] or choices
    choices = [i for i in choices if not _is_one_group(table, i, rows)] or choices
    if not choices:
        raise source.error(
            "it has labels and no column of values.",
            f"Add one, or pass {option('count', True)} if each row is one fish.",
        )
    if len(choices) > 1:
        raise source.error(
            "it is not clear which column holds the values.",
            f"Pass {option('column')} one of: {', '.join(names)}.",
        )
    return choices[0]


def aged_fish(table: Table, rows: list[Row]) -> list[Row]:
    if table.layout.across or "age" not in table.layout.keys:
        raise table.source.error(
            f'{option("count", True)} needs one row a fish, with a column headed "age". Leave it '
            "out for a table of numbers."
        )
    ages = cells_of(rows, table.layout.keys["age"])
    unaged = set(filter(table.is_unaged, set(ages)))
    aged = [row for row, age in zip(rows, ages, strict=True) if age not in unaged]
    if not aged:
        raise table.source.error("none of its fish has an age. Fill them in.")
    if unaged:
        table.source.note_and_warn(
            f"{len(rows) - len(aged):,} of {len(rows):,} fish have no age, and were not counted.",
            "fish-not-aged",
        )
    return aged


def remark_on_count(
    table: Table, rows: list[Row], ages: NDArray[np.int64], named: Collection[int]
) -> None:
    """Warn of ages that may be codes, and of columns not `named` that a count should not ignore."""
    warn, distinct = table.source.note_and_warn, np.unique(ages)
    gaps, older = np.diff(distinct), distinct[1:]
    if codes := older[(gaps > _WIDEST_GAP_IN_AGES) | ((older == 99) & (gaps > 1))].tolist():
        way_out = option("missing", codes)
        warn(
            f"Age {quoted(codes)} lies far from the rest. If it means none, pass {way_out}.",
            "age-may-be-a-code",
            ages=codes,
        )
    mixed = []
    for i in table.layout.other_columns:
        if i in named:
            continue
        name = text_of(table.layout.header[i])
        cells = [cell for cell in dict.fromkeys(cells_of(rows, i)) if not is_missing(cell)]
        repeats = len(cells) < len(rows)
        if _labels.may_name_counts(name) and _may_be_counts(name, cells, len(rows)):
            warn(
                f"Each row was counted as one fish, whatever its {name!r}. If that holds numbers "
                f"of fish, pass {option('column', name)} in place of {option('count')}; if not, "
                f"name it in {option('sum_over')}.",
                "column-may-hold-counts",
            )
        elif len(cells) > 1 and (_labels.names_group(name) or (repeats and has_words(cells))):
            mixed.append(f"{name} {quoted(cells)}")
    if mixed:
        warn(
            f"The count pools {'; '.join(mixed)}. Choose with {option('where')}, or agree with "
            f"{option('sum_over')}.",
            "count-pools-groups",
        )


def _may_be_counts(name: str, cells: list[Cell], rows: int) -> bool:
    if has_words(cells):
        return False
    numbers = np.array([parse(cell, ".") or parse(cell, ",") or 0 for cell in cells])
    serial = numbers.size == rows > 2 and (np.diff(numbers) == 1).all()
    return bool((numbers != 1).any() and (_labels.names_amount(name) or not serial))


def _holds_numbers(column: int, rows: list[Row]) -> bool:
    return is_number(rows[0][column]) or any(map(is_number, set(cells_of(rows, column))))


def _is_one_group(table: Table, column: int, rows: list[Row]) -> bool:
    """As FLR's "iter" is, which is 1 throughout."""
    return (
        _labels.names_group(table.layout.header[column]) and len(set(cells_of(rows, column))) == 1
    )


def _numbers_rows(column: int, rows: list[Row]) -> bool:
    return any(
        all(parse(row[column], ".") == i for i, row in enumerate(rows, first)) for first in (0, 1)
    )
