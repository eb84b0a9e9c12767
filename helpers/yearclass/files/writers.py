"""Save tables as CSV, xlsx or Lowestoft files. Text is never written as a formula."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook

from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.grid import catch_grid
from yearclass._core.saving import inert, target, write_all
from yearclass._core.version import __version__
from yearclass.files._saved import SETTINGS, STAMP, TABLES, saved_with

__all__ = ["save_results", "write_table"]

_FORMAT_VERSION = 1
_SUFFIXES = (".csv", ".xlsx", ".dat")
_QUANTITY_CODES = {"catch": 2, "C": 2, "weight": 4, "M": 5, "maturity": 6, "F": 27, "N": 28}


def write_table(
    table: pd.DataFrame,
    path: str | os.PathLike[str],
    *,
    name: str = "catch",
    overwrite: bool = False,
) -> Path:
    """Save one table as .csv, .xlsx or Lowestoft .dat.

    Parameters
    ----------
    table : pandas.DataFrame, pandas.Series or result
        For .dat, it must be of years by ages.
    path : str or path
        Its ending sets the format.
    name : str, default "catch"
        The sheet's name, or the Lowestoft file's title and quantity.
    overwrite : bool, default False
        Whether a file of that name may be replaced.

    Returns
    -------
    pathlib.Path
        The file written.

    Examples
    --------
    >>> catch = pd.DataFrame([[90, 40], [70, 35]], index=[2001, 2002], columns=[3, 4])
    >>> yc.read_table(yc.write_table(catch, "catch.xlsx")).loc[2002].to_dict()
    {3: 70.0, 4: 35.0}
    """
    file, table, name = target(path, *_SUFFIXES), _frame(name, table), str(name)
    writers = {
        ".csv": lambda: _csv(table),
        ".xlsx": lambda: _xlsx({name: table}),
        ".dat": lambda: _lowestoft(name, table),
    }
    saved = write_all({file: writers[file.suffix.lower()]()}, overwrite)
    remark_on_plus_groups(saved, {name: table})
    return saved[0]


def save_results(
    path: str | os.PathLike[str],
    tables: Mapping[str, pd.DataFrame],
    settings: Mapping[str, object],
    *,
    overwrite: bool = False,
) -> list[Path]:
    """Save named tables with the settings that made them.

    Parameters
    ----------
    path : str or path
        "cod.xlsx" is one workbook. "cod.csv" gives cod_N.csv and so on, and cod_settings.csv.
        "cod.dat" does the same, with the tables of years by ages in the Lowestoft format.
    tables : dict
        DataFrames, Series or results, by name.
    settings : dict
        Values by name.
    overwrite : bool, default False
        Unless it is True, nothing is written if any of the files exists. Tables of an earlier run
        that this one lacks are named in a warning, and never deleted.

    Returns
    -------
    list of pathlib.Path
        The files written.

    Examples
    --------
    >>> N = pd.DataFrame([[900, 400]], index=[2001], columns=[3, 4])
    >>> [file.name for file in yc.save_results("run.csv", {"N": N}, {"M": 0.2})]
    ['run_N.csv', 'run_settings.csv']
    """
    files, old = result_files(path, tables, settings)
    saved = write_all(files, overwrite)
    remark_on_plus_groups(saved, tables)
    remark_on_old_files(old)
    return saved


def remark_on_old_files(old: Iterable[Path]) -> None:
    if names := [file.name for file in old]:
        warn(
            f"{', '.join(names)} may be left from an earlier run, and the new results do not "
            "replace them. Move or delete those that are.",
            "old-results-remain",
            names[0],
        )


def remark_on_plus_groups(saved: list[Path], tables: Mapping[str, pd.DataFrame]) -> None:
    if any(file.suffix.lower() == ".dat" for file in saved):
        labels = {_plus_label(_frame(name, table)) for name, table in tables.items()} - {""}
        if labels:
            warn(
                f"The Lowestoft format cannot mark {', '.join(sorted(labels))} as a plus group, so "
                "only the file's title says so. CSV and xlsx keep the mark.",
                "plus-group-not-saved",
                saved[0].name,
            )


def result_files(
    path: str | os.PathLike[str], tables: Mapping[str, pd.DataFrame], settings: Mapping[str, object]
) -> tuple[dict[Path, bytes], list[Path]]:
    """The files to write, and those of an earlier run that would stay beside them."""
    file = target(path, *_SUFFIXES)
    stamp = {STAMP: _FORMAT_VERSION, "yearclass version": __version__}
    values = {name: _in_full(x) for name, x in {**stamp, **settings}.items() if name != TABLES}
    names = [re.sub(r"\W+", "_", str(name))[:31] for name in [*tables, "settings"]]
    if len({name.casefold() for name in names}) < len(names) or not all(names):
        raise InputError(
            f"The tables would be saved as {', '.join(names)}. Give each its own name."
        )
    frames = dict(zip(names[:-1], map(_frame, tables, tables.values()), strict=True))
    if file.suffix.lower() == ".xlsx":
        return {file: _xlsx(frames | {"settings": _record(values)})}, []
    files = {}
    for name, table in frames.items():
        by_year_and_age = (table.index.name, table.columns.name) == ("year", "age")
        if file.suffix.lower() == ".dat" and by_year_and_age:
            files[file.with_name(f"{file.stem}_{name}.dat")] = _lowestoft(name, table)
        else:
            files[file.with_name(f"{file.stem}_{name}.csv")] = _csv(table)
    record = file.with_name(file.stem + SETTINGS)
    old = {x: surely for x, surely in saved_with(record).items() if x not in (*files, record)}
    # The old tables stay listed, so that they are still known as ours.
    values[TABLES] = " ".join(x.name[len(file.stem) + 1 :] for x in [*files, *filter(old.get, old)])
    return files | {record: _csv(_record(values))}, list(old)


def _record(settings: dict[str, Any]) -> pd.DataFrame:
    return pd.Series(settings, dtype=object).rename_axis("setting").to_frame("value")


def _frame(name: str, table: Any) -> pd.DataFrame:
    table = table.to_frame() if hasattr(table, "to_frame") else table
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"{name} is a {type(table).__name__}. Give a DataFrame, a Series or a result."
        )
    return table


def _in_full(setting: Any) -> Any:
    """Printed, a long array would lose its middle."""
    if isinstance(setting, pd.Series | pd.DataFrame):
        return str(setting.to_dict())
    return str(setting.tolist()) if isinstance(setting, np.ndarray) else setting


def _headings(table: pd.DataFrame) -> list[Any]:
    headings = list(table.columns)
    if table.columns.name == "age" and headings[-1:] == [table.attrs.get("plus_age")]:
        headings[-1] = f"{headings[-1]}+"
    return headings


def _plus_label(table: pd.DataFrame) -> str:
    return next((x for x in map(str, _headings(table)) if x.strip().endswith("+")), "")


def _rows(table: pd.DataFrame) -> list[list[float | str | None]]:
    def plain(value: Any) -> float | str | None:
        if isinstance(value, Real) and not isinstance(value, bool) and np.isfinite(float(value)):
            return float(value)
        return None if pd.isna(value) is True else str(value)

    heading = [*(name or "" for name in table.index.names), *_headings(table)]
    labels = table.index.to_frame().to_numpy(object)
    body = [[*label, *row] for label, row in zip(labels, table.to_numpy(object), strict=True)]
    return [list(map(plain, row)) for row in [heading, *body]]


def _digits(value: float) -> str:
    """Every digit, and never just three decimals, which some readers take for thousands."""
    text = repr(value).removesuffix(".0")
    return f"{text}0" if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) else text


def _csv(table: pd.DataFrame) -> bytes:
    text = io.StringIO()
    for row in _rows(table):
        csv.writer(text).writerow(
            "" if x is None else inert(x) if isinstance(x, str) else _digits(x) for x in row
        )
    content = text.getvalue()
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")  # Excel needs the mark


def _xlsx(tables: Mapping[str, pd.DataFrame]) -> bytes:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        for name, table in tables.items():
            sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\']", "_", name)[:31])
            for i, row in enumerate(_rows(table)):
                for j, value in enumerate(row):
                    write = sheet.write_string if isinstance(value, str) else sheet.write_number
                    if value is not None and write(i, j, value):
                        raise InputError(f"Table {name!r} does not fit in a sheet. Save it as CSV.")
            sheet.freeze_panes(1, 1)
    return content.getvalue()


def _lowestoft(name: str, table: pd.DataFrame) -> bytes:
    grid, values = catch_grid(table)
    title = inert(" ".join(name.split()))
    if plus := _plus_label(table):
        title += f", to age {plus}"
    heading = [f"{title} (written by yearclass)", f"1 {_QUANTITY_CODES.get(name, 0)}"]
    heading += [f"{labels[0]} {labels[-1]}" for labels in (grid.years, grid.ages)]
    rows = (" ".join("NA" if np.isnan(x) else _digits(x) for x in row) for row in values.tolist())
    return "\n".join([*heading, "1", *rows, ""]).encode()
