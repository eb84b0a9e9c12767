"""The files of one stock, together."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

import pandas as pd

from yearclass._core.errors import InputError, as_ranges
from yearclass.files import lowestoft
from yearclass.files._source import Readable, open_source
from yearclass.files.tables import read_series, read_table

__all__ = ["Stock", "read_index", "read_stock"]

_QUANTITIES = {
    1: "yield",
    2: "catch",
    3: "catch_weight",
    4: "weight",
    5: "M",
    6: "maturity",
    7: "F_before_spawning",
    8: "M_before_spawning",
    21: "discard_yield",
    22: "discards",
    23: "discard_weight",
    24: "total_yield",
    25: "total_catch",
    26: "total_catch_weight",
}


@dataclass(frozen=True, eq=False)
class Stock:
    """A catch table and whatever else is known. The biology may be by age alone."""

    catch: pd.DataFrame
    M: pd.DataFrame | pd.Series | None = None
    weight: pd.DataFrame | pd.Series | None = None
    maturity: pd.DataFrame | pd.Series | None = None
    effort: pd.Series | None = None
    fleets: Mapping[str, Any] = field(default_factory=dict)
    name: str = ""

    def describe(self) -> pd.DataFrame:
        """How each table was read: its layout, years, ages, plus group and missing cells."""
        tables = {
            name: getattr(self, name) for name in ("catch", "M", "weight", "maturity", "effort")
        }
        tables |= {f"fleet {name}": fleet.catch for name, fleet in self.fleets.items()}
        return pd.DataFrame({name: _summary(x) for name, x in tables.items() if x is not None}).T


def _summary(table: pd.DataFrame | pd.Series) -> dict[str, object]:
    spans = {axis.name: as_ranges(axis) for axis in table.axes if axis.name in ("year", "age")}
    gaps = table.isna().to_numpy().reshape(len(table), -1)
    where = f" ({as_ranges(table.index.to_numpy()[gaps.any(axis=1)])})" if gaps.any() else ""
    plus = {True: "yes", False: "not marked", None: "the file cannot say"}[
        table.attrs.get("plus_group", False)
    ]
    return {
        "file": table.attrs.get("source", ""),
        "layout": table.attrs.get("layout", ""),
        "years": spans.get("year", ""),
        "ages": spans.get("age", ""),
        "plus group": plus if "age" in spans else "",
        "missing": f"{gaps.sum()}{where}",
        "zeros": int((table.to_numpy() == 0).sum()),
        "notes": " ".join(table.attrs.get("notes", ())),
    }


def read_index(path: str | os.PathLike[str], **options: Any) -> dict[str, Any]:
    """Read the files that a Lowestoft index lists, by quantity: "catch", "M", "tuning" and so on.

    The options are `read_table`'s. Files are sought in the index's own folder only. One whose
    code is unknown or already taken goes by its file name.
    """
    source, encoding = open_source(path), options.get("encoding")
    lines = [] if source.is_workbook else source.lines(encoding)
    if lowestoft._kind(lines) != "index":
        raise source.error(
            "it is not a Lowestoft index: a title, a line holding 1, then file names."
        )
    if not isinstance(path, str | os.PathLike):
        raise source.error(
            "an index only lists other files. Give its path, or give those files one by one."
        )
    beside = {file.name.casefold(): file for file in Path(path).expanduser().parent.iterdir()}
    found: dict[str, Any] = {}
    for entry in [line.strip() for line in lines[2:] if line.strip("* \t")][:100]:
        if (file := beside.get(PureWindowsPath(entry).name.casefold())) is None:
            if not found:
                raise source.error(
                    f"its first file, {entry!r:.80}, is not beside it. Put the files in one folder."
                )
            source.note_and_warn(f"{entry!r:.80} is not beside it, and was skipped.")
        elif _kind_of(file) == "tuning":
            found["tuning" if "tuning" not in found else file.name] = lowestoft.read_tuning(
                file, encoding=encoding
            )
        else:
            table = read_table(file, **options)
            name = _QUANTITIES.get(table.attrs.get("quantity_code", 0), file.name)
            found[file.name if name in found else name] = table
    return found


def read_stock(
    catch: Any,
    M: Any = None,
    weight: Any = None,
    maturity: Any = None,
    tuning: Any = None,
    effort: Any = None,
    **options: Any,
) -> Stock:
    """Read a stock's files with `read_table`'s options. A table already read may stand for a file.

    `catch` may be a Lowestoft index, which supplies whatever else is not given.
    """
    listed = read_index(catch, **options) if _kind_of(catch) == "index" else {}
    if listed:
        catch = listed.get("total_catch", listed.get("catch"))
        if catch is None:
            raise InputError(
                "The index lists no catch in numbers (code 2 or 25). Give that file itself."
            )

    def table(given: Any) -> Any:
        found = (
            given
            if given is None or isinstance(given, pd.DataFrame | pd.Series)
            else read_table(given, **options)
        )
        if isinstance(found, pd.DataFrame) and found.columns.name != "age" and found.shape[1] == 1:
            return found.iloc[:, 0]
        return found

    catch = table(catch)
    if not isinstance(catch, pd.DataFrame) or catch.attrs.get("layout", "").startswith(
        ("Lowestoft layout 2", "Lowestoft layout 3", "Lowestoft layout 5")
    ):
        raise InputError(
            "The catch does not vary by both year and age. Give the table of numbers caught at age."
        )
    biology = {
        name: listed.get(name) if given is None else table(given)
        for name, given in [("M", M), ("weight", weight), ("maturity", maturity)]
    }
    if effort is not None and not isinstance(effort, pd.Series):
        effort = read_series(effort, **options)
    if effort is not None and effort.index.name == "age":
        raise InputError("The effort is by age. Give one value a year.")
    fleets = listed.get("tuning", {}) if tuning is None else tuning
    if not isinstance(fleets, Mapping):
        fleets = lowestoft.read_tuning(fleets, encoding=options.get("encoding"))
    return Stock(catch, **biology, effort=effort, fleets=fleets, name=catch.attrs.get("source", ""))


def _kind_of(readable: Readable | pd.DataFrame) -> str | None:
    if isinstance(readable, pd.DataFrame | pd.Series):
        return None
    source = open_source(readable)
    if hasattr(readable, "seek"):
        readable.seek(0)
    return None if source.is_workbook else lowestoft._kind(source.lines(None))
