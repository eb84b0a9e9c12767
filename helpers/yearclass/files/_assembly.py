"""Turn the table found in a sheet into values by year and age."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yearclass._core.labels import UNNUMBERED_PLUS, age_of, is_plus
from yearclass._core.ranges import as_ranges
from yearclass.files import _groups
from yearclass.files._columns import aged_fish, labelled_columns, remark_on_count, value_column
from yearclass.files._grid import Cell, Row, cells_of
from yearclass.files._groups import Labels
from yearclass.files._labels import check_ages, check_years, quoted, text_of, year_of
from yearclass.files._numbers import decimal_mark, is_missing, to_values
from yearclass.files._rows import Table, data_rows, refuse_short

_DATRAS_MISSING = "-9"


def assemble(table: Table) -> tuple[pd.DataFrame, str, bool]:
    """The values, their layout in words, and whether the last age is a plus group."""
    layout, options = table.layout, table.options
    rows = _groups.select(table, data_rows(table))
    if options.count:
        rows = aged_fish(table, rows)
    written = {kind: cells_of(rows, i) for kind, i in layout.keys.items()}
    if layout.across:
        written[layout.across] = [layout.header[i] for i in layout.labelled_columns]
    labels = {kind: _numbered(table, kind, cells) for kind, cells in written.items()}
    plus = _marks_plus_group(table, written["age"], labels["age"]) if "age" in labels else False

    summed = _groups.summed_columns(table, rows)
    groups = [*summed, *(i for name in options.where for i in layout.columns_named(name))]
    described = f"{table.sheet.description}, {layout.name}"
    if options.count:
        remark_on_count(table, rows, labels["age"], groups)
        counts = _spread(table, labels, np.ones(len(rows)), "count")
        return counts, f"{table.sheet.description}, one row a fish", plus

    down = {kind: labels[kind] for kind in layout.keys}
    rows, down = _groups.without_totals(table, rows, down, summed)
    _groups.refuse_repeats(table, rows, down, summed)
    labels |= {kind: x[:, None] for kind, x in down.items()}
    if layout.across:
        columns = labelled_columns(table, rows, groups)
    else:
        columns = [value_column(table, rows, groups)]
    _groups.remark_on_the_rest(table, rows, [*groups, *columns])
    values, mark = _values(table, rows, columns)
    if options.beside_catch != "M":  # whose seasons are often equal
        _groups.check_for_totals(table, rows, down, summed, values)
    frame = _spread(table, labels, values, text_of(layout.header[columns[0]]))
    if layout.plus_column is not None:
        frame, plus = _cut_at_plus_age(table, frame, cells_of(rows, layout.plus_column), down)
    return frame, described + (", decimal commas" if mark == "," else ""), plus


def _numbered(table: Table, kind: str, cells: list[Cell]) -> NDArray[np.int64]:
    source, layout = table.source, table.layout
    distinct, down = list(dict.fromkeys(cells)), kind in layout.keys
    heading = layout.header[layout.keys[kind if down else next(iter(layout.keys))]]
    if kind == "year":
        check_years(source, distinct, heading, down)
    else:
        check_ages(source, distinct, heading if down else "")
    numbers = {cell: (year_of if kind == "year" else age_of)(cell) or 0 for cell in distinct}
    after_oldest = max(set(numbers.values()) - {UNNUMBERED_PLUS}, default=0) + 1
    found = np.array([numbers[cell] for cell in cells])
    found[found == UNNUMBERED_PLUS] = after_oldest
    if not down and (again := pd.Index(found).duplicated()).any():
        label = found[again.argmax()]
        same = quoted(cell for cell, x in zip(cells, found, strict=True) if x == label)
        raise source.error(
            f"{kind} {label} is repeated in {table.sheet.place(layout.header)}, as {same}. Keep "
            "one column, or add them up."
        )
    return found


def _marks_plus_group(table: Table, cells: list[Cell], numbers: NDArray[np.int64]) -> bool:
    """Where nearly every age has a plus, as in 0+, 1+, 2+, it means a part of a year."""
    ages = dict(zip(cells, numbers.tolist(), strict=True))
    plus = {age for cell, age in ages.items() if is_plus(cell)}
    if plus and plus != {max(ages.values())} and len(plus) < len(set(ages.values())) - 1:
        raise table.source.error(
            f"age {min(plus)} is marked as a plus group, but older ages follow. Keep one or the "
            "other."
        )
    return len(plus) == 1


def _values(table: Table, rows: list[Row], columns: list[int]) -> tuple[NDArray[np.float64], str]:
    source, sheet, options = table.source, table.sheet, table.options
    refuse_short(table, rows, max(columns))
    cells = [row.cells[i] for row in rows for i in columns]

    def place(position: int) -> str:
        row, column = divmod(position, len(columns))
        return sheet.place(rows[row], columns[column])

    if sheet.merged:
        for position, spot in enumerate((row.number, i) for row in rows for i in columns):
            if spot in sheet.merged:
                raise source.error(
                    f"{place(position)} is merged with another cell. Give each its own value."
                )
    mark = options.decimal or decimal_mark(source, cells, place, sheet.delimiter)
    missing = options.missing + ([] if table.layout.plus_column is None else [_DATRAS_MISSING])
    values = np.reshape(to_values(source, cells, place, mark, missing), (len(rows), -1))
    if np.isnan(values).all():
        raise source.error("its table has no numbers in it. Fill it in.")
    return values, mark


def _spread(
    table: Table, labels: Labels, values: NDArray[np.float64], heading: str
) -> pd.DataFrame:
    """Add up the values of each cell. A sum with a missing part is missing."""
    source, count = table.source, table.options.count
    axes = {kind: labels[kind] for kind in ("year", "age") if kind in labels}
    spans = {kind: pd.Index(np.arange(x.min(), x.max() + 1), name=kind) for kind, x in axes.items()}
    for kind, span in spans.items():
        if (absent := np.setdiff1d(span, axes[kind])).size and not (count and kind == "age"):
            source.note_and_warn(
                f"It has no {kind} {as_ranges(absent)}, which counts as missing.",
                f"{kind}-skipped",
                **{f"{kind}s": absent},
            )
    cells = tuple(np.broadcast_arrays(*(x - x.min() for x in axes.values())))
    sums, known = np.zeros((2, *(span.size for span in spans.values())))
    np.add.at(sums, cells, values)
    np.add.at(known, cells, ~np.isnan(values))
    index, *columns = spans.values()
    if (spoilt := np.isnan(sums) & (known > 0)).any():
        at = index[np.nonzero(spoilt)[0]]
        source.note_and_warn(
            f"{spoilt.sum()} sum(s), in {index.name} {as_ranges(at)}, have a missing part and "
            "count as missing. Write 0 where none were caught.",
            "sum-with-missing-part",
            **{f"{index.name}s": at},
        )
    if not count:
        sums[known == 0] = np.nan
    elif columns:
        sums[~known.any(axis=1)] = np.nan  # a year with no fish was not sampled
    return pd.DataFrame(sums, index, columns[0] if columns else [heading])


def _cut_at_plus_age(
    table: Table, frame: pd.DataFrame, cells: list[Cell], labels: Labels
) -> tuple[pd.DataFrame, bool]:
    """DATRAS gives every survey the same columns of ages, and each row its own plus age."""
    filled = frame.columns[frame.notna().any()]
    stated = [x for x in cells if not is_missing(x) and text_of(x) != _DATRAS_MISSING]
    if not stated:
        return frame.loc[:, : filled[-1]], False
    ages = np.array([age_of(cell) or 0 for cell in cells])
    older = frame.columns > ages.max()
    if ages.max() not in frame.columns or (frame.loc[:, older] > 0).any(axis=None):
        table.source.note_and_warn(
            f"Its PlusGr is {quoted(stated)}, but its values run to age {filled[-1]}. All were "
            "read, and no plus group was marked.",
            "plus-age-contradicted",
        )
        return frame.loc[:, : filled[-1]], False
    if ages.min() < ages.max():
        spans = (
            f"{x or 'none'} in {as_ranges(labels['year'][ages == x])}" for x in np.unique(ages)
        )
        table.source.note_and_warn(
            f"Its plus age changes: {'; '.join(spans)}. Add up the oldest ages to one plus age.",
            "plus-age-changes",
            ages=ages[ages > 0],
        )
    return frame.loc[:, ~older], True
