"""Check that the rows of a sample can be counted, each as one fish."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from yearclass._core.number_text import parse
from yearclass._core.options import option
from yearclass.files._grid import Cell, Row, cells_of
from yearclass.files._headings import may_name_counts, names_amount, names_group, quoted
from yearclass.files._labels import text_of
from yearclass.files._numbers import has_words, is_missing
from yearclass.files._rows import Table

_WIDEST_GAP_IN_AGES = 20


def aged_fish(table: Table, rows: list[Row]) -> list[Row]:
    if table.layout.across or "age" not in table.layout.keys:
        raise table.source.error(
            option("count", True)
            + ' needs one row a fish, with a column headed "age". Leave it out for a '
            "table of numbers."
        )
    ages = cells_of(rows, table.layout.keys["age"])
    unaged = set(filter(table.is_unaged, set(ages)))
    aged = [row for row, age in zip(rows, ages, strict=True) if age not in unaged]
    if not aged:
        raise table.source.error("none of its fish has an age. Fill them in.")
    if unaged:
        table.source.note_and_warn(
            f"{len(rows) - len(aged):,} of {len(rows):,} fish have no age, and were not counted."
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
        warn(f"Age {quoted(codes)} lies far from the rest. If it means none, pass {way_out}.")
    mixed = []
    for i in table.layout.other_columns:
        if i in named:
            continue
        name = text_of(table.layout.header[i])
        cells = [cell for cell in dict.fromkeys(cells_of(rows, i)) if not is_missing(cell)]
        if may_name_counts(name) and _may_be_counts(name, cells, len(rows)):
            warn(
                f"Each row was counted as one fish, whatever its {name!r}. If that holds numbers "
                f"of fish, pass {option('column', name)} in place of {option('count')}; if not, "
                f"name it in {option('sum_over')}."
            )
        elif len(cells) > 1 and (
            names_group(name) or (has_words(cells) and len(cells) < len(rows))
        ):
            mixed.append(f"{name} {quoted(cells)}")
    if mixed:
        warn(
            f"The count pools {'; '.join(mixed)}. Choose with {option('where')}, or agree with "
            f"{option('sum_over')}."
        )


def _may_be_counts(name: str, cells: list[Cell], rows: int) -> bool:
    if has_words(cells):
        return False
    numbers = np.array([parse(cell, ".") or parse(cell, ",") or 0 for cell in cells])
    serial = numbers.size == rows > 2 and (np.diff(numbers) == 1).all()
    return bool((numbers != 1).any() and (names_amount(name) or not serial))
