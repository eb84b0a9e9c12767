"""All that is known of one stock. The readers make it, and `analyse` uses it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.ranges import as_ranges

BIOLOGY = ("M", "weight", "maturity", "catch_weight", "F_before_spawning", "M_before_spawning")


@dataclass(frozen=True, eq=False)
class Stock:
    """A catch table and whatever else is known. The biology may be by age alone.

    `catch` is numbers by year and age, `M` is per year, and `effort` is by year. `weight` and
    `catch_weight` are those of a mean fish in the stock and in the catch. `maturity` is the share
    that is mature, and the two `_before_spawning` are shares of the year's F and M.

    `fleets` holds surveys and fleets by name: each a `Fleet`, or a table of years by ages, which is
    an index at the start of the year. `unused` says why each file of an index or a folder was not
    used, and `credit` who compiled and published the data, and on what terms.
    """

    catch: pd.DataFrame
    M: pd.DataFrame | pd.Series | None = None
    weight: pd.DataFrame | pd.Series | None = None
    maturity: pd.DataFrame | pd.Series | None = None
    effort: pd.Series | None = None
    fleets: Mapping[str, Any] = field(default_factory=dict)
    name: str = ""
    catch_weight: pd.DataFrame | pd.Series | None = None
    F_before_spawning: pd.DataFrame | pd.Series | None = None
    M_before_spawning: pd.DataFrame | pd.Series | None = None
    unused: Mapping[str, str] = field(default_factory=dict)
    credit: str = ""

    def describe(self) -> pd.DataFrame:
        """How each table was read, why any other file was not used, and whose the data are."""
        tables = {name: getattr(self, name) for name in ("catch", *BIOLOGY, "effort")}
        tables |= {f"fleet {name}": getattr(x, "catch", x) for name, x in self.fleets.items()}
        rows = {name: _summary(table) for name, table in tables.items() if table is not None}
        blank = dict.fromkeys(rows["catch"], "")
        for file, reason in self.unused.items():
            rows[f"unused {file}"] = {**blank, "file": file, "notes": reason}
        if self.credit:
            rows["credit"] = {**blank, "notes": self.credit}
        return pd.DataFrame(rows).T


def _summary(table: Any) -> dict[str, object]:
    if not isinstance(table, pd.DataFrame | pd.Series):  # a stock made by hand may hold M = 0.2
        table = pd.Series(np.ravel(table))
    spans = {axis.name: _in_brief(axis) for axis in table.axes if axis.name in ("year", "age")}
    gaps = table.isna().to_numpy().reshape(len(table), -1)
    where = f" ({_in_brief(table.index[np.flatnonzero(gaps.any(axis=1))])})" if gaps.any() else ""
    marks = {True: "yes", False: "not marked", None: "the file cannot say"}
    plus = marks[table.attrs.get("plus_group", False)]
    return {
        "file": table.attrs.get("source", ""),
        "layout": table.attrs.get("layout", ""),
        "years": spans.get("year", ""),
        "ages": spans.get("age", ""),
        "plus group": plus if "age" in spans else "",
        "missing": f"{gaps.sum()}{where}",
        "zeros": int(table.isin([0]).to_numpy(bool).sum()),
        "notes": " ".join(table.attrs.get("notes", ())),
    }


def _in_brief(labels: pd.Index) -> str:
    numbers = np.array(labels.tolist())
    return as_ranges(numbers) if numbers.dtype.kind in "if" else ", ".join(map(str, labels))
