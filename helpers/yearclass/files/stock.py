"""The files of one stock, together."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.options import option
from yearclass.files import lowestoft
from yearclass.files._folder import read_folder
from yearclass.files._index import Listing, catch_and_its_weight, read_listing, varies_by_both
from yearclass.files._options import Options
from yearclass.files._source import open_source
from yearclass.files._stock_data import BIOLOGY, Stock
from yearclass.files.tables import _as_series, _table_in

__all__ = ["Stock", "read_index", "read_stock"]


def read_index(path: str | os.PathLike[str], **options: Any) -> dict[str, Any]:
    """Read the files that a Lowestoft index lists, from the index's own folder.

    A file that is absent or holds no table is skipped, with a warning.

    Parameters
    ----------
    path : str or path
    **options
        Those of `read_table`, for every file.

    Returns
    -------
    dict
        Tables by quantity ("catch", "M", "discards" and so on), and the fleets as "tuning". A file
        whose code is unknown or already taken goes by its file name.

    Examples
    --------
    >>> catch = pd.DataFrame([[90, 40], [70, 35]], index=[2001, 2002], columns=[3, 4])
    >>> file = yc.write_table(catch, "listed.dat")
    >>> _ = file.with_name("index.txt").write_text("Cod\\n1\\nlisted.dat\\n")
    >>> list(yc.read_index("index.txt"))
    ['catch']
    """
    source, chosen = open_source(path), Options(**options)
    if lowestoft._kind_of(source, chosen.encoding) != "index":
        raise source.error(
            "it is not a Lowestoft index: a title, a line holding 1, then file names."
        )
    return read_listing(path, source, chosen).found


def read_stock(
    catch: Any,
    M: Any = None,
    weight: Any = None,
    maturity: Any = None,
    tuning: Any = None,
    effort: Any = None,
    *,
    catch_weight: Any = None,
    F_before_spawning: Any = None,
    M_before_spawning: Any = None,
    discards: bool | None = None,
    **options: Any,
) -> Stock:
    """Read a stock's files. A table already read may stand for any of them.

    Parameters
    ----------
    catch : path, file or pandas.DataFrame
        Numbers caught by year and age. Or a Lowestoft index, or a folder of files with the usual
        names (cn.dat, nm.dat and so on; see docs/files.md), which supplies what is not given.
    M, weight, maturity, catch_weight, F_before_spawning, M_before_spawning : optional
        As in `Stock`, by year and age or by age alone.
    tuning : path, file or dict of Fleet, optional
        A Lowestoft tuning file. The dict may also hold tables of years by ages.
    effort : path, file or pandas.Series, optional
        One value a year.
    discards : bool, optional
        Whether to add the discards of an index or folder. Left out, they are added to a file that
        is named as landings; otherwise they are not, with a warning.
    **options
        Those of `read_table`. `sum_over` and `count` apply to the catch alone, and `where` also to
        any other file that has the same column. An M by season is summed.

    Returns
    -------
    Stock
        Its `describe()` says how each file was read, or why it was not used.

    Examples
    --------
    >>> catch = pd.DataFrame([[90, 40], [70, 35]], index=[2001, 2002], columns=[3, 4])
    >>> stock = yc.read_stock(yc.write_table(catch, "catch_at_age.csv"))
    >>> stock.describe().loc["catch", "years"]
    '2001 to 2002'
    """
    if not isinstance(discards, bool | np.bool_ | None):
        raise InputError(f"discards is {discards!r:.60}. Choose True or False.")
    chosen = Options(**options)
    files = (M, weight, maturity, catch_weight, F_before_spawning, M_before_spawning)
    given = {name: x for name, x in zip(BIOLOGY, files, strict=True) if x is not None}
    parts = {name: _table_or_series(_table(x, chosen.of(name))) for name, x in given.items()}
    if effort is not None:
        parts["effort"] = _effort(_table(effort, chosen.of("effort")))
    if isinstance(tuning, Mapping):
        parts["fleets"] = tuning
    elif tuning is not None:
        parts["fleets"] = lowestoft.read_tuning(tuning, encoding=chosen.encoding)

    folder = _folder(catch)
    source = None if folder or isinstance(catch, pd.DataFrame | pd.Series) else open_source(catch)
    discards = None if discards is None else bool(discards)
    if folder:
        roles = ["tuning" if name == "fleets" else name for name in parts]
        listing = read_folder(folder, chosen, roles, _file_names(parts))
        catch, parts = _from_listing(listing, parts, discards)
    elif source and lowestoft._kind_of(source, chosen.encoding) == "index":
        catch, parts = _from_listing(read_listing(catch, source, chosen), parts, discards)
    elif discards:
        raise InputError(
            f"{option('discards', True)} adds those that an index lists. Give the index as catch."
        )
    elif source:
        catch = _table_in(source, chosen)
    elif chosen.regroups:
        raise InputError(
            f"The catch is a table already. Give {option('where')}, {option('sum_over')} and "
            f"{option('count')} to read_table."
        )
    if not varies_by_both(catch := _table_or_series(catch)):
        raise InputError(
            "The catch does not vary by both year and age. Give the table of numbers caught at age."
        )
    name = folder.name if folder else catch.attrs.get("source", "")
    name = name.encode(errors="surrogateescape").decode(errors="replace")
    return Stock(catch, name=name, **parts)


def _folder(given: Any) -> Path | None:
    path = os.path.expanduser(given) if isinstance(given, str | os.PathLike) else ""
    return Path(os.path.abspath(path)) if os.path.isdir(path) else None


def _effort(table: Any) -> pd.Series:
    effort = table if isinstance(table, pd.Series) else _as_series(table)
    if effort.index.name == "age":
        raise InputError("The effort is by age. Give one value a year.")
    return effort


def _table(given: Any, options: Options) -> Any:
    if isinstance(given, pd.DataFrame | pd.Series):
        return given
    return _table_in(open_source(given), options)


def _table_or_series(table: Any) -> Any:
    one = isinstance(table, pd.DataFrame) and table.columns.name != "age" and table.shape[1] == 1
    return table.iloc[:, 0] if one else table


def _file_names(parts: dict[str, Any]) -> set[str]:
    tables = [*parts.values(), *(getattr(x, "catch", x) for x in parts.get("fleets", {}).values())]
    return {getattr(table, "attrs", {}).get("source", "") for table in tables}


def _from_listing(
    listing: Listing, given: dict[str, Any], discards: bool | None
) -> tuple[pd.DataFrame, dict[str, Any]]:
    if "catch_weight" in given:
        for name in ("catch_weight", "total_catch_weight"):
            if listing.take(name) is not None:
                reason = f"{option('catch_weight')} replaces it."
                listing.leave_out(listing.files[name], reason, kind=None)
    catch, catch_weight = catch_and_its_weight(listing, discards)
    parts = {"catch_weight": _table_or_series(catch_weight), **given}
    parts |= {name: _table_or_series(listing.take(name)) for name in BIOLOGY if name not in parts}
    if "effort" in listing.found:
        parts["effort"] = _effort(listing.take("effort"))
    if "fleets" not in parts:
        parts["fleets"] = listing.take("tuning") or {}
    if parts["weight"] is None and catch_weight is not None:
        warn(
            f"{listing.index.name}: it lists no stock weights (code 4). "
            f"{catch_weight.attrs['source']} holds catch weights, and was not used in their place. "
            f"To use it so, pass it as {option('weight')}.",
            "no-stock-weights",
            "weight",
        )
    listing.close(_file_names(given))
    return catch, parts | {"unused": listing.unused}
