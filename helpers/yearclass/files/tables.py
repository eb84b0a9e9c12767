"""Read a table of years by ages from a text file or a workbook."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal

import pandas as pd

from yearclass._core.errors import InputError
from yearclass._core.options import form_fields, option
from yearclass.files import lowestoft
from yearclass.files._assembly import assemble
from yearclass.files._grid import Sheet, ways_to_split
from yearclass.files._layouts import Layout, find_layout, find_series_in_rows
from yearclass.files._options import Options
from yearclass.files._rows import Table
from yearclass.files._source import Readable, Source, open_source
from yearclass.files._workbook import read_sheets

__all__ = ["read_series", "read_table"]

_MODEL_FILES = {
    "an ASAP": re.compile(r"^#\s*(ASAP VERSION|Number of Years\s*\n\s*\d+\s*$)", re.I | re.M),
    "a Stock Synthesis": re.compile(r"^#V3\.\d|^\s*\d+\s+#_(StartYr|styr|Nseas)\b", re.I | re.M),
}


def read_table(
    path: Readable,
    *,
    sheet: str | None = None,
    column: str | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: Sequence[str] = (),
    encoding: str | None = None,
    where: Mapping[str, object] | None = None,
    sum_over: str | Sequence[str] | None = None,
    count: bool = False,
) -> pd.DataFrame:
    """Read a Lowestoft, CSV, TSV, xlsx, xls or ods file as integer years by integer ages.

    Options are needed only when an error asks for them. docs/files.md gives the forms and limits.

    Parameters
    ----------
    path : str, path or file opened with "rb"
        Its content decides the format, not its name.
    sheet : str, optional
        The sheet of a workbook. A hidden sheet is read only when named.
    column : str, optional
        The heading of the values, if a long table or a series has several.
    decimal : {".", ","}, optional
        The decimal mark, if the cells do not show it.
    missing : list of str, optional
        Further codes for a missing value or, with `count`, for a fish with no age.
    encoding : str, optional
        That of a text file, such as "cp1251".
    where : dict, optional
        For each column named, the value or list of values whose rows are read. Case is ignored,
        and 1 is the same as "1".
    sum_over : str or list of str, optional
        Columns, such as fleet or season, to add up over. A sum with a missing part is missing.
    count : bool, default False
        Count the rows, each of which is one fish. An age with no fish gets 0.

    Returns
    -------
    pandas.DataFrame
        In the file's own units, with NaN where missing. A series has one column. `.attrs` holds
        "source", "layout", "plus_group" (None if the file cannot say), "plus_age" and "notes".

    Examples
    --------
    >>> rows = {"year": 2001, "season": [1, 1, 2, 2], "age": [3, 4, 3, 4], "n": [50, 20, 8, 5]}
    >>> pd.DataFrame(rows).to_csv("cod.csv", index=False)
    >>> yc.read_table("cod.csv", sum_over="season").loc[2001].to_dict()
    {3: 58.0, 4: 25.0}
    >>> yc.read_table("cod.csv", where={"season": 2}).loc[2001].to_dict()
    {3: 8.0, 4: 5.0}
    """
    options = Options(sheet, column, decimal, missing, encoding, where, sum_over, count)
    return _table_in(open_source(path), options)


def read_series(path: Readable, **options: Any) -> pd.Series:
    """Read one value a year, such as effort, or one an age, from a column or from a row.

    Parameters
    ----------
    path : str, path or file opened with "rb"
    **options
        Those of `read_table`. `column` also chooses among several rows. If `where` or `count`
        leaves a single year, the series is by age.

    Returns
    -------
    pandas.Series
        Its index is named "year" or "age".

    Examples
    --------
    >>> pd.DataFrame({"age": [1, 2], "M": [0.6, 0.3]}).to_csv("M.csv", index=False)
    >>> yc.read_series("M.csv").to_dict()
    {1: 0.6, 2: 0.3}
    """
    table = read_table(path, **options)
    if table.columns.name == "age" and (options.get("count") or options.get("where")):
        if len(table) == 1:
            return table.iloc[0]
        if options.get("count"):
            raise InputError(
                f"{table.attrs['source']}: its fish are from several years. Choose one with "
                f'where={{"year": {table.index[0]}}}, or read it with read_table.'
            )
    return _as_series(table)


def _as_series(table: pd.DataFrame) -> pd.Series:
    if (table.nunique(axis="columns") > 1).any():
        way_out = "Give one value a year." if form_fields() else "Read it with read_table."
        raise InputError(f"{table.attrs['source']}: it has several values a year. {way_out}")
    return table.iloc[:, 0]


def _table_in(source: Source, options: Options) -> pd.DataFrame:
    if source.is_workbook:
        found = list(_layouts(read_sheets(source, options.sheet), options))
        found = [pair for pair in found if pair[1].across or len(pair[1].keys) == 2] or found
        if len(found) > 1:
            listed = ", ".join(each.description for each, _ in found)
            raise source.error(
                f"there are tables in {listed}.", f"Pass {option('sheet')} the name of one."
            )
        pair = found[0] if found else None
    else:
        if options.sheet is not None:
            raise source.error(
                f"it is a text file, and has no sheets. Leave {option('sheet')} out."
            )
        lines = source.lines(options.encoding)
        _refuse_model_files(source, lines)
        if kind := lowestoft._kind(lines):
            if kind != "table":
                field = option("tuning" if kind == "tuning" else "catch")
                way_out = f"Give it to {field}" if form_fields() else f"Read it with read_{kind}"
                raise source.error(f"this is a Lowestoft {kind} file. {way_out}.")
            if options.regroups:
                raise source.error(
                    f"a Lowestoft file has no named columns. Leave out {option('where')}, "
                    f"{option('sum_over')} and {option('count')}."
                )
            table = lowestoft._table(source, lines, options.decimal or ".", options.missing)
            return _described(source, *table, None)
        pair = next(_layouts(ways_to_split(source, lines), options), None)
    if pair is None:
        raise source.error(" ".join([_what_is_needed(options), *source.notes]))
    return _described(source, *assemble(Table(source, *pair, options)))


def _layouts(sheets: Iterable[Sheet], options: Options) -> Iterator[tuple[Sheet, Layout]]:
    for sheet in sheets:
        if layout := find_layout(sheet, options):
            yield sheet, layout
        elif turned := find_series_in_rows(sheet, options):
            yield turned


def _what_is_needed(options: Options) -> str:
    if options.column is not None:
        return (
            f"no table with a column {options.column!r} beside its years was found. Leave "
            f"{option('column')} out."
        )
    return (
        "no table was found. It needs four-digit years down one side and ages across the top, or "
        "the reverse, or columns headed year, age and a value; or the Lowestoft format."
    )


def _refuse_model_files(source: Source, lines: list[str]) -> None:
    for name, pattern in _MODEL_FILES.items():
        if pattern.search("\n".join(line[:200] for line in lines[:60])):
            raise source.error(
                f"this looks like {name} file. ASAP and Stock Synthesis files are not read: export "
                "the catch at age as CSV, with years down the side and ages across the top."
            )


def _described(
    source: Source, table: pd.DataFrame, layout: str, plus_group: bool | None
) -> pd.DataFrame:
    ages = next((axis for axis in table.axes if axis.name == "age"), None)
    table.attrs |= {
        "source": source.name,
        "layout": layout,
        "plus_group": plus_group,
        "plus_age": int(ages[-1]) if plus_group and ages is not None else None,
        "notes": tuple(dict.fromkeys(map(str, source.notes))),
    }
    return table
